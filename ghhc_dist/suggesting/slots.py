"""Where one more visit fits in a route whose visits may shift, and what each start costs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.model.records import Window
from instances.rules.itinerary import break_leg, itinerary
from instances.rules.outset import outset

Minutes = NDArray[np.float64]
NOISE = TOLERANCE / 10

_A_MINUTE_MOVED, _A_MINUTE_OUT = 0.02, 0.002
"""Shares of the price of a moved visit. They favour small moves, and short days if unpaid."""


class Slot(NamedTuple):
    leg: int
    first: float
    last: float
    before: float
    """Least minutes to the new start: from the start of the stop before, or from leaving."""
    after: float
    """And from the new start: to that of the next stop, or to the return."""
    km: float
    work: float
    pause: float
    """Minutes of a break that the route did not have."""


class Spare(NamedTuple):
    """What a caregiver's other routes leave to one."""

    hours: Window
    work: float
    guaranteed: float
    """Minutes that are paid and not worked."""


class Stretch:
    """A route, maybe with no stop yet, and how far each stop can shift while the order stays."""

    def __init__(
        self, problem: Problem, route: Route, spare: Spare, leeways: Sequence[Window]
    ) -> None:
        self.problem, self.route, self.spare = problem, route, spare
        self.shift, self.person = problem.shift_of(route), problem.caregivers[route.caregiver]
        self.vehicle, self.start = problem.vehicles[route.vehicle], outset(problem, *route.duty)
        self.fixed = problem.past.fixed_stops(route) if problem.past else 0
        self.trip = trip = itinerary(problem, route) if route.cares else None
        self.places = [self.shift.depot, *map(problem.place_of, route.cares), self.shift.end_depot]
        buffer = problem.settings.buffer_minutes
        self.busy = [0.0, *(problem.duration(care, route.day) + buffer for care in route.cares)]
        self.pause_leg = None
        if trip and route.break_start is not None and not self.start.rested:
            self.pause_leg = break_leg(route, trip.ends)
        self.lags = [
            self.busy[leg] + drive + self.person.break_minutes * (leg == self.pause_leg)
            for leg, drive in enumerate(trip.drives if trip else ())
        ]
        """Like the lists below, by leg: from the start of the stop before it, or from leaving."""
        self.earliest = [max(self.start.ready, spare.hours[0])]
        self.latest = [min(self.shift.last_return, spare.hours[1] + buffer)]
        for stop, start in enumerate(route.starts):
            soonest = max(leeways[stop][0], self._free(stop) + self.lags[stop])
            self.earliest.append(start if stop < self.fixed else min(start, self._up(soonest)))
        for stop, start in reversed(list(enumerate(route.starts))):
            last = min(leeways[stop][1], self.latest[0] - self.lags[stop + 1])
            self.latest.insert(0, max(start, -self._up(-last)))

    def _free(self, leg: int) -> float:
        """A route that is under way goes on no sooner than the moment."""
        if leg == self.fixed > 0:
            return self.start.ready - self.busy[leg]
        return self.earliest[leg]

    def _up(self, minutes: float) -> float:
        step = self.problem.settings.start_step_minutes
        return ceil((minutes - NOISE) / step) * step if step and abs(minutes) < inf else minutes

    def _down(self, minutes: float) -> float:
        step = self.problem.settings.start_step_minutes
        return floor((minutes + NOISE) / step) * step if step else minutes

    def slots(self, care: int, within: Window) -> Iterator[Slot]:
        problem, person, speed = self.problem, self.person, self.vehicle.speed_factor
        load = problem.cares[care].demand + (self.trip.load if self.trip else 0.0)
        if problem.cares[care].demand and load > self.vehicle.capacity + NOISE:
            return
        place, duration = problem.place_of(care), problem.duration(care, self.route.day)
        busy, length = duration + problem.settings.buffer_minutes, person.break_minutes
        for leg in range(self.fixed, len(self.places) - 1):
            free, due = self._free(leg), self.latest[leg]
            if max(free + self.busy[leg], within[0]) > min(due - busy, within[1]) + NOISE:
                continue
            origin, target = self.places[leg : leg + 2]
            (km_in, there), (km_on, on) = map(problem.travel.leg, (origin, place), (place, target))
            km, drive = problem.travel.leg(origin, target) if self.trip else (0.0, 0.0)
            km, work = km_in + km_on - km, (there + on - drive) / speed + duration
            if not work <= self.spare.work + NOISE:
                continue
            ways = [] if leg == self.pause_leg else [(0.0, 0.0, -inf, inf)]
            is_unplaced = self.route.break_start is None and not self.start.rested
            if length and (leg == self.pause_leg or is_unplaced):
                ways.append((length, 0.0, person.break_earliest + length, inf))
                ways.append((0.0, length, -inf, person.break_latest - duration))
            for ahead, behind, low, high in ways:
                before, after = self.busy[leg] + there / speed + ahead, busy + on / speed + behind
                first, last = max(free + before, low, within[0]), min(due - after, high, within[1])
                if first <= last + NOISE:
                    pause = (ahead + behind) * (leg != self.pause_leg)
                    yield Slot(leg, first, last, before, after, km, work, pause)

    def prices(self, slot: Slot, starts: Minutes, move_price: float) -> Minutes:
        """The added cost of each start, and the price of the visits that it moves."""
        old, leg, trip, person = self.route.starts, slot.leg, self.trip, self.person
        waits = [b - a - lag for a, b, lag in zip(old, old[1:], self.lags[1:], strict=False)]
        depart, back = starts - slot.before, starts + slot.after
        back = back - self.problem.settings.buffer_minutes
        price = np.full(len(starts), slot.km * self.vehicle.cost_per_km + slot.pause * NOISE)
        if trip and leg > 0:
            moves, rest = _pushed(old[leg - 1] - depart, waits[: leg - 1][::-1])
            price, depart = price + move_price * moves, trip.depart - rest
        if trip and leg < len(old):
            moves, rest = _pushed(starts + slot.after - old[leg], waits[leg:])
            price, back = price + move_price * moves, trip.back + rest
        longer = back - depart - slot.pause - (trip.back - trip.depart if trip else 0.0)
        over = np.maximum(0.0, back - max(self.shift.end, trip.back if trip else -inf))
        price += np.maximum(0.0, longer - self.spare.guaranteed) * person.cost_per_hour / 60
        price += over * person.overtime_cost_per_hour / 60 + (0 if trip else person.cost_per_shift)
        return np.asarray(price + longer * move_price * _A_MINUTE_OUT)

    def with_visit(self, slot: Slot, care: int, start: float) -> Route:
        """The stops that are not fixed, each moved as little as the new one allows."""
        starts, leg = list(self.route.starts), slot.leg
        limit = start - slot.before
        for stop in reversed(range(self.fixed, leg)):
            if starts[stop] > limit + NOISE:
                starts[stop] = self._down(limit)
            limit = starts[stop] - self.lags[stop]
        limit = start + slot.after
        for stop in range(leg, len(starts)):
            if starts[stop] < limit - NOISE:
                starts[stop] = self._up(limit)
            limit = starts[stop] + self.lags[stop + 1]
        cares = (*self.route.cares[self.fixed : leg], care, *self.route.cares[leg:])
        times = (*starts[self.fixed : leg], start, *starts[leg:])
        return self.route._replace(cares=cares, starts=times)


def _pushed(push: Minutes, waits: list[float]) -> tuple[Minutes, Minutes]:
    """The moves that a push makes along stops with waits between, and what is left of it."""
    absorbed = [0.0, *accumulate(max(0.0, wait) for wait in waits)]
    moves = np.searchsorted(absorbed, push - NOISE) + np.maximum(push, 0.0) * _A_MINUTE_MOVED
    return moves, np.maximum(0.0, push - absorbed[-1])
