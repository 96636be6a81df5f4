"""Which visits of an earlier plan must give way, where it breaks the new instance's rules."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import inf
from statistics import median

from ghhc_dist.checker import Violation
from ghhc_dist.replanning.merging import Positions
from instances.checker.routes import route_violations
from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY
from instances.rules.days import fixed_days
from instances.rules.itinerary import itinerary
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


def blamed(problem: Problem, plan: Plan, found: list[Violation]) -> set[Task]:
    """Open cares of a whole week, a few for each breach. All of them, if no breach names any."""
    week = _OpenWeek(problem, plan)
    return {task for violation in found for task in week.blamed(violation)} or set(week.starts)


class _OpenWeek:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.at = problem, Positions(problem)
        self.starts: dict[Task, float] = {}
        self.routes: dict[int, list[Route]] = defaultdict(list)
        for route in plan:
            stops = list(zip(route.cares, route.starts, strict=True))[self._fixed(route) :]
            self.starts |= {(route.day, care): start for care, start in stops}
            self.routes[route.caregiver] += [route] if stops else []

    def _fixed(self, route: Route) -> int:
        return self.problem.past.fixed_stops(route) if self.problem.past else 0

    def blamed(self, violation: Violation) -> list[Task]:
        day = None if violation.day is None else DAYS.index(violation.day)
        if violation.care_id is not None:
            return self._of_care(violation.rule, self.at.cares[violation.care_id], day)
        own = self.routes[self.at.caregivers.get(violation.caregiver_id or "", -1)]
        return self._of_caregiver(violation, own, day) if own else []

    def _of_care(self, rule: str, care: int, day: int | None) -> list[Task]:
        problem = self.problem
        days = [then for then in problem.cares[care].days if (then, care) in self.starts]
        if rule == "time_spread" and days:
            usual = median(self.starts[then, care] for then in days)
            return [(max(days, key=lambda then: abs(self.starts[then, care] - usual)), care)]
        if day is None or rule == "days_apart":
            pinned = fixed_days(problem, care) if problem.has_chosen_days(care) else []
            days = [then for then in days if day is None or then <= day]
            return [(max(days, key=lambda d: (d not in pinned, d)), care)] if days else []
        if day in days:
            return [(day, care)]
        # The care that is named is fixed, so the fault is that of an open one tied to it.
        patient = problem.cares[care].patient
        return [
            (then, other)
            for then, other in self.starts
            if then == day
            and (problem.cares[other].patient == patient or problem.linked(care, other, day))
        ]

    def _of_caregiver(self, violation: Violation, own: list[Route], day: int | None) -> list[Task]:
        problem, rule = self.problem, violation.rule
        if rule in ("max_days", "max_days_in_row"):
            past = problem.past.plan if problem.past else ()
            begun = {route.day for route in past if route.caregiver == own[0].caregiver}
            in_run = {DAYS.index(visit.day) for visit in violation.visits} - begun
            visits = Counter(r.day for r in own for _ in r.cares if r.day in in_run)
            lightest = min(visits, key=visits.__getitem__, default=None)
            return [(r.day, care) for r in own if r.day == lightest for care in r.cares]
        on_day = [route for route in own if day in (None, route.day)]
        at_fault = [route for route in on_day if violation in route_violations(problem, route)]
        if rule in ("rest", "route_overlap") and on_day:
            route = on_day[0] if rule == "rest" else self._leaving_too_soon(on_day)
            return [(route.day, route.cares[self._fixed(route)])]
        if not (routes := at_fault or on_day):
            return []
        route = routes[-1]
        too_early = itinerary(problem, route).depart < problem.shift_of(route).start - TOLERANCE
        return [(route.day, route.cares[0 if too_early and not self._fixed(route) else -1])]

    def _leaving_too_soon(self, routes: list[Route]) -> Route:
        trips = [itinerary(self.problem, route) for route in routes]
        later = (i for i in range(1, len(trips)) if trips[i].depart < trips[i - 1].back - TOLERANCE)
        return routes[next(later, 0)]
