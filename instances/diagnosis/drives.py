"""Driving times to and from one place, many at a time."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from instances.model.problem import Problem
from instances.model.travel import StraightLines

Minutes = NDArray[np.float64]
Places = NDArray[np.intp]
_FEW_ORIGINS = 16
"""With more, as when all set out from home, quickest ways are found from the patient's end."""


class Drives:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._ways = lru_cache(maxsize=256)(self._ways_from_and_to)

    def direct(self, origins: Places, place: int, targets: Places) -> tuple[Minutes, Minutes]:
        """Minutes from each origin to the place, and from it to each target, at a car's speed."""
        travel = self.problem.travel
        if not isinstance(travel, StraightLines):
            return travel.minutes[origins, place], travel.minutes[place, targets]

        def along_chords(others: Places) -> Minutes:  # a hair shorter than the arcs, never longer
            offsets = travel.points.take(others, axis=0) - travel.points[place]
            km = np.sqrt(np.einsum("ij,ij->i", offsets, offsets)) * travel.detour_factor
            return np.asarray(km * 60 / travel.speed_kmh)

        there = along_chords(origins)
        return there, there if targets is origins else along_chords(targets)

    def quickest(self, origins: Places, place: int, speed: float = 1.0) -> tuple[Minutes, Minutes]:
        """Minutes there and back that no route beats, even by way of other patients."""
        if isinstance(self.problem.travel, StraightLines):
            out, home = self.direct(origins, place, origins)
            return out / speed, home / speed
        if len(origins) > _FEW_ORIGINS:
            home, out = self._ways(place, speed, int(origins.max()) + 1)
            return out[origins], home[origins]
        ways = [self._ways(origin, speed, None) for origin in origins.tolist()]
        out, home = np.array([(out[place], home[place]) for out, home in ways]).T
        return out, home

    def _ways_from_and_to(self, place: int, speed: float, wanted: int | None) -> list[Minutes]:
        """For the first `wanted` places, or for all."""
        assert not isinstance(self.problem.travel, StraightLines)
        legs, stops = self.problem.travel.minutes, self._shortest_stops * speed
        return [_spread(way, stops, place, slice(wanted)) / speed for way in (legs, legs.T)]

    @cached_property
    def _shortest_stops(self) -> Minutes:
        """A route passes a place only by giving a care there."""
        problem = self.problem
        stops = np.full(len(problem.travel), np.inf)
        for index, care in enumerate(problem.cares):
            place = problem.place_of(index)
            stops[place] = min([stops[place], *(problem.duration(index, day) for day in care.days)])
        return stops


def _spread(legs: Minutes, stops: Minutes, source: int, wanted: slice) -> Minutes:
    best, improved = legs[source].copy(), np.arange(len(legs))
    while len(improved := improved[(best + stops)[improved] < best[wanted].max()]):
        via = (legs[improved] + (best + stops)[improved, None]).min(axis=0)
        improved = np.flatnonzero(via < best)
        best[improved] = via[improved]
    return np.asarray(best[wanted])
