"""`improve`: mend a plan, search for few changes that save much, and cut them into steps."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ghhc_dist.errors import OptionError
from ghhc_dist.improving.front import front_of
from ghhc_dist.improving.grouping import steps_of
from ghhc_dist.improving.steps import step_rows
from ghhc_dist.improving.taking import Changes
from ghhc_dist.inputs.instance import Instance, PathLike
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.comparison import with_changes
from ghhc_dist.runs.dating import instance_beside
from ghhc_dist.runs.front import left_out_by_urgency
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row, table_of
from ghhc_dist.solving.bookkeeping import Phases
from ghhc_dist.solving.destination import Destination, open_destination
from ghhc_dist.solving.options import Options, chosen_options
from ghhc_dist.solving.pipeline import planned, with_start
from ghhc_dist.solving.progress import Progress
from ghhc_dist.solving.record import Record
from instances.model.baseline import Remit
from instances.model.ordering import Renumbering
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.changes import changed_cares, mended_cares
from instances.rules.guards import guards_of, with_usual_guards
from instances.rules.score import Score, score

AXES = ("cost", "changes")
_SAME = 1e-6


def improve(
    instance: Instance | PathLike,
    plan: Result | PathLike,
    options: Options | None = None,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
    solution: int | None = None,
    week: Week | None = None,
    progress: Callable[[Progress], None] | None = None,
    **changes: Any,
) -> Result:
    """Find the few changes to a rota that save most: a front of cost against changes.

    `plan` is a plan file or a run, and `solution` picks among its plans. What it breaks or lacks
    is mended first. The options are those of `solve`, and `max_changes` limits the cares that
    change beyond the mends. The cheapest plan is recommended, and the result's `steps` lead to it:
    `adopt` takes any of them.
    """
    given: dict[str, Any] = {"objectives": AXES, "balance_time_limit": 0}
    given |= chosen_options(options, changes)
    options = Options(**given)
    if options.objectives != AXES or options.objective == "co2":
        raise OptionError("improve trades cost against changes; solve takes other objectives")
    instance, read = with_start(instance_beside(plan, instance, week), options, plan, solution)
    with open_destination(instance, given, output, overwrite, resume, read.plan) as destination:
        if destination.complete and destination.complete.steps is not None:
            return destination.complete
        attempt, options = destination.attempt, destination.options
        if destination.complete or (attempt and attempt.state and options.max_changes is None):
            raise OptionError(f"{output} was begun by solve, so improve cannot resume it")
        instance = attempt.instance if attempt else instance
        most = options.max_changes
        most = max(10, len(instance.problem.cares) // 10) if most is None else most
        destination = replace(destination, options=replace(options, max_changes=most))
        return improved(instance, destination, Phases(progress), read.plan, read.money_when_run)


def improved(
    instance: Instance,
    destination: Destination,
    phases: Phases,
    start: Plan,
    money_when_run: float | None,
    record: Record | None = None,
) -> Result:
    """With options whose `max_changes` is settled."""
    options = destination.options
    job = _Improvement(start, options.max_changes or 0, options.seed)
    return planned(
        instance, destination, phases, job.tabulate, start, money_when_run, job.prepare, record
    )


class _Improvement:
    """What `improve` does before the search, and after it."""

    def __init__(self, start: Plan, most_changes: int, seed: int) -> None:
        self.start, self._most_changes, self._seed = start, most_changes, seed

    def prepare(self, problem: Problem) -> Problem:
        from ghhc_dist.improving.mending import mended  # it loads Numba

        order = Renumbering.by_id(problem)
        plan = order.undone().plan(mended(order.problem(problem), self._seed))
        remit = Remit(plan, self._most_changes)
        self._problem = replace(problem, remit=remit, settings=with_usual_guards(problem.settings))
        return self._problem

    def tabulate(
        self,
        instance: Instance,
        candidates: Sequence[Candidate],
        run: Mapping[str, Any],
        history: Sequence[Row],
    ) -> Result:
        problem = self._problem
        allowed = _within_remit(problem, candidates)
        first = min(allowed, key=lambda one: (allowed[one].changes, allowed[one].cost))
        best = min(allowed, key=lambda one: (round(allowed[one].cost, 6), allowed[one].changes))
        problem = replace(problem, remit=Remit(first.plan, self._most_changes))
        steps = steps_of(changes := Changes(problem, best.plan))
        front = front_of(changes, steps, allowed, first, best)

        run = {**run, "command": "improve"}
        result = assemble(instance, front, run, history, start=self.start, remit=problem.remit)
        rows = step_rows(problem, steps)
        numbers = dict.fromkeys((problem.cares[care].id for care in mended_cares(problem)), 0)
        for number, step in enumerate(steps, 1):
            numbers |= {problem.cares[care].id: number for care in step.cares}
        result = with_changes(result, problem, self.start, numbers)
        return replace(result, steps=table_of("steps", rows))


def _within_remit(problem: Problem, candidates: Sequence[Candidate]) -> dict[Candidate, Score]:
    """The search's figures are a little hopeful, so each plan is judged again at its own times."""
    assert problem.start_plan is not None and problem.remit is not None
    guards, mends = guards_of(problem), mended_cares(problem)
    mended = score(problem, problem.remit.mended)
    left_out = left_out_by_urgency(problem, mended.unserved)
    scores = {one: score(problem, one.plan) for one in candidates}
    return {
        one: scored
        for one, scored in scores.items()
        if scored.parts.money <= mended.parts.money + _SAME
        and (scored.changes or 0) <= len(mends) + problem.remit.most_changes
        and (not mends or mends <= changed_cares(problem, problem.start_plan, one.plan))
        and left_out_by_urgency(problem, scored.unserved) == left_out
        and not (guards and guards.overstepped_by(one.plan))
    }
