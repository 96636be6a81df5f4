"""The rules that one route can break by itself."""

from __future__ import annotations

from collections.abc import Iterator
from math import isfinite
from typing import NamedTuple

from instances.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.rules.breaks import needs_break
from instances.rules.itinerary import Itinerary, break_leg, itinerary


class Finding(NamedTuple):
    rule: str
    message: str
    amount: float | None = None
    stops: slice = slice(None)
    """The visits that break it."""
    care: int | None = None


_FIRST, _LAST = slice(1), slice(-1, None)


def is_timed(route: Route) -> bool:
    """Whether the route has stops, and a real time for each and for its break."""
    times = (*route.starts, route.break_start or 0.0)
    return 0 < len(route.cares) == len(route.starts) and all(map(isfinite, times))


def route_violations(problem: Problem, route: Route) -> Iterator[Violation]:
    for rule, message, amount, stops, care in _findings(problem, route):
        at = route.visits[stops]
        yield breach(problem, rule, message, route.day, route.caregiver, care, at, amount)


def _findings(problem: Problem, route: Route) -> Iterator[Finding]:
    if not is_timed(route):
        yield Finding("route", "the route has no stops, or a stop has no start time")
        return
    trip = itinerary(problem, route._replace(break_start=None))
    yield from _qualifications(problem, route)
    yield from _limits(problem, route, trip)
    yield from _legs(problem, route, trip)
    yield from _break(problem, route, trip)


def _qualifications(problem: Problem, route: Route) -> Iterator[Finding]:
    person = problem.caregivers[route.caregiver]
    for stop, index in enumerate(route.cares):
        care, here = problem.cares[index], (slice(stop, stop + 1), index)
        patient = problem.patients[care.patient]
        if missing := care.skills - person.skills:
            message = f"lacks the skill {', '.join(sorted(missing))}"
            yield Finding("skills", message, len(missing), *here)
        if (short := care.skill_level - person.skill_level) > 0:
            message = f"has level {person.skill_level}, needs {care.skill_level}"
            yield Finding("skill_level", message, short, *here)
        if missing := patient.requires - person.skills:
            message = f"{patient.id} requires {', '.join(sorted(missing))}"
            yield Finding("requires", message, len(missing), *here)
        if route.caregiver in patient.excluded_caregivers:
            yield Finding("excluded", f"is excluded by {patient.id}", None, *here)


def _limits(problem: Problem, route: Route, trip: Itinerary) -> Iterator[Finding]:
    person, vehicle = problem.caregivers[route.caregiver], problem.vehicles[route.vehicle]
    if not (shifts := problem.shifts_on(route.day, route.caregiver)):
        yield Finding("working_day", "does not work that day")
    elif route.shift >= len(shifts):
        yield Finding("working_day", f"has no shift {route.shift + 1} that day")
    if (excess := trip.load - vehicle.capacity) > TOLERANCE:
        message = f"loads {trip.load:g}, {vehicle.id} holds {vehicle.capacity:g}"
        yield Finding("capacity", message, excess)
    if route.vehicle != person.vehicle and not problem.settings.shared_vehicles:
        yield Finding("vehicle", f"drives {vehicle.id}, has {problem.vehicles[person.vehicle].id}")


def _legs(problem: Problem, route: Route, trip: Itinerary) -> Iterator[Finding]:
    shift, buffer = problem.shift_of(route), problem.settings.buffer_minutes
    if (early := shift.rostered_start - trip.depart) > TOLERANCE:
        message = f"must leave at {clock(trip.depart)}, the shift starts at "
        message += f"{clock(shift.rostered_start)}"
        yield Finding("shift", message, early, _FIRST)
    for stop in range(1, len(route.cares)):
        start, arrival = route.starts[stop], trip.arrivals[stop]
        leg = slice(stop - 1, stop + 1), route.cares[stop]
        if start < arrival - TOLERANCE:
            message = f"starts at {clock(start)}, cannot arrive before {clock(arrival)}"
            yield Finding("travel", message, arrival - start, *leg)
        elif start < arrival + buffer - TOLERANCE:
            message = f"has {start - arrival:g} of {buffer:g} buffer minutes before it"
            yield Finding("buffer", message, arrival + buffer - start, *leg)
    if (late := trip.back - shift.last_return) > TOLERANCE:
        closes = clock(shift.end) + f", with {shift.overtime:g} minutes over" * (shift.overtime > 0)
        message = f"is back at {clock(trip.back)}, the shift ends at {closes}"
        yield Finding("shift", message, late, _LAST)
    elif late + buffer > TOLERANCE:
        message = f"has less than {buffer:g} buffer minutes before the shift ends"
        yield Finding("buffer", message, late + buffer, _LAST)


def _break(problem: Problem, route: Route, trip: Itinerary) -> Iterator[Finding]:
    person, start = problem.caregivers[route.caregiver], route.break_start
    length, most = person.break_minutes, person.break_after_minutes
    if start is None:
        if problem.settings.missed_break_cost is None and needs_break(person, trip):
            yield Finding("break", f"is due a break of {length:g} minutes and has none", length)
        return
    leg, shift = break_leg(route, trip.ends), problem.shift_of(route)
    pause, beside = f"the break at {clock(start)}", slice(max(0, leg - 1), leg + 1)
    if (outside := max(person.break_earliest - start, start - person.break_latest)) > TOLERANCE:
        yield Finding("break", f"{pause} starts outside its window", outside, beside)
    if most is not None and (late := start - trip.depart - most) > TOLERANCE:
        message = f"{pause} starts more than {most:g} minutes after leaving"
        yield Finding("break", message, late, beside)
    is_last, drive, end = leg == len(route.starts), trip.drives[leg], start + length
    free = trip.ends[leg - 1] if leg else shift.start
    due = shift.last_return if is_last else route.starts[leg]
    busy = drive + (problem.settings.buffer_minutes if leg else 0.0)
    if (short := max(free - start, end - due, free + busy + length - due)) > TOLERANCE:
        yield Finding("break", f"there is no time for {pause}", short, beside)
    elif problem.settings.breaks_at_visits:
        before_the_drive = leg > 0 and end + drive <= due + TOLERANCE
        after_the_drive = not is_last and start >= free + drive - TOLERANCE
        if not (before_the_drive or after_the_drive):
            yield Finding("break", f"{pause} is not taken at a visit", None, beside)
