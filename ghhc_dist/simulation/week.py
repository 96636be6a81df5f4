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
from instances.rules.itinerary import break_leg, itinerary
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
    """The routes that have visits to come, day by day."""
    past = problem.past
    going = [route for route in plan if not past or past.fixed_stops(route) < len(route.cares)]
    for day in sorted({route.day for route in going}):
        yield from _Day(problem, day, [route for route in going if route.day == day], chance).play()


class _Day:
    """Cares are played in their planned order, and nobody starts one before its planned time."""

    def __init__(self, problem: Problem, day: int, routes: list[Route], chance: Chance) -> None:
        self.problem, self.day, self.routes, self.chance = problem, day, routes, chance
        self.trips = [itinerary(problem, route) for route in routes]
        self.fixed = [problem.past.fixed_stops(route) if problem.past else 0 for route in routes]
        self.workloads = [np.full(chance.samples, trip.workload) for trip in self.trips]
        self.stops: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.planned: dict[int, float] = {}
        for index, route in enumerate(routes):
            for stop in range(self.fixed[index], len(route.cares)):
                self.stops[route.cares[stop]].append((index, stop))
                self.planned[route.cares[stop]] = route.starts[stop]
        self.starts: dict[int, Times] = {}
        self.ends: dict[int, Times] = {}
        self.given: dict[int, list[int]] = defaultdict(list)

    def play(self) -> Iterator[PlayedRoute]:
        groups: dict[int, list[int]] = defaultdict(list)
        for care in sorted(self.stops, key=self._turn):
            groups[self.problem.start_groups[self.day][care]].append(care)
        for group in groups.values():
            self._play_together(group)
        for index, route in enumerate(self.routes):
            home = self.chance.factors(_HOME, self.day, route.cares[-1], route.caregiver)
            back = self._reach(index, len(route.cares), home)
            starts = {care: self.starts[care] for care in route.cares[self.fixed[index] :]}
            yield PlayedRoute(route, starts, back, self.workloads[index])

    def _turn(self, care: int) -> tuple[float, float, int]:
        latest_stop = max(stop for _, stop in self.stops[care])
        return round(self.planned[care], 6), self.problem.duration(care, self.day), latest_stop

    def _play_together(self, group: list[int]) -> None:
        ready = np.full(self.chance.samples, -np.inf)
        for care in group:
            for time in self._waits(care):
                ready = np.maximum(ready, time)
        for care in group:
            planned, duration = self.planned[care], self.problem.duration(care, self.day)
            lasts = duration * self.chance.factors(_SERVICE, self.day, care)
            self.starts[care] = np.where(ready > planned + 2 * TOLERANCE, ready, planned)
            self.ends[care] = self.starts[care] + lasts
            self.given[self.problem.cares[care].patient].append(care)
            for index, _ in self.stops[care]:
                self.workloads[index] += lasts - duration

    def _waits(self, care: int) -> Iterator[Times]:
        """For each caregiver, for the care that it follows, and for the patient to be free."""
        problem, need = self.problem, self.problem.cares[care]
        for copy, (index, stop) in enumerate(self.stops[care]):
            yield self._reach(index, stop, self.chance.factors(_DRIVE, self.day, care, copy))
        if need.after is not None and need.after in self.ends:
            yield self.ends[need.after] + need.min_gap
        for other in self.given[need.patient]:
            ended = self.planned[other] + problem.duration(other, self.day)
            if ended <= self.planned[care] + TOLERANCE and not problem.linked(
                care, other, self.day
            ):
                yield self.ends[other]

    def _reach(self, index: int, leg: int, factors: Times) -> Times:
        """Drive a leg, with its break. The buffer is slack, so nobody waits it out."""
        route, trip = self.routes[index], self.trips[index]
        pause = route.break_start
        if pause is not None and break_leg(route, trip.ends) != leg:
            pause = None
        left: Times | float = trip.depart
        if leg > self.fixed[index]:
            left = self.ends.get(route.cares[leg - 1], trip.ends[leg - 1])
        elif leg:
            start = outset(self.problem, self.day, route.caregiver)
            left, pause = (start.ready, None) if start.rested else (start.free, pause)
        self.workloads[index] += trip.drives[leg] * (factors - 1)
        there = left + trip.drives[leg] * factors
        if pause is None:
            return there
        return np.maximum(there, pause) + self.problem.caregivers[route.caregiver].break_minutes
