"""The gaps that a plan leaves in each shift of a day, and what each caregiver has left to give."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from math import inf

import numpy as np

from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Shift, Window
from instances.rules.fit import openings
from instances.rules.itinerary import Itinerary, itinerary

FreeFrom = Callable[[Shift], float]
"""The minute before which a shift can take nothing more. Infinite for one that is over."""

MINUTE_LIMITS = ("max_daily_minutes", "max_weekly_minutes")
TIME_LIMITS = ("max_days", "min_rest_minutes", "max_span_minutes")

_GAP = np.dtype(
    [
        *((name, np.intp) for name in ("owner", "turn", "leg", "origin", "target")),
        *((name, float) for name in ("free", "due", "drive", "speed", "load")),
        ("minutes_left", float, len(MINUTE_LIMITS)),
        ("bounds", float, (len(TIME_LIMITS), 2)),  # `free` and `due` as each limit narrows them
    ]
)


class Gaps:
    def __init__(self, problem: Problem, plan: Plan, free_from: FreeFrom | None) -> None:
        self.problem, self.free_from = problem, free_from
        self.routes = {route.duty: route for route in plan}
        self._trips: dict[int, list[tuple[Route, Itinerary]]] = defaultdict(list)
        for route in plan:
            self._trips[route.caregiver].append((route, itinerary(problem, route)))
        self._days: dict[int, np.ndarray] = {}

    def on(self, day: int) -> np.ndarray:
        if day not in self._days:
            shifts = (shift for shift in self.problem.shifts if shift.day == day)
            self._days[day] = np.array([gap for s in shifts for gap in self._in_shift(s)], _GAP)
        return self._days[day]

    def _in_shift(self, shift: Shift) -> Iterator[tuple[object, ...]]:
        problem, person = self.problem, self.problem.caregivers[shift.caregiver]
        route = self.routes.get((shift.day, shift.caregiver, shift.turn))
        trips = self._trips[shift.caregiver]
        vehicle = problem.vehicles[route.vehicle if route else person.vehicle]
        own = next((trip for other, trip in trips if other is route), None)
        today = sum(trip.workload for other, trip in trips if other.day == shift.day)
        week = sum(trip.workload for _, trip in trips)
        minutes_left = person.max_daily_minutes - today, person.max_weekly_minutes - week
        now = self.free_from(shift) if self.free_from else -inf
        bounds, last_leg = self.bounds(shift), len(route.cares) if route else 0
        for leg, gap in enumerate(openings(problem, shift, route)):
            free, due = max(gap.free, now), shift.last_return if leg == last_leg else gap.due
            (free, due), *limited = (
                (
                    max(free, leave) if leg == 0 else free,
                    min(due, back + problem.settings.buffer_minutes) if leg == last_leg else due,
                )
                for leave, back in bounds
            )
            yield (
                *(shift.caregiver, shift.turn, leg, gap.origin, gap.target, free, due),
                own.drives[leg] if own else 0.0,
                vehicle.speed_factor,
                vehicle.capacity - (own.load if own else 0.0),
                minutes_left,
                limited,
            )

    def bounds(self, shift: Shift) -> list[Window]:
        """The first departure and last return that other routes allow; then each time limit's."""
        person, trips = self.problem.caregivers[shift.caregiver], self._trips[shift.caregiver]
        before, after, today = [(-inf, False)], [(inf, False)], []
        for route, trip in trips:
            midnight, other_day = (route.day - shift.day) * MINUTES_A_DAY, route.day != shift.day
            if (route.day, route.shift) < (shift.day, shift.turn):
                before.append((midnight + trip.back, other_day))
            elif (route.day, route.shift) > (shift.day, shift.turn):
                after.append((midnight + trip.depart, other_day))
            if not other_day:
                today.append(trip)
        has_a_day = today or len({route.day for route, _ in trips}) < person.max_days
        rest, span = person.min_rest_minutes, person.max_span_minutes
        return [
            (max(before)[0], min(after)[0]),
            (-inf, inf if has_a_day else -inf),
            (
                max(back + rest * other_day for back, other_day in before),
                min(depart - rest * other_day for depart, other_day in after),
            ),
            (
                max((trip.back - span for trip in today), default=-inf),
                min((trip.depart + span for trip in today), default=inf),
            ),
        ]
