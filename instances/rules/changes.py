"""How a plan differs from an earlier one, and when that makes a care *changed*."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Generic, Literal, TypeVar

from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import Window

ANY_MOVE = 0.01
"""Minutes: the tolerance of a replan, which lists and prices every move."""

Key = TypeVar("Key", int, str)
"""A care or a caregiver: by position within one problem, and by id between two."""
Visitors = Mapping[tuple[int, Key], Mapping[Key, float]]
"""For each day and care that is served, each caregiver's start."""


@dataclass(frozen=True, slots=True)
class Visitor(Generic[Key]):
    caregiver: Key
    start: float


@dataclass(frozen=True, slots=True)
class Difference(Generic[Key]):
    """One visit that is not as it was. One that goes to another day is lost, and gained there."""

    day: int
    care: Key
    old: Visitor[Key] | None
    new: Visitor[Key] | None

    @property
    def kind(self) -> Literal["lost", "gained", "reassigned", "retimed"]:
        """A visit that is reassigned may be at another time too."""
        if self.old is None or self.new is None:
            return "lost" if self.old else "gained"
        return "retimed" if self.old.caregiver == self.new.caregiver else "reassigned"

    @property
    def first_start(self) -> float:
        """The earlier of its two times: by then, people must have been told."""
        return min(visitor.start for visitor in (self.old, self.new) if visitor)


def is_moved(old_start: float, new_start: float, tolerance: float) -> bool:
    return abs(new_start - old_start) > tolerance + TOLERANCE


def changed_cares(problem: Problem, before: Plan, after: Plan) -> set[int]:
    """Those with a visit that differs. Each counts once, as it is one call to the client."""
    return {difference.care for difference in differences(problem, before, after)}


def differences(
    problem: Problem, before: Plan, after: Plan, tolerance: float | None = None
) -> list[Difference[int]]:
    """Between two plans of one problem. The tolerance is by default `change_tolerance_minutes`."""
    if tolerance is None:
        tolerance = problem.settings.change_tolerance_minutes
    return list(compared(visitors_of(before), visitors_of(after), tolerance))


def held_starts(problem: Problem) -> dict[Task, Window]:
    """When each care-day may start and be no further change. Empty unless changes are counted.

    One that a mend has moved stays where it was put.
    """
    if problem.start_plan is None or "changes" not in problem.objectives:
        return {}
    tolerance, found = problem.settings.change_tolerance_minutes, {}
    for task, visitors in visitors_of(problem.start_plan).items():
        found[task] = max(visitors.values()) - tolerance, min(visitors.values()) + tolerance
    for moved in (
        differences(problem, problem.start_plan, problem.remit.mended) if problem.remit else ()
    ):
        if moved.new:
            found[moved.day, moved.care] = moved.new.start, moved.new.start
    return found


def mended_cares(problem: Problem) -> set[int]:
    if problem.start_plan is None or problem.remit is None:
        return set()
    return changed_cares(problem, problem.start_plan, problem.remit.mended)


def visitors_of(plan: Plan) -> dict[tuple[int, int], dict[int, float]]:
    found: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for route in plan:
        for care, start in zip(route.cares, route.starts, strict=True):
            found[route.day, care][route.caregiver] = start
    return dict(found)


def visitors_by_id(problem: Problem, plan: Plan) -> Visitors[str]:
    """For comparing the plans of two problems, which number their records differently."""
    return {
        (day, problem.cares[care].id): {
            problem.caregivers[who].id: start for who, start in visitors.items()
        }
        for (day, care), visitors in visitors_of(plan).items()
    }


def compared(
    before: Visitors[Key], after: Visitors[Key], tolerance: float
) -> Iterator[Difference[Key]]:
    """By day and care. On a double visit, whoever leaves is paired with whoever comes."""
    for day, care in sorted(before.keys() | after.keys()):
        old, new = before.get((day, care), {}), after.get((day, care), {})
        for who, start in old.items():
            if who in new and is_moved(start, new[who], tolerance):
                yield Difference(day, care, Visitor(who, start), Visitor(who, new[who]))
        leaving = [Visitor(who, start) for who, start in old.items() if who not in new]
        coming = [Visitor(who, start) for who, start in new.items() if who not in old]
        for one, other in zip_longest(leaving, coming):
            yield Difference(day, care, one, other)
