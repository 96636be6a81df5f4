"""Whether visits fit a shift, and at what times. Only kernels and the checker work this out too."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil, inf
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Caregiver, Shift, Window
from instances.rules.breaks import with_break
from instances.rules.itinerary import Itinerary, itinerary

Minutes = TypeVar("Minutes", float, NDArray[np.float64])


class Opening(NamedTuple):
    """A stretch of a shift between two stops, with the places at its ends."""

    origin: int
    target: int
    free: float
    due: float


class TimeOut(NamedTuple):
    """When a route is out, in minutes of its own day. They sort in the order of the week."""

    day: int
    turn: int
    depart: float
    back: float


def starts_between(
    problem: Problem, care: int, day: int, there: Minutes, away: Minutes
) -> tuple[Minutes, Minutes]:
    """The first and last start for someone who can be `there` then, and must drive `away` then.

    Both keep the care's windows, its pin and the step. There is none if the first is the later.
    """
    until = away - problem.duration(care, day) - problem.settings.buffer_minutes
    spans = start_spans(problem, care, day)
    if step := problem.settings.start_step_minutes:
        there = np.ceil((there - TOLERANCE) / step) * step
        until = np.floor((until + TOLERANCE) / step) * step
    first, last = np.maximum(there, spans[-1][0]), np.minimum(until, spans[0][1])
    for opens, closes in reversed(spans[:-1]):
        first = _where(there <= closes + TOLERANCE, np.maximum(there, opens), first)
    for opens, closes in spans[1:]:
        last = _where(until >= opens - TOLERANCE, np.minimum(until, closes), last)
    return first, last


def _where(condition: ArrayLike, chosen: Minutes, otherwise: Minutes) -> Minutes:
    """As `np.where`, but a number stays a number."""
    return cast(Minutes, np.where(condition, chosen, otherwise)[()])


def start_spans(problem: Problem, care: int, day: int) -> list[Window]:
    """When its windows, its pin and the step let a care start. If never, one that ends too soon."""
    spans = list(problem.windows(care, day))
    if problem.settings.lateness_weight is not None:
        spans = [(spans[0][0], inf)]
    if (pin := problem.pinned(care, day)) and pin.start is not None:
        spans = [(max(opens, pin.start), min(closes, pin.start)) for opens, closes in spans]
    if step := problem.settings.start_step_minutes:
        spans = [
            (
                ceil((opens - TOLERANCE) / step) * step,
                float(np.floor((closes + TOLERANCE) / step)) * step,
            )
            for opens, closes in spans
        ]
    return [span for span in spans if span[0] <= span[1] + TOLERANCE] or spans[:1]


def openings(problem: Problem, shift: Shift, route: Route | None = None) -> Iterator[Opening]:
    """Before, between and after the stops of a shift's route; the whole shift if it has none."""
    origin, free = shift.depot, shift.start
    for care, start in zip(route.cares, route.starts, strict=True) if route else ():
        yield Opening(origin, problem.place_of(care), free, start)
        origin = problem.place_of(care)
        free = start + problem.duration(care, shift.day) + problem.settings.buffer_minutes
    yield Opening(origin, shift.end_depot, free, shift.last_return)


def overlaps_shift(problem: Problem, shift: Shift, care: int) -> bool:
    """Whether the care could take place within the shift, were there no driving."""
    away = shift.last_return + problem.settings.buffer_minutes
    first, last = starts_between(problem, care, shift.day, shift.start, away)
    return bool(first <= last)


def leaves_early(shift: Shift, trip: Itinerary, slack: float = TOLERANCE) -> bool:
    return trip.depart < shift.start - slack


def keeps_shift(problem: Problem, shift: Shift, trip: Itinerary, slack: float) -> bool:
    """Whether a trip, timed without its break, lies within the shift and its allowed overtime."""
    back = trip.back + problem.settings.buffer_minutes
    return not leaves_early(shift, trip, slack) and back <= shift.last_return + slack


def time_out(route: Route, trip: Itinerary) -> TimeOut:
    return TimeOut(route.day, route.shift, trip.depart, trip.back)


def may_follow(person: Caregiver, earlier: TimeOut, later: TimeOut, slack: float) -> bool:
    """Whether one caregiver can drive both: each in its own shift, with the rest and the span."""
    if earlier.day == later.day:
        return (
            earlier.turn != later.turn
            and earlier.back <= later.depart + slack
            and later.back - earlier.depart <= person.max_span_minutes + slack
        )
    rest = (later.day - earlier.day) * MINUTES_A_DAY + later.depart - earlier.back
    return rest >= person.min_rest_minutes - slack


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
    before, trip = problem.shift_of(route), itinerary(problem, route._replace(break_start=None))
    if (
        trip.workload > min(person.max_daily_minutes, person.max_weekly_minutes) + slack
        or trip.back - trip.depart > person.max_span_minutes + slack
    ):
        return None
    for shift in reversed(problem.shifts_on(route.day, caregiver)):
        if (
            (shift.depot, shift.end_depot) == (before.depot, before.end_depot)
            and keeps_shift(problem, shift, trip, slack)
            and (
                taken := with_break(problem, route._replace(caregiver=caregiver, shift=shift.turn))
            )
        ):
            paused = trip if taken.break_start is None else itinerary(problem, taken)
            if paused.back - paused.depart <= person.max_span_minutes + slack:
                return taken
    return None
