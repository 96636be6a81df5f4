"""What the lags leave to one care, and whether a route fits a caregiver."""

from __future__ import annotations

from math import inf
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from instances.model.plan import SLACK, TOLERANCE, Route
from instances.model.problem import Problem
from instances.model.records import Minutes, Shift, Window
from instances.rules.breaks import with_break
from instances.rules.events import all_hold, back_of, common, depart_of, times_out
from instances.rules.itinerary import Itinerary, itinerary
from instances.rules.lags import (
    busy_minutes,
    return_buffer,
    route_pair_lags,
    shift_lags,
    start_lags,
)


class TimeOut(NamedTuple):
    """When a route is out, in minutes of its own day. They sort in the order of the week."""

    day: int
    turn: int
    depart: float
    back: float


def allowed_starts(problem: Problem, care: int, day: int, slack: float = SLACK) -> list[Window]:
    """What its `start_lags` and the step leave to a care. It may be nothing."""
    gaps = (lag.gaps for lag in start_lags(problem, (day, care)))
    return problem.step.within(common(gaps, slack), slack)


def starts_between(
    problem: Problem, care: int, day: int, there: Minutes, away: Minutes
) -> tuple[Minutes, Minutes]:
    """The first and last start for someone who can be `there` then, and must drive `away` then.

    Both keep the care's windows, its pin and the step. There is none if the first is the later.
    """
    there, until = (
        problem.step.up(there),
        problem.step.down(away - busy_minutes(problem, care, day)),
    )
    spans = allowed_starts(problem, care, day) or [(inf, -inf)]
    first, last = np.maximum(there, spans[-1][0]), np.minimum(until, spans[0][1])
    for opens, closes in reversed(spans[:-1]):
        first = _where(there <= closes + TOLERANCE, np.maximum(there, opens), first)
    for opens, closes in spans[1:]:
        last = _where(until >= opens - TOLERANCE, np.minimum(until, closes), last)
    return first, last


def _where(condition: ArrayLike, chosen: Minutes, otherwise: Minutes) -> Minutes:
    """As `np.where`, but a number stays a number."""
    return cast(Minutes, np.where(condition, chosen, otherwise)[()])


def overlaps_shift(problem: Problem, shift: Shift, care: int) -> bool:
    """Whether the care could take place within the shift, were there no driving."""
    away = shift.last_return + return_buffer(problem)
    first, last = starts_between(problem, care, shift.day, shift.start, away)
    return bool(first <= last)


def fitted(problem: Problem, route: Route, slack: float) -> tuple[Route, Itinerary] | None:
    """The route with the break that it is due, if it keeps the lags of its shift."""
    route, lags = route._replace(break_start=None), list(shift_lags(problem, route.duty))
    trip = itinerary(problem, route)
    if not all_hold(lags, times_out([(route, trip)]), slack):
        return None
    if (paused := with_break(problem, route)) is None or paused.break_start is None:
        return paused and (paused, trip)
    trip = itinerary(problem, paused)
    beyond_hours = (lag for lag in lags if lag.rule != "shift")  # a break may use the buffer
    return (paused, trip) if all_hold(beyond_hours, times_out([(paused, trip)]), slack) else None


def time_out(route: Route, trip: Itinerary) -> TimeOut:
    return TimeOut(route.day, route.shift, trip.depart, trip.back)


def may_follow(problem: Problem, who: int, earlier: TimeOut, later: TimeOut, slack: float) -> bool:
    """Whether one caregiver can drive both, each in a shift of its own."""
    one, other = (earlier.day, who, earlier.turn), (later.day, who, later.turn)
    times = {depart_of(one): earlier.depart, depart_of(other): later.depart}
    times |= {back_of(one): earlier.back, back_of(other): later.back}
    return one != other and all_hold(route_pair_lags(problem, one, other), times, slack)


def taken_over(problem: Problem, route: Route, caregiver: int, slack: float) -> Route | None:
    """The same visits at the same times by another caregiver, if that keeps a route's own rules.

    The vehicle and the depots stay, and so do km and CO2. It takes the last shift that fits,
    which has the least overtime.
    """
    person, giver = problem.caregivers[caregiver], problem.caregivers[route.caregiver]
    if problem.settings.shared_vehicles:
        has_vehicle = person.depot == giver.depot
    else:
        has_vehicle = person.vehicle == route.vehicle
    if not (has_vehicle and all(problem.may_serve(caregiver, care) for care in route.cares)):
        return None
    before = problem.shift_of(route)
    for shift in reversed(problem.shifts_on(route.day, caregiver)):
        if (shift.depot, shift.end_depot) == (before.depot, before.end_depot) and (
            found := fitted(problem, route._replace(caregiver=caregiver, shift=shift.turn), slack)
        ):
            return found[0] if found[1].workload <= person.max_route_minutes + slack else None
    return None
