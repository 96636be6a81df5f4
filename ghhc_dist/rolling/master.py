"""The master rota, and how a week's plan departs from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.plans.given import given_plan, opened_if_run
from ghhc_dist.runs.plans import problem_of
from ghhc_dist.runs.result import Result
from instances.diagnosis.wording import counted
from instances.errors import refusal
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.changes import Difference, Visitors, compared, visitors_by_id

Covers = dict[tuple[int, str], frozenset[str]]
"""For a day and a care, who last went in place of the master's people."""


@dataclass(frozen=True, eq=False)
class Master:
    problem: Problem
    plan: Plan
    breaches: int = 0

    @property
    def warnings(self) -> list[str]:
        found = f"The master breaks {counted(self.breaches, 'rule')}, so each week mends it."
        return [f"{found} ghhc check lists them."] if self.breaches else []

    @cached_property
    def visitors(self) -> Visitors[str]:
        return visitors_by_id(self.problem, self.plan)

    def departures(self, problem: Problem, plan: Plan) -> dict[str, list[Difference[str]]]:
        """By changed care. A visit that is not due that week is no change."""
        due = {(day, care.id) for care in problem.cares for day in care.days}
        promised = {task: people for task, people in self.visitors.items() if task in due}
        tolerance, found = problem.settings.change_tolerance_minutes, defaultdict(list)
        for difference in compared(promised, visitors_by_id(problem, plan), tolerance):
            found[difference.care].append(difference)
        return dict(found)

    def covers_in(
        self, problem: Problem, plan: Plan
    ) -> Iterator[tuple[tuple[int, str], frozenset[str]]]:
        for task, people in visitors_by_id(problem, plan).items():
            if people.keys() != self.visitors.get(task, {}).keys():
                yield task, frozenset(people)


def read_master(dated: Problem, source: Result | PathLike, solution: int | None) -> Master:
    """A run keeps its own tables, so that it may have cares and people that have gone since."""
    source = opened_if_run(source)
    problem = problem_of(source) if isinstance(source, Result) else dated
    if {care.id for care in problem.cares}.isdisjoint(care.id for care in dated.cares):
        raise refusal(
            "the master", "has no care_id in common with the instance", "Is it the same agency's?"
        )
    given = given_plan(problem, source, solution)
    return Master(problem, given.plan, len(given.breaches))
