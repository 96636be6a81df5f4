"""Driving times to and from one place, many at a time."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from instances.model.problem import Problem
from instances.model.travel import StraightLines

Minutes = NDArray[np.float64]
Places = NDArray[np.intp]


class Drives:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._quickest: dict[int, tuple[Minutes, Minutes]] = {}

    def direct(self, origins: Places, place: int, targets: Places) -> tuple[Minutes, Minutes]:
        """Minutes from each origin to the place, and from the place to each target."""
        travel = self.problem.travel
        if not isinstance(travel, StraightLines):
            return travel.minutes[origins, place], travel.minutes[place, targets]

        def along_chords(others: Places) -> Minutes:  # a hair shorter than the arcs, never longer
            offsets = travel.points.take(others, axis=0) - travel.points[place]
            km = np.sqrt(np.einsum("ij,ij->i", offsets, offsets)) * travel.detour_factor
            return np.asarray(km * 60 / travel.speed_kmh)

        there = along_chords(origins)
        return there, there if targets is origins else along_chords(targets)

    def quickest(self, depots: Places, place: int) -> tuple[Minutes, Minutes]:
        """Minutes out and home that no route beats, though a way by other patients may be short."""
        travel = self.problem.travel
        if isinstance(travel, StraightLines):
            return self.direct(depots, place, depots)
        distinct, which = np.unique(depots, return_inverse=True)
        for depot in set(distinct.tolist()) - self._quickest.keys():
            out, home = (self._spread(legs, depot) for legs in (travel.minutes, travel.minutes.T))
            self._quickest[depot] = out, home
        ways = np.array([[way[place] for way in self._quickest[depot]] for depot in distinct])
        out, home = ways.reshape(-1, 2)[which].T
        return out, home

    def _spread(self, legs: Minutes, depot: int) -> Minutes:
        best, improved = legs[depot].copy(), np.arange(len(legs))
        while len(improved):
            via = (legs[improved] + (best + self._shortest_stops)[improved, None]).min(axis=0)
            improved = np.flatnonzero(via < best)
            best[improved] = via[improved]
        return np.asarray(best)

    @cached_property
    def _shortest_stops(self) -> Minutes:
        """A route passes a place only by giving a care there."""
        problem = self.problem
        stops = np.full(len(problem.depots) + len(problem.patients), np.inf)
        for index, care in enumerate(problem.cares):
            place = problem.place_of(index)
            stops[place] = min(stops[place], *(problem.duration(index, day) for day in care.days))
        return stops
