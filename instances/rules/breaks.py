"""Where a break fits in a route whose start times are settled."""

from __future__ import annotations

from math import inf

from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Caregiver, Problem
from instances.rules.itinerary import Itinerary, itinerary


def needs_break(person: Caregiver, trip: Itinerary) -> bool:
    """Whether a route, timed without a break, is out for the whole of the break window."""
    return (
        person.break_minutes > 0
        and trip.depart <= person.break_earliest + TOLERANCE
        and trip.back >= person.break_latest - TOLERANCE
    )


def with_break(problem: Problem, route: Route, not_before: float = -inf) -> Route | None:
    """The route with the break that its caregiver is due, if any; None if that does not fit.

    No visit moves. The break goes between the visits that leave the most time to spare, and on
    the way out or home only if it fits nowhere else, since that lengthens the day.
    """
    route = route._replace(break_start=None)
    person = problem.caregivers[route.caregiver]
    if person.break_minutes <= 0:
        return route
    trip = itinerary(problem, route)
    if not needs_break(person, trip):
        return route

    last, shift = len(route.cares), problem.shift_of(route)
    options = []
    for leg, (free, due) in enumerate(
        zip([shift.start, *trip.ends], [*route.starts, shift.end], strict=True)
    ):
        buffer = problem.settings.buffer_minutes if leg else 0.0
        spare = due - max(free + buffer, not_before) - trip.drives[leg] - person.break_minutes
        free = max(free, not_before)
        if leg == 0:
            start = max(
                free, person.break_earliest, min(due - person.break_minutes, person.break_latest)
            )
        else:
            start = _start_off_the_road(person, free, trip.drives[leg])
        fits = start <= person.break_latest + TOLERANCE
        if fits and min(spare, due - start - person.break_minutes) >= -TOLERANCE:
            options.append((0 < leg < last, spare, start))
    return route._replace(break_start=max(options)[2]) if options else None


def _start_off_the_road(person: Caregiver, free: float, drive: float) -> float:
    """Before the drive or after it; during it only if the drive covers the whole window."""
    if free >= person.break_earliest:
        return free
    if free + drive <= person.break_latest:
        return max(person.break_earliest, free + drive)
    return person.break_earliest
