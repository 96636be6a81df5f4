"""Which visits of an earlier plan must give way, where it breaks the new instance's rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from ghhc_dist.replanning.merging import Positions
from instances.checker import Violation
from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY
from instances.rules.outset import known_faces, team_for
from instances.rules.owed import open_windows


def plainly_unfit(problem: Problem, routes: list[Route]) -> set[Task]:
    """Of routes of open stops: those that the past, the pins or the limit on faces rule out."""
    return {*_at_wrong_times(problem, routes), *_faces_too_many(problem, routes)}


def _at_wrong_times(problem: Problem, routes: list[Route]) -> Iterator[Task]:
    windows = open_windows(problem)
    pinned: dict[int, set[float]] = defaultdict(set)
    for pin in problem.pins:
        days = pin.days or problem.cares[pin.care].days
        if pin.start is not None and any(_is_ahead(problem, day, pin.start) for day in days):
            pinned[pin.care].add(pin.start)
    for route in routes:
        for care, start in zip(route.cares, route.starts, strict=True):
            low, high = windows.get((route.day, care), (-inf, inf))
            furthest = max((abs(start - other) for other in pinned[care]), default=0.0)
            if max(low - start, start - high, furthest - problem.time_spread(care)) > TOLERANCE:
                yield route.day, care


def _is_ahead(problem: Problem, day: int, minute: float) -> bool:
    return problem.past is None or minute >= problem.past.moment.now(day)


def _faces_too_many(problem: Problem, routes: list[Route]) -> Iterator[Task]:
    """A patient keeps the faces that they have met, then pinned ones, then the most frequent."""
    visits: dict[tuple[int, int], list[Task]] = defaultdict(list)
    for pin in problem.pins:
        days = pin.days or problem.cares[pin.care].days
        if pin.caregiver is not None and _is_ahead(problem, max(days, default=0), MINUTES_A_DAY):
            visits[problem.cares[pin.care].patient, pin.caregiver] = []
    pinned = set(visits)
    for route in routes:
        for care in route.cares:
            visits[problem.cares[care].patient, route.caregiver].append((route.day, care))
    faces = known_faces(problem)
    for patient, caregiver in sorted(
        visits, key=lambda key: (key not in pinned, -len(visits[key]))
    ):
        seen, team = faces[patient], problem.caregivers[caregiver].team
        outsider = problem.has_teams and team != team_for(problem, patient, [*seen, caregiver])
        if outsider or (caregiver not in seen and len(seen) >= problem.face_limit(patient)):
            yield from visits[patient, caregiver]
        elif caregiver not in seen:
            seen.append(caregiver)


def suspects(problem: Problem, routes: list[Route], found: list[Violation]) -> set[Task]:
    """Of routes of open stops: those that the breaches name; else their neighbours; else all."""
    at, visits = Positions(problem), [visit for route in routes for visit in route.visits]
    named = [visit for violation in found for visit in violation.visits]
    tasks = {(DAYS.index(visit.day), at.cares[visit.care_id]) for visit in named}
    cares = {other for _, care in tasks for other in problem.households[care]}
    people = {at.caregivers[visit.caregiver_id] for visit in named}
    circles = (
        [visit for visit in visits if (visit.day, visit.care) in tasks],
        [visit for visit in visits if visit.care in cares or visit.caregiver in people],
    )
    return {(visit.day, visit.care) for visit in next(filter(None, circles), visits)}
