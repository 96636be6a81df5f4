"""Where one more visit fits in a route, whose visits may shift while their order stays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from instances.editing.routes import fixed_stops, with_stops
from instances.editing.week import Week
from instances.model.plan import NOISE, Route
from instances.model.records import Window
from instances.rules.itinerary import break_leg
from instances.rules.lags import busy_minutes, travel_lags
from instances.rules.outset import outset


class Opening(NamedTuple):
    """A leg on which a care could start from `first` to `last`."""

    leg: int
    first: float
    last: float
    before: float
    """Least minutes to the new start: from the start of the stop before, or from leaving."""
    after: float
    """And from the new start: to that of the next stop, or to the return."""
    km: float
    pause: float
    """Minutes of a break that the route did not have."""
    commute_km: float
    commute_minutes: float
    """What it adds to the route's first and last leg."""


class Slack:
    """A route of the week, maybe with no stop yet. Each stop may shift within its leeway."""

    def __init__(self, week: Week, route: Route, leeways: Sequence[Window]) -> None:
        self.problem = problem = week.problem
        self.week, self.route, self.shift = week, route, problem.shift_of(route)
        self.person, self.vehicle = (
            problem.caregivers[week.caregiver],
            problem.vehicles[route.vehicle],
        )
        self.outset, self.fixed = outset(problem, *route.duty), fixed_stops(problem, route)
        self.trip = trip = week.trip(route) if route.cares else None
        self.places = [self.shift.depot, *map(problem.place_of, route.cares), self.shift.end_depot]
        self.places[self.fixed] = self.outset.place
        self.busy = [0.0, *(busy_minutes(problem, care, route.day) for care in route.cares)]
        self.lags = [lag.least for lag in travel_lags(problem, route, trip.drives)] if trip else []
        """By leg: from the start of the stop before it, or from leaving."""
        self.pause_leg = None
        if trip and route.break_start is not None and not self.outset.rested:
            self.pause_leg = break_leg(route, trip.ends)
            self.lags[self.pause_leg] += self.person.break_minutes
        self.work_left = min(week.work_left(route.day).values())

        departs, backs = zip(*week.hours_left(route.duty).values(), strict=True)
        self.earliest, self.latest = [max(self.outset.ready, *departs)], [min(backs)]
        """By leg: the first time at its beginning, and the last at its end."""
        for stop, start in enumerate(route.starts):
            soonest = max(leeways[stop][0], self._free(stop) + self.lags[stop])
            soonest = min(start, problem.step.up(soonest, NOISE))
            self.earliest.append(start if stop < self.fixed else soonest)
        for stop, start in reversed(list(enumerate(route.starts))):
            last = min(leeways[stop][1], self.latest[0] - self.lags[stop + 1])
            self.latest.insert(0, max(start, problem.step.down(last, NOISE)))

    def _free(self, leg: int) -> float:
        """A route that is under way goes on no sooner than the moment."""
        if leg == self.fixed > 0:
            return self.outset.ready - self.busy[leg]
        return self.earliest[leg]

    def openings(self, care: int, within: Window, free_break: bool = False) -> Iterator[Opening]:
        """A break stays on its leg, unless `free_break` lets it look for another."""
        problem, day, speed = self.problem, self.route.day, self.vehicle.speed_factor
        load = problem.cares[care].demand + (self.trip.load if self.trip else 0.0)
        if problem.cares[care].demand and load > self.vehicle.capacity + NOISE:
            return
        place, duration = problem.place_of(care), problem.duration(care, day)
        for leg in range(self.fixed, len(self.places) - 1):
            free, due = self._free(leg), self.latest[leg]
            if max(free + self.busy[leg], within[0]) > min(due - duration, within[1]) + NOISE:
                continue
            origin, target = self.places[leg : leg + 2]
            (km_in, there), (km_on, on) = map(problem.travel.leg, (origin, place), (place, target))
            km, drive = problem.travel.leg(origin, target) if self.trip else (0.0, 0.0)
            if not (there + on - drive) / speed + duration <= self.work_left + NOISE:
                continue
            stay = busy_minutes(problem, care, day) if leg < len(self.route.cares) else duration
            is_first, is_last = leg == 0, leg == len(self.route.cares)
            commute = (
                km_in * is_first + km_on * is_last - km * (is_first or is_last),
                (there * is_first + on * is_last - drive * (is_first or is_last)) / speed,
            )
            for ahead, behind, low, high in self._breaks(leg, duration, free_break):
                before, after = self.busy[leg] + there / speed + ahead, stay + on / speed + behind
                first, last = max(free + before, low, within[0]), min(due - after, high, within[1])
                if first <= last + NOISE:
                    pause = (ahead + behind) * (leg != self.pause_leg)
                    detour = km_in + km_on - km
                    yield Opening(leg, first, last, before, after, detour, pause, *commute)

    def _breaks(self, leg: int, duration: float, free: bool) -> Iterator[tuple[float, ...]]:
        """Minutes of break before and after the new visit, and the starts that they leave it."""
        person, length = self.person, self.person.break_minutes
        if free or leg != self.pause_leg:
            yield 0.0, 0.0, -inf, inf
        is_unplaced = self.route.break_start is None and not self.outset.rested
        if length and (leg == self.pause_leg or is_unplaced):
            yield length, 0.0, person.break_earliest + length, inf
            yield 0.0, length, -inf, person.break_latest - duration

    def with_visit(self, opening: Opening, care: int, start: float) -> Route:
        """The other stops move as little as the new one allows."""
        cares, starts, leg = list(self.route.cares), list(self.route.starts), opening.leg
        limit = start - opening.before
        for stop in reversed(range(self.fixed, leg)):
            if starts[stop] > limit + NOISE:
                starts[stop] = self.problem.step.down(limit, NOISE)
            limit = starts[stop] - self.lags[stop]
        limit = start + opening.after
        for stop in range(leg, len(starts)):
            if starts[stop] < limit - NOISE:
                starts[stop] = self.problem.step.up(limit, NOISE)
            limit = starts[stop] + self.lags[stop + 1]
        cares.insert(leg, care)
        starts.insert(leg, start)
        return with_stops(self.problem, self.route, cares, starts)

    def quiet_starts(self, opening: Opening) -> list[float]:
        """Those right after the stop before, and right before the next, as these stand."""
        starts, leg, step = self.route.starts, opening.leg, self.problem.step
        behind = [step.up(start + opening.before, NOISE) for start in starts[:leg][-1:]]
        return behind + [step.down(start - opening.after, NOISE) for start in starts[leg:][:1]]
