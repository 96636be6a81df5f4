"""The rules that one route can break by itself."""

from __future__ import annotations

from collections.abc import Iterator
from math import isfinite

from ghhc_dist.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.rules.breaks import needs_break
from instances.rules.itinerary import Itinerary, break_leg, itinerary

Finding = tuple[str, str, int | None]
"""Rule, message and care."""


def is_timed(route: Route) -> bool:
    """Whether the route has stops, and a real time for each and for its break."""
    times = (*route.starts, route.break_start or 0.0)
    return 0 < len(route.cares) == len(route.starts) and all(map(isfinite, times))


def route_violations(problem: Problem, route: Route) -> Iterator[Violation]:
    for rule, message, care in _findings(problem, route):
        yield breach(problem, rule, message, route.day, route.caregiver, care)


def _findings(problem: Problem, route: Route) -> Iterator[Finding]:
    if not is_timed(route):
        yield "route", "the route has no stops, or a stop has no start time", None
        return
    trip = itinerary(problem, route._replace(break_start=None))
    yield from _qualifications(problem, route)
    yield from _limits(problem, route, trip)
    yield from _legs(problem, route, trip)
    yield from _break(problem, route, trip)


def _qualifications(problem: Problem, route: Route) -> Iterator[Finding]:
    person = problem.caregivers[route.caregiver]
    for index in route.cares:
        care = problem.cares[index]
        patient = problem.patients[care.patient]
        if missing := care.skills - person.skills:
            yield "skills", f"lacks the skill {', '.join(sorted(missing))}", index
        if person.skill_level < care.skill_level:
            yield "skill_level", f"has level {person.skill_level}, needs {care.skill_level}", index
        if missing := patient.requires - person.skills:
            yield "requires", f"{patient.id} requires {', '.join(sorted(missing))}", index
        if route.caregiver in patient.excluded_caregivers:
            yield "excluded", f"is excluded by {patient.id}", index


def _limits(problem: Problem, route: Route, trip: Itinerary) -> Iterator[Finding]:
    person, vehicle = problem.caregivers[route.caregiver], problem.vehicles[route.vehicle]
    if not (shifts := problem.shifts_on(route.day, route.caregiver)):
        yield "working_day", "does not work that day", None
    elif route.shift >= len(shifts):
        yield "working_day", f"has no shift {route.shift + 1} that day", None
    if trip.load > vehicle.capacity + TOLERANCE:
        yield "capacity", f"loads {trip.load:g}, {vehicle.id} holds {vehicle.capacity:g}", None
    if route.vehicle != person.vehicle and not problem.settings.shared_vehicles:
        yield "vehicle", f"drives {vehicle.id}, has {problem.vehicles[person.vehicle].id}", None


def _legs(problem: Problem, route: Route, trip: Itinerary) -> Iterator[Finding]:
    shift, buffer = problem.shift_of(route), problem.settings.buffer_minutes
    if trip.depart < shift.start - TOLERANCE:
        opens = clock(shift.start)
        yield "shift", f"must leave at {clock(trip.depart)}, the shift starts at {opens}", None
    for care, start, arrival in list(zip(route.cares, route.starts, trip.arrivals, strict=True))[
        1:
    ]:
        if start < arrival - TOLERANCE:
            yield "travel", f"starts at {clock(start)}, cannot arrive before {clock(arrival)}", care
        elif start < arrival + buffer - TOLERANCE:
            yield "buffer", f"has {start - arrival:g} of {buffer:g} buffer minutes before it", care
    if trip.back > shift.last_return + TOLERANCE:
        closes = clock(shift.end) + f", with {shift.overtime:g} minutes over" * (shift.overtime > 0)
        yield "shift", f"is back at {clock(trip.back)}, the shift ends at {closes}", None
    elif trip.back + buffer > shift.last_return + TOLERANCE:
        yield "buffer", f"has less than {buffer:g} buffer minutes before the shift ends", None


def _break(problem: Problem, route: Route, trip: Itinerary) -> Iterator[Finding]:
    person, start = problem.caregivers[route.caregiver], route.break_start
    if start is None:
        if problem.settings.missed_break_cost is None and needs_break(person, trip):
            yield "break", f"is due a break of {person.break_minutes:g} minutes and has none", None
        return
    pause, most = f"the break at {clock(start)}", person.break_after_minutes
    if not person.break_earliest - TOLERANCE <= start <= person.break_latest + TOLERANCE:
        yield "break", f"{pause} starts outside its window", None
    if most is not None and start > trip.depart + most + TOLERANCE:
        yield "break", f"{pause} starts more than {most:g} minutes after leaving", None
    leg, shift = break_leg(route, trip.ends), problem.shift_of(route)
    is_last, drive, end = leg == len(route.starts), trip.drives[leg], start + person.break_minutes
    free = trip.ends[leg - 1] if leg else shift.start
    due = shift.last_return if is_last else route.starts[leg]
    busy = drive + (problem.settings.buffer_minutes if leg else 0.0)
    if start < free - TOLERANCE or max(end, free + busy + person.break_minutes) > due + TOLERANCE:
        yield "break", f"there is no time for {pause}", None
    elif problem.settings.breaks_at_visits:
        before_the_drive = leg > 0 and end + drive <= due + TOLERANCE
        after_the_drive = not is_last and start >= free + drive - TOLERANCE
        if not (before_the_drive or after_the_drive):
            yield "break", f"{pause} is not taken at a visit", None
