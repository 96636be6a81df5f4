"""The table `steps`, and the plan that some of its steps make."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

from ghhc_dist.errors import OptionError
from ghhc_dist.improving.grouping import Group, Step
from ghhc_dist.improving.taking import Changes, Refused
from ghhc_dist.improving.wording import first_message, step_message
from ghhc_dist.runs.plans import plan_of, with_start_of
from ghhc_dist.runs.schemas import Row
from ghhc_dist.runs.tables import RunTables
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.changes import Difference, differences
from instances.rules.score import score


def step_rows(problem: Problem, steps: Sequence[Step]) -> list[Row]:
    """The problem's remit has the plan of step 0."""
    assert problem.start_plan is not None and problem.remit is not None
    start, first = problem.start_plan, problem.remit.mended
    money = score(problem, first).parts.money
    saving = score(problem, start).parts.money - money
    rows = [_row(problem, 0, differences(problem, start, first), saving)]
    rows[0]["message"] = first_message(problem, start, first, saving)
    found = differences(problem, start, steps[-1].after.plan) if steps else []
    for number, step in enumerate(steps, 1):
        own = [one for one in found if one.care in step.cares]
        saving = money - (money := step.after.price().money)
        rows.append(_row(problem, number, own, saving))
        rows[-1]["needs"] = ";".join(str(at + 1) for at in step.needs)
        rows[-1]["message"] = step_message(own, step.before, step.after, saving)
    return rows


def _row(problem: Problem, number: int, found: Sequence[Difference[int]], saving: float) -> Row:
    cares = {problem.cares[one.care].id for one in found}
    people = {problem.caregivers[v.caregiver].id for one in found for v in (one.old, one.new) if v}
    return {
        "step": number,
        "needs": "",
        "changes": len(cares),
        "saving": saving,
        "care_ids": ";".join(sorted(cares)),
        "caregiver_ids": ";".join(sorted(people)),
    }


class WithSteps(NamedTuple):
    plan: Plan
    start: Plan
    steps: list[int]
    """All that were taken: step 0, those asked for, and those that they need."""
    step_of: dict[str, int]
    """For the id of each care that the run changes."""


class Steps:
    """A run's steps. Choices that begin alike share the work, since it remembers each start."""

    def __init__(self, result: RunTables, problem: Problem) -> None:
        self._result, self._problem = result, problem

    def taking(self, wanted: Iterable[int]) -> WithSteps:
        """Raises `OptionError` for a step that the run lacks, and for steps that clash."""
        result, numbers = self._result, _with_needs(self._result, wanted)
        changes = self._changes
        start, cares = changes.problem.start_plan, changes.problem.cares
        assert result.steps is not None and result.changes is not None and start is not None
        step_of = {row["care_id"]: row["step"] for row in result.changes.to_pylist()}
        if len(numbers) == result.steps.num_rows:
            return WithSteps(changes.better, start, numbers, step_of)
        groups = {
            number: frozenset(c for c in changes.days if step_of.get(cares[c].id) == number)
            for number in numbers[1:]
        }
        outcome = changes.take_in_turn(list(groups.values()))
        if isinstance(outcome, Refused):  # the trouble may lie only on the way
            outcome = changes.take_in_turn([frozenset().union(*groups.values())])
        if isinstance(outcome, Refused):
            raise OptionError(_clash(result, changes, groups, outcome))
        return WithSteps(outcome.state.plan, start, numbers, step_of)

    @cached_property
    def _changes(self) -> Changes:
        problem = with_start_of(self._result, self._problem)
        return Changes(problem, plan_of(self._result, problem, self._result.recommended))


def _with_needs(result: RunTables, wanted: Iterable[int]) -> list[int]:
    if result.steps is None or result.start is None or result.changes is None:
        raise OptionError("that run has no steps: only ghhc improve writes them")
    needs = {row["step"]: row["needs"] or "" for row in result.steps.to_pylist()}
    queue = [0, *wanted]
    for number in queue:
        if not isinstance(number, Integral) or isinstance(number, bool) or number not in needs:
            has = f"steps 0 to {max(needs)}" if max(needs) else "only step 0"
            raise OptionError(f"there is no step {number!r}; the run has {has}")
        queue += {int(need) for need in needs[number].split(";") if need}.difference(queue)
    return sorted(set(map(int, queue)))


def _clash(result: RunTables, changes: Changes, groups: dict[int, Group], refusal: Refused) -> str:
    """Leaves out one step after the other, for as long as the rest still clash."""
    culprits = list(groups)
    for number in reversed(groups):
        others = _with_needs(result, (other for other in culprits if other != number))[1:]
        outcome = changes.take_in_turn(
            [frozenset(care for other in others for care in groups[other])]
        )
        if isinstance(outcome, Refused) and number in culprits:
            culprits, refusal = [other for other in culprits if other != number], outcome
    *others, last = culprits
    if not others:
        return f"step {last} cannot be taken in this instance: {refusal.cause}. Nothing was written"
    return (
        f"steps {', '.join(map(str, others))} and {last} clash when taken together: "
        f"{refusal.cause}. Leave one out, or take all steps before them too. Nothing was written"
    )
