"""What a plan costs, part by part."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import isfinite
from typing import NamedTuple

from instances.model.baseline import Task
from instances.model.plan import Route
from instances.model.problem import Problem
from instances.rules.itinerary import Itinerary, break_length, is_break_on
from instances.rules.pay import (
    RoutePay,
    Trips,
    by_caregiver,
    overtime_minutes,
    plain_wages,
    week_pay,
)


class Cost(NamedTuple):
    """In the unit of the prices. The cost is the sum of these."""

    driving: float = 0.0
    wages: float = 0.0
    shifts: float = 0.0
    overtime: float = 0.0
    lateness: float = 0.0
    preferences: float = 0.0
    faces: float = 0.0
    unserved: float = 0.0
    waiting: float = 0.0
    idle: float = 0.0
    missed_breaks: float = 0.0

    @property
    def money(self) -> float:
        """What is paid out."""
        return float(self.driving + self.wages + self.shifts + self.overtime)

    @property
    def penalties(self) -> float:
        """What only steers the search."""
        return float(sum(getattr(self, part) for part in PENALTIES))


MONEY = ("driving", "wages", "shifts", "overtime")
PENALTIES = tuple(part for part in Cost._fields if part not in MONEY)


def cost_of(
    problem: Problem, trips: Trips, late: Mapping[Task, float], unserved: Sequence[Task]
) -> Cost:
    faces = {(problem.cares[c].patient, route.caregiver) for route, _ in trips for c in route.cares}
    extra_faces = len(faces) - len({patient for patient, _ in faces})
    weeks = enumerate(by_caregiver(problem, trips))
    own = (caregiver_cost(problem, caregiver, week) for caregiver, week in weeks)
    return total([shared_cost(problem, trips, late, unserved, extra_faces), *own])


def total(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(sum, zip(*costs, strict=True)))


def caregiver_cost(problem: Problem, caregiver: int, trips: Trips) -> Cost:
    """The parts that one caregiver's week settles. `trips` are theirs alone."""
    settings, week = problem.settings, week_pay(problem, caregiver, trips)
    cares = (care for route, _ in trips for care in route.cares)
    missed = settings.missed_break_cost or 0.0
    return Cost(
        driving=sum(pay.mileage for pay in week.routes),
        wages=plain_wages(week.person, week.minutes) + sum(pay.premium for pay in week.routes),
        shifts=sum(pay.shift_price for pay in week.routes),
        overtime=sum(pay.overtime for pay in week.routes),
        preferences=sum(problem.preference_cost(caregiver, care) for care in cares),
        waiting=settings.waiting_weight and settings.waiting_weight * _waiting(problem, trips),
        missed_breaks=missed and missed * _missed_breaks(problem, caregiver, trips),
    )


def shared_cost(
    problem: Problem,
    trips: Trips,
    late: Mapping[Task, float],
    unserved: Sequence[Task],
    extra_faces: int,
) -> Cost:
    """The other parts. `extra_faces` are those after each patient's first."""
    settings = problem.settings
    return Cost(
        lateness=_lateness(problem, late),
        faces=settings.cost_per_face * extra_faces,
        unserved=sum(problem.cares[care].unserved_cost or 0.0 for _, care in unserved),
        idle=settings.worst_idle_weight and settings.worst_idle_weight * _idlest(problem, trips),
    )


def prices_the_worst(problem: Problem) -> bool:
    """Whether cost has a part that is a maximum over the plan, and so is no sum over its parts."""
    return bool(problem.settings.worst_idle_weight or problem.settings.worst_lateness_weight)


def route_cost(problem: Problem, route: Route, trip: Itinerary, pay: RoutePay) -> float:
    """What a route adds, but for the parts that take a whole week to judge: plain wages are one."""
    person, settings = problem.caregivers[route.caregiver], problem.settings
    rests = route.break_start is not None and person.takes_breaks
    return (
        pay.extras
        + sum(problem.preference_cost(route.caregiver, care) for care in route.cares)
        + settings.waiting_weight * _waiting(problem, [(route, trip)])
        - rests * (settings.missed_break_cost or 0.0)
    )


def _lateness(problem: Problem, late: Mapping[Task, float]) -> float:
    settings = problem.settings
    if settings.lateness_weight is None:
        return 0.0
    worst: dict[int, float] = defaultdict(float)
    for (day, _), minutes in late.items():
        worst[day] = max(worst[day], minutes)
    return settings.lateness_weight * sum(late.values()) + settings.worst_lateness_weight * sum(
        worst.values()
    )


def _waiting(problem: Problem, trips: Trips) -> float:
    """From each route's first visit on. Only a break on the way out leaves a wait before that."""
    minutes = 0.0
    for route, trip in trips:
        minutes += trip.waiting
        if is_break_on(0, route, trip.ends):
            ready = trip.depart + trip.drives[0] + break_length(problem, route)
            minutes -= route.starts[0] - ready
    return minutes


def idle_minutes(problem: Problem, trips: Trips) -> dict[tuple[int, int, int], float]:
    """For each shift with an end, by duty: its minutes that are not driving, caring or a break."""
    idle = {
        (shift.day, shift.caregiver, shift.turn): shift.end - shift.start
        for shift in problem.shifts
        if shift.day in problem.days and isfinite(shift.end)
    }
    return idle | {
        r.duty: idle_minutes_with(problem, r, trip) for r, trip in trips if r.duty in idle
    }


def idle_minutes_with(problem: Problem, route: Route, trip: Itinerary) -> float:
    shift = problem.shift_of(route)
    busy = trip.back - trip.depart - trip.waiting - overtime_minutes(problem, route, trip)
    return shift.end - shift.start - busy


def _idlest(problem: Problem, trips: Trips) -> float:
    return max(idle_minutes(problem, trips).values(), default=0.0)


def _missed_breaks(problem: Problem, caregiver: int, trips: Trips) -> int:
    if not problem.caregivers[caregiver].takes_breaks:
        return 0
    taken = {route.duty for route, _ in trips if route.break_start is not None}
    shifts = (shift for day in problem.days for shift in problem.shifts_on(day, caregiver))
    return sum((shift.day, caregiver, shift.turn) not in taken for shift in shifts)
