"""When a break is due, and where it fits in a route whose start times are settled."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.model.plan import SLACK, TOLERANCE, Route
from instances.model.problem import Problem
from instances.model.records import Caregiver, Window
from instances.rules.itinerary import Itinerary, break_leg, itinerary

Column = NDArray[np.float64]


class Pause(NamedTuple):
    spare: float
    """Minutes that it leaves to spare on its leg."""
    start: float
    fits: bool


def needs_break(person: Caregiver, trip: Itinerary) -> bool:
    """Whether a route, timed without a break, is out too long, or else for the whole window."""
    if not person.takes_breaks:
        return False
    if person.break_after_minutes is not None:
        return trip.back - trip.depart > person.break_after_minutes + TOLERANCE
    return (
        trip.depart <= person.break_earliest + TOLERANCE
        and trip.back >= person.break_latest - TOLERANCE
    )


def break_window(person: Caregiver, depart: float) -> Window:
    """When the break of a route that leaves then may start."""
    after = inf if person.break_after_minutes is None else person.break_after_minutes
    return person.break_earliest, min(person.break_latest, depart + after)


def is_break_inside(route: Route, trip: Itinerary) -> bool:
    """Whether the route's break lies between two visits, and not on the way out or home."""
    return 0 < break_leg(route, trip.ends) < len(route.cares)


def long_stretch(person: Caregiver, route: Route, trip: Itinerary) -> float:
    """Minutes that the route goes on after its break, if over `break_after_minutes`; else 0.

    The rule only bounds how late the break is. A wait as long as the break also ends a stretch.
    """
    if route.break_start is None or person.break_after_minutes is None:
        return 0.0
    since, longest = route.break_start + person.break_minutes, 0.0
    leg = break_leg(route, trip.ends)
    if leg < len(route.cares):  # waiting on the break's own leg lengthens it
        since = max(since, route.starts[leg] - trip.drives[leg])
    for stop in range(leg + 1, len(route.cares)):
        if route.starts[stop] - trip.arrivals[stop] >= person.break_minutes - TOLERANCE:
            since, longest = route.starts[stop], max(longest, trip.arrivals[stop] - since)
    longest = max(longest, trip.back - since)
    return longest if longest > person.break_after_minutes + TOLERANCE else 0.0


def with_break(
    problem: Problem, route: Route, not_before: float = -inf, wished_leg: int | None = None
) -> Route | None:
    """The route with the break that its caregiver is due, if any; None if that does not fit.

    No visit moves. The break goes between the visits that leave the most time to spare, and on
    the way out or home only if it fits nowhere else, since that lengthens the day. Of those two,
    `wished_leg` goes first. A break that may be missed is taken if it fits, there before all else.
    """
    route = route._replace(break_start=None)
    person = problem.caregivers[route.caregiver]
    if not person.takes_breaks:
        return route
    trip, optional = itinerary(problem, route), problem.settings.missed_break_cost is not None
    if not (optional or needs_break(person, trip)):
        return route

    options = []
    for leg in range(len(route.cares) + 1):
        spare, start, fits = break_on_leg(problem, route, trip, leg, not_before)
        if fits:
            inside, wished = 0 < leg < len(route.cares), leg == wished_leg
            options.append((optional and wished, inside, wished and not inside, spare, start))
    if not options:
        return route if optional else None
    return route._replace(break_start=max(options)[-1])


def break_on_leg(
    problem: Problem, route: Route, trip: Itinerary, leg: int, not_before: float = -inf
) -> Pause:
    """The best start for a break on that leg of a trip that was timed without one."""
    person, shift = problem.caregivers[route.caregiver], problem.shift_of(route)
    length, drive, is_last = person.break_minutes, trip.drives[leg], leg == len(route.cares)
    free = trip.ends[leg - 1] if leg else shift.start
    due = shift.last_return if is_last else route.starts[leg]
    buffer = problem.settings.buffer_minutes if leg else 0.0
    spare = due - max(free + buffer, not_before) - drive - length
    free = max(free, not_before)
    first, last = break_window(person, trip.depart)
    at_visit = problem.settings.breaks_at_visits
    if leg == 0:
        start = max(free + at_visit * drive, first, min(due - length, last))
    elif free >= first:
        start = free
    elif at_visit and (is_last or free + drive > last + TOLERANCE):
        start, due = first, due - drive
    elif at_visit or free + drive <= last:  # after the drive, unless that covers the whole window
        start = max(first, free + drive)
    else:
        start = first
    fits = start <= last + TOLERANCE and min(spare, due - start - length) >= -TOLERANCE
    return Pause(spare, start, fits)


def break_edges(problem: Problem, route: Route) -> list[float]:
    """The times at which a break is just early enough, or just late enough."""
    person, shift = problem.caregivers[route.caregiver], problem.shift_of(route)
    trip, edges = itinerary(problem, route), []
    legs = zip(
        [shift.start, *trip.ends], trip.drives, [*route.starts, shift.last_return], strict=True
    )
    for free, drive, due in legs:
        edges += [
            free,
            free + drive,
            due - person.break_minutes - drive,
            due - person.break_minutes,
        ]
    return [*edges, *break_window(person, trip.depart)]


def with_lenient_breaks(problem: Problem, by: float) -> Problem:
    """Here a break that misses its place by only so many minutes still finds it."""
    staff = tuple(
        replace(
            person,
            break_minutes=person.break_minutes - by,
            break_latest=person.break_latest + by / 2,
            break_after_minutes=person.break_after_minutes and person.break_after_minutes + by,
        )
        for person in problem.caregivers
    )
    return replace(problem, caregivers=staff)


class BreakColumns:
    """The break rules of some shifts, as columns."""

    def __init__(self, problem: Problem, people: list[int], starts: Column, ends: Column) -> None:
        staff = [problem.caregivers[who] for who in people]
        self.buffer, self.starts, self.ends = problem.settings.buffer_minutes, starts, ends
        self.length = np.array([person.break_minutes for person in staff], float)
        self.opens = np.array([person.break_earliest for person in staff], float)
        self.closes = np.array([person.break_latest for person in staff], float)
        self.after = np.array([person.break_after_minutes for person in staff], float)
        self.are_required = problem.settings.missed_break_cost is None and bool(self.length.any())

    def barred_starts(
        self, rows: NDArray[np.intp], duration: float, out: Column, home: Column
    ) -> tuple[Column, Column]:
        """Between these a start makes a break due, and leaves no time for it before or after.

        `out` and `home` are the least minutes that the care lies from each shift's two ends.
        """
        length, opens, closes = self.length[rows], self.opens[rows], self.closes[rows]
        after = self.after[rows]
        with_break_before = np.maximum(opens, self.starts[rows] + out) + length
        with_break_after = np.minimum(closes, self.ends[rows] - length - self.buffer - home)
        by_window = np.isnan(after)
        leaving_late = np.where(by_window, opens + out, inf)
        back_early = np.where(by_window, closes - home, -inf)
        is_free = (length <= 0) | (out + duration + home <= after + SLACK)
        low = np.where(is_free, inf, np.maximum(with_break_after, back_early) - duration)
        return low, np.minimum(with_break_before, leaving_late)
