"""The plan as it stands after an edit, and the run that it would be saved as."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any

from ghhc_dist.adopting.adopt import not_in_plan
from ghhc_dist.errors import OptionError
from ghhc_dist.improving.steps import Steps
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.replanning.tabulating import keeping_the_past
from ghhc_dist.runs.assemble import Candidate, tabulated
from ghhc_dist.runs.comparison import with_changes, with_comparison
from ghhc_dist.runs.plans import plan_of, problem_of, start_plan_of
from ghhc_dist.runs.replan_record import record_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row, table_of
from instances.checker import violations
from instances.diagnosis.pins import faults_of_pins
from instances.model.baseline import Task
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import Pin


@dataclass(frozen=True, eq=False)
class Base:
    """The run that gives a draft its instance and its past: the one opened, or a cover's."""

    result: Result
    name: str = ""
    """Of a cover's run, beside the journal."""

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self.result)

    @cached_property
    def plan(self) -> Plan:
        return plan_of(self.result, self.problem, self.result.recommended)

    @cached_property
    def start(self) -> Plan | None:
        return start_plan_of(self.result, self.problem)

    @cached_property
    def choices(self) -> Steps:
        return Steps(self.result, self.problem)

    @property
    def steps(self) -> frozenset[int] | None:
        """Those that its recommended plan has taken, if it is a run of `improve`."""
        steps = self.result.steps
        return None if steps is None else frozenset(steps["step"].to_pylist())


@dataclass(frozen=True, eq=False)
class Draft:
    label: str
    """The edit that led to it."""
    base: Base
    plan: Plan
    pins: tuple[Pin, ...]
    taken: frozenset[int] | None = None
    """The run's steps that are in it, unless it did not grow from them."""
    by_hand: frozenset[Task] = frozenset()
    """The care-days that were moved by hand."""

    @property
    def problem(self) -> Problem:
        problem = self.base.problem
        return problem if self.pins == problem.pins else replace(problem, pins=self.pins)

    def as_event(self, before: Draft) -> Row:
        """For the journal: only what differs."""
        removed, added = exchanged(before.plan, self.plan)
        return {
            "label": self.label,
            "base": self.base.name,
            "removed": [route.duty for route in removed],
            "added": added,
            "pins": None if self.pins == before.pins else list(map(astuple, self.pins)),
            "taken": None if self.taken is None else sorted(self.taken),
            "by_hand": sorted(self.by_hand ^ before.by_hand),
        }

    def after(self, event: Row, base: Base) -> Draft:
        removed = set(map(tuple, event["removed"]))
        routes = [route for route in self.plan if route.duty not in removed]
        routes += [Route(*map(_frozen, cells)) for cells in event["added"]]
        pins = event["pins"]
        return Draft(
            event["label"],
            base,
            tuple(sorted(routes, key=lambda route: route.duty)),
            self.pins if pins is None else tuple(Pin(*map(_frozen, cells)) for cells in pins),
            None if event["taken"] is None else frozenset(event["taken"]),
            self.by_hand ^ frozenset(map(_frozen, event["by_hand"])),
        )

    def as_run(self, start: Plan | None = None, edits: Sequence[str] = ()) -> Result:
        """Checked afresh. Its `breaches` lists any rules that it breaks."""
        base, problem, earlier = self.base, self.problem, self.base.result
        if base.name and self.is_as_replanned:
            return earlier
        self.refuse_impossible_pins()
        continuity = earlier.run["continuity"][0].as_py()
        options = json.dumps({"continuity": continuity, "edits": list(edits)})
        run = {"command": "edit", "ended": "adopted", "continuity": continuity, "options": options}
        instance = Instance(replace(problem, settings=earlier.instance.problem.settings))
        result = tabulated(instance, [Candidate(self.plan)], run, explain=not_in_plan, start=start)
        if start is not None:
            result = with_changes(with_comparison(result, problem, start), problem, start)
        if broken := violations(problem, self.plan):
            rows = [vars(found) | {"solution_id": 1} for found in broken]
            result = replace(result, breaches=table_of("breaches", rows))
        return keeping_the_past(result, earlier) if record_of(earlier) else result

    def refuse_impossible_pins(self) -> None:
        """A run whose pins no plan could keep would not open again."""
        stored = self.base.result.instance.problem
        if self.pins != stored.pins and (faults := faults_of_pins(replace(stored, pins=self.pins))):
            raise OptionError(f"No plan could keep that pin: {faults[0].cause}.")

    @property
    def is_as_replanned(self) -> bool:
        """Whether the base's messages on whom to ring still hold."""
        return self.plan == self.base.plan and self.pins == self.base.problem.pins


def exchanged(before: Plan, after: Plan) -> tuple[list[Route], list[Route]]:
    """The routes that only the first has, and those that only the second has."""
    old, new = set(before), set(after)
    return [r for r in before if r not in new], [r for r in after if r not in old]


def _frozen(cell: Any) -> Any:
    return tuple(cell) if isinstance(cell, list) else cell
