"""One plan, played in all samples at once: every time here is a vector over the samples."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import log1p, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.rules.itinerary import break_length, is_break_on, itinerary
from instances.rules.outset import outset

Times = NDArray[np.float64]
_SERVICE, _DRIVE, _HOME = range(3)


@dataclass(frozen=True)
class Chance:
    """Lognormal factors with a mean of 1. A spread is their standard deviation."""

    samples: int
    seed: int
    travel_spread: float
    service_spread: float

    def factors(self, kind: int, *key: int) -> Times:
        """The same key draws the same in every plan, so that luck does not tell plans apart."""
        variance = log1p((self.service_spread if kind == _SERVICE else self.travel_spread) ** 2)
        rng = np.random.default_rng([self.seed, kind, *key])
        return rng.lognormal(-variance / 2, sqrt(variance), self.samples)


class PlayedRoute(NamedTuple):
    route: Route
    starts: dict[int, Times]
    """By care. The past of a replanned week is not played."""
    back: Times
    workload: Times


def play(problem: Problem, plan: Plan, chance: Chance) -> Iterator[PlayedRoute]:
    """The routes that have visits to come, each as its last visit is played."""
    past = problem.past
    going = [route for route in plan if not past or past.fixed_stops(route) < len(route.cares)]
    return _Week(problem, going, chance).play()


class _Journey:
    """A route as far as it has been played. Its times are on the clock of its own day."""

    def __init__(self, problem: Problem, route: Route) -> None:
        self.problem, self.route, self.trip = problem, route, itinerary(problem, route)
        self.fixed = problem.past.fixed_stops(route) if problem.past else 0
        self.to_come = len(route.cares) - self.fixed
        self.starts: dict[int, Times] = {}
        self.ends: dict[int, Times] = {}
        self.workload: Times | float = self.trip.workload

    def reach(self, leg: int, factors: Times, home: Times | float = -np.inf) -> Times:
        """Drive a leg, with its break. The buffer is slack, so nobody waits it out."""
        route, trip = self.route, self.trip
        pause = route.break_start if is_break_on(leg, route, trip.ends) else None
        left: Times | float = np.maximum(trip.depart, home)
        if leg > self.fixed:
            left = self.ends.get(leg - 1, trip.ends[leg - 1])
        elif leg:
            start = outset(self.problem, *route.duty)
            left, pause = (start.ready, None) if start.rested else (start.free, pause)
        drive = trip.drives[leg] * factors
        self.workload = self.workload + drive - trip.drives[leg]
        if pause is None:
            return left + drive
        length = break_length(self.problem, route)
        if self.problem.settings.breaks_at_visits and leg == len(route.cares):
            return np.maximum(left, pause) + length + drive
        return np.maximum(left + drive, pause) + length


class _Visit(NamedTuple):
    journey: _Journey
    stop: int
    day: int
    care: int
    planned: float


class _Week:
    """Cares are played in their planned order, and nobody starts one before its planned time."""

    def __init__(self, problem: Problem, routes: list[Route], chance: Chance) -> None:
        self.problem, self.routes, self.chance = problem, routes, chance
        self.home: dict[int, Times] = {}
        """When each caregiver was last back, in minutes of the week."""
        self.ends: dict[tuple[int, int], Times] = {}
        self.given: dict[int, dict[tuple[int, int], float]] = defaultdict(dict)
        """For each patient, the planned end of each day's care, in minutes of the week."""

    def play(self) -> Iterator[PlayedRoute]:
        today = 0
        for group in self._groups():
            if group[0].day > today:  # only yesterday can still matter, and samples fill memory
                today = group[0].day
                self.ends = {task: end for task, end in self.ends.items() if task[0] >= today - 1}
            self._play_together(group)
            for visit in group:
                visit.journey.to_come -= 1
                if not visit.journey.to_come:
                    yield self._drive_home(visit.journey)

    def _groups(self) -> list[list[_Visit]]:
        """The visits that start together. In a plan that breaks that rule, they do not."""
        journeys = [_Journey(self.problem, route) for route in self.routes]
        visits = [
            _Visit(journey, stop, route.day, route.cares[stop], route.starts[stop])
            for journey, route in zip(journeys, self.routes, strict=True)
            for stop in range(journey.fixed, len(route.cares))
        ]
        groups: list[list[_Visit]] = []
        latest: dict[tuple[int, int], list[_Visit]] = {}
        for visit in sorted(visits, key=self._turn):
            labels = self.problem.start_groups.get(visit.day)
            key = visit.day, labels[visit.care] if labels else visit.care
            if key not in latest or visit.planned > latest[key][0].planned + 2 * TOLERANCE:
                latest[key] = []
                groups.append(latest[key])
            latest[key].append(visit)
        return groups

    def _turn(self, visit: _Visit) -> tuple[float, float, int]:
        start = round(visit.day * MINUTES_A_DAY + visit.planned, 6)
        return start, self.problem.duration(visit.care, visit.day), visit.stop

    def _play_together(self, group: list[_Visit]) -> None:
        ready, copies = np.full(self.chance.samples, -np.inf), defaultdict[int, int](int)
        for journey, stop, day, care, planned in sorted(group, key=lambda v: v.journey.route.duty):
            factors = self.chance.factors(_DRIVE, day, care, copies[care])
            copies[care] += 1
            home = self.home.get(journey.route.caregiver, -np.inf) - day * MINUTES_A_DAY
            for time in (journey.reach(stop, factors, home), *self._waits(day, care, planned)):
                ready = np.maximum(ready, time)
        for journey, stop, day, care, planned in group:
            duration = self.problem.duration(care, day)
            lasts = duration * self.chance.factors(_SERVICE, day, care)
            journey.starts[stop] = np.where(ready > planned + 2 * TOLERANCE, ready, planned)
            journey.ends[stop] = self.ends[day, care] = journey.starts[stop] + lasts
            journey.workload = journey.workload + lasts - duration
            ended = day * MINUTES_A_DAY + planned + duration
            self.given[self.problem.cares[care].patient][day, care] = ended

    def _waits(self, day: int, care: int, planned: float) -> Iterator[Times]:
        """For the care that it follows, and for the patient to be free."""
        problem, need = self.problem, self.problem.cares[care]
        if need.after is not None and (day, need.after) in self.ends:
            yield self.ends[day, need.after] + need.min_gap
        for (then, other), ended in self.given[need.patient].items():
            if (
                (then, other) in self.ends
                and ended <= day * MINUTES_A_DAY + planned + TOLERANCE
                and not (then == day and day in problem.days and problem.linked(care, other, day))
            ):
                yield self.ends[then, other] + (then - day) * MINUTES_A_DAY

    def _drive_home(self, journey: _Journey) -> PlayedRoute:
        route = journey.route
        factors = self.chance.factors(_HOME, route.day, route.cares[-1], route.caregiver)
        back = journey.reach(len(route.cares), factors)
        self.home[route.caregiver] = back + route.day * MINUTES_A_DAY
        starts = {route.cares[stop]: start for stop, start in sorted(journey.starts.items())}
        workload = np.asarray(journey.workload)
        journey.starts, journey.ends, journey.workload = {}, {}, 0.0
        return PlayedRoute(route, starts, back, workload)
