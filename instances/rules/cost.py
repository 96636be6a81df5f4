"""What a plan costs, part by part."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import isfinite
from typing import NamedTuple

from instances.model.baseline import Task
from instances.model.plan import Route
from instances.model.problem import Problem
from instances.model.records import Caregiver
from instances.rules.itinerary import Itinerary, break_leg

Trips = Sequence[tuple[Route, Itinerary]]


class Cost(NamedTuple):
    """In the unit of the prices. The cost is the sum of these."""

    driving: float
    wages: float
    shifts: float
    overtime: float
    lateness: float
    preferences: float
    faces: float
    unserved: float
    waiting: float
    idle: float
    missed_breaks: float


def cost_of(
    problem: Problem, trips: Trips, late: Mapping[Task, float], unserved: Sequence[Task]
) -> Cost:
    staff, settings = problem.caregivers, problem.settings
    paid = zip(staff, paid_minutes(problem, trips), strict=True)
    visits = [(route.caregiver, care) for route, _ in trips for care in route.cares]
    faces = {(problem.cares[care].patient, caregiver) for caregiver, care in visits}
    overtime = (
        staff[route.caregiver].overtime_cost_per_hour / 60 * _overtime(problem, route, trip)
        for route, trip in trips
    )
    return Cost(
        driving=sum(trip.km * problem.vehicles[r.vehicle].cost_per_km for r, trip in trips),
        wages=sum(wages(person, minutes) for person, minutes in paid),
        shifts=sum(staff[route.caregiver].cost_per_shift for route, _ in trips),
        overtime=sum(overtime),
        lateness=_lateness(problem, late),
        preferences=sum(problem.preference_cost(*visit) for visit in visits),
        faces=settings.cost_per_face * (len(faces) - len({patient for patient, _ in faces})),
        unserved=sum(problem.cares[care].unserved_cost or 0.0 for _, care in unserved),
        waiting=settings.waiting_weight and settings.waiting_weight * _waiting(problem, trips),
        idle=settings.worst_idle_weight and settings.worst_idle_weight * _idlest(problem, trips),
        missed_breaks=(settings.missed_break_cost or 0.0) * _missed_breaks(problem, trips),
    )


def cost_of_driver(problem: Problem, route: Route, trip: Itinerary) -> float:
    """What a route adds by who drives it, but for the parts that take a whole week to judge."""
    person, settings = problem.caregivers[route.caregiver], problem.settings
    rests = route.break_start is not None and person.break_minutes > 0
    return (
        person.cost_per_shift
        + person.overtime_cost_per_hour / 60 * _overtime(problem, route, trip)
        + sum(problem.preference_cost(route.caregiver, care) for care in route.cares)
        + settings.waiting_weight * _waiting(problem, [(route, trip)])
        - rests * (settings.missed_break_cost or 0.0)
    )


def wages(person: Caregiver, minutes_out: float) -> float:
    """For a week with so many paid minutes on routes."""
    return person.cost_per_hour / 60 * max(minutes_out, person.guaranteed_weekly_minutes)


def paid_minutes(problem: Problem, trips: Trips) -> list[float]:
    """For each caregiver: the time out, or the guaranteed time if that is more."""
    out = [0.0] * len(problem.caregivers)
    for route, trip in trips:
        out[route.caregiver] += trip.paid
    guaranteed = (person.guaranteed_weekly_minutes for person in problem.caregivers)
    return list(map(max, out, guaranteed))


def _overtime(problem: Problem, route: Route, trip: Itinerary) -> float:
    return max(0.0, trip.back - problem.shift_of(route).end)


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
        if route.break_start is not None and break_leg(route, trip.ends) == 0:
            ready = trip.depart + trip.drives[0] + problem.caregivers[route.caregiver].break_minutes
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
    busy = trip.back - trip.depart - trip.waiting - _overtime(problem, route, trip)
    return shift.end - shift.start - busy


def _idlest(problem: Problem, trips: Trips) -> float:
    return max(idle_minutes(problem, trips).values(), default=0.0)


def _missed_breaks(problem: Problem, trips: Trips) -> int:
    taken = {route.duty for route, _ in trips if route.break_start is not None}
    return sum(
        (shift.day, shift.caregiver, shift.turn) not in taken
        for shift in problem.shifts
        if problem.caregivers[shift.caregiver].break_minutes > 0 and shift.day in problem.days
    )
