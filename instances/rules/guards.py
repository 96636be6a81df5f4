"""The guards, which hold a plan to its starting plan: hours, days off and familiar faces.

They give way to serving care, and to nothing else.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any, NamedTuple

from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS, Settings

GUARDS: dict[str, Any] = {"keep_hours": 0.85, "keep_days_off": True, "max_new_faces": 1}
"""With what `improve` takes each for if it is unset. Elsewhere it then binds nothing."""

Call = tuple[int, int, int]
"""A day, a care and one who makes it."""


class Overstep(NamedTuple):
    guard: str
    amount: float
    """Hours of care, days or faces: one of each weighs the same."""
    message: str


@dataclass(frozen=True)
class Guards:
    problem: Problem
    least_care: tuple[float, ...]
    """Minutes, for each caregiver."""
    working_days: frozenset[tuple[int, int]] | None
    """The days and caregivers that may be worked; None for all."""
    known: frozenset[tuple[int, int]]
    """Patients and caregivers who are no strangers."""
    most_strangers: tuple[float, ...]
    """For each patient."""

    def is_day_off(self, day: int, caregiver: int) -> bool:
        return self.working_days is not None and (day, caregiver) not in self.working_days

    def lets_take_over(self, route: Route, caregiver: int) -> bool:
        """Whether it can bring no day off and no stranger, whatever becomes of other routes."""
        patients = (self.problem.cares[care].patient for care in route.cares)
        return not self.is_day_off(route.day, caregiver) and all(
            (patient, caregiver) in self.known or self.most_strangers[patient] == inf
            for patient in patients
        )

    def lacks_hours(self, caregiver: int, routes: Plan) -> bool:
        minutes = sum(self.problem.duration(care, day) for day, care, _ in _calls(routes))
        return minutes < self.least_care[caregiver] - TOLERANCE

    def overstepped_by(self, plan: Plan) -> list[Overstep]:
        problem, calls, found = self.problem, list(_calls(plan)), []
        for who, minutes in enumerate(_minutes_of_care(problem, calls)):
            if (lacking := self.least_care[who] - minutes) > TOLERANCE:
                text = f"{problem.caregivers[who].id} keeps {minutes:,.0f} minutes of care"
                text += f", and is due {self.least_care[who]:,.0f}"
                found.append(Overstep("keep_hours", lacking / 60, text))
        for day, who in sorted({(day, who) for day, _, who in calls}):
            if self.is_day_off(day, who):
                text = f"{problem.caregivers[who].id} works on {DAYS[day]}, which was a day off"
                found.append(Overstep("keep_days_off", 1, text))
        for patient, count in sorted(_strangers(problem, calls, self.known).items()):
            if count > (most := self.most_strangers[patient]):
                text = f"{problem.patients[patient].id} has more new faces than {most:g}: {count}"
                found.append(Overstep("max_new_faces", count - most, text))
        return found


def with_guard_options(problem: Problem, options: Mapping[str, Any]) -> Problem:
    chosen = {name: options[name] for name in GUARDS if options.get(name) is not None}
    return replace(problem, settings=replace(problem.settings, **chosen)) if chosen else problem


def with_usual_guards(settings: Settings) -> Settings:
    unset = {name: usual for name, usual in GUARDS.items() if getattr(settings, name) is None}
    return replace(settings, **unset)


def guards_of(problem: Problem) -> Guards | None:
    """None without a starting plan, or where no guard is set."""
    settings = problem.settings
    most = inf if settings.max_new_faces is None else settings.max_new_faces
    if not (settings.keep_hours or settings.keep_days_off or most < inf):
        return None
    if (found := _given_and_left(problem)) is None:
        return None
    given, left = found
    minutes = zip(_minutes_of_care(problem, given), _minutes_of_care(problem, left), strict=True)
    worked = frozenset((day, who) for day, _, who in given + left)
    known = problem.history | {(problem.cares[care].patient, who) for _, care, who in given}
    forced = _strangers(problem, left, known)
    return Guards(
        problem,
        least_care=tuple(min((settings.keep_hours or 0.0) * had, has) for had, has in minutes),
        working_days=worked if settings.keep_days_off else None,
        known=known,
        most_strangers=tuple(max(most, forced[index]) for index in range(len(problem.patients))),
    )


def overstepped(problem: Problem, plan: Plan) -> list[Overstep]:
    guards = guards_of(problem)
    return guards.overstepped_by(plan) if guards else []


def _given_and_left(problem: Problem) -> tuple[list[Call], list[Call]] | None:
    """The starting plan, and what mends or absences have made of it, which no guard undoes."""
    if baseline := problem.baseline:
        promises = baseline.promises.items()
        given = [(*task, who) for task, promise in promises for who in promise.caregivers]
        return given, list(_calls(baseline.start))
    if problem.start_plan is None:
        return None
    given = list(_calls(problem.start_plan))
    if problem.remit:
        return given, list(_calls(problem.remit.mended))
    return given, [
        (day, care, who)
        for day, care, who in given
        if problem.shifts_on(day, who) and day in problem.cares[care].days
    ]


def _calls(plan: Plan) -> Iterator[Call]:
    return ((route.day, care, route.caregiver) for route in plan for care in route.cares)


def _minutes_of_care(problem: Problem, calls: Iterable[Call]) -> list[float]:
    minutes = [0.0] * len(problem.caregivers)
    for day, care, who in calls:
        minutes[who] += problem.duration(care, day)
    return minutes


def _strangers(
    problem: Problem, calls: Iterable[Call], known: frozenset[tuple[int, int]]
) -> Counter[int]:
    faces = {(problem.cares[care].patient, who) for _, care, who in calls}
    return Counter(patient for patient, _ in faces - known)
