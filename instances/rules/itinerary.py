"""What follows from a route's stops and start times: arrivals, distance, CO2 and workload."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from instances.model.baseline import Stopover
from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem


class Itinerary(NamedTuple):
    depart: float
    back: float
    arrivals: list[float]
    ends: list[float]
    drives: list[float]
    """Minutes of each leg: one to each stop, and one home. From its last stopover, if any."""
    km: float
    co2: float
    workload: float
    load: float
    on_duty: float
    """Minutes from departure to return, the break aside."""
    commute_km: float
    """Of the first and the last leg."""
    detours: Mapping[int, float]
    """By leg, the minutes driven as far as its last stopover. Only a replanned week has any."""

    @property
    def driving(self) -> float:
        return sum(self.drives) + sum(self.detours.values())

    @property
    def waiting(self) -> float:
        """Minutes out that are not driving, caring or a break."""
        return max(0.0, self.on_duty - self.workload)


def itinerary(problem: Problem, route: Route) -> Itinerary:
    """Follow a route that leaves as late as it can. It judges no rule."""
    person, vehicle = problem.caregivers[route.caregiver], problem.vehicles[route.vehicle]
    shift = problem.shift_of(route)
    places = [shift.depot, *map(problem.place_of, route.cares), shift.end_depot]
    legs = list(map(problem.travel.leg, places, places[1:]))
    stopovers, detours = stopovers_of(problem, route), {}
    for leg, passed in stopovers.items():
        way = [places[leg], *(stopover.place for stopover in passed), places[leg + 1]]
        lengths, times = zip(*map(problem.travel.leg, way, way[1:]), strict=True)
        legs[leg], detours[leg] = (sum(lengths), times[-1]), sum(times[:-1]) / vehicle.speed_factor
    drives = [minutes / vehicle.speed_factor for _, minutes in legs]
    durations = [problem.duration(care, route.day) for care in route.cares]
    ends = [start + length for start, length in zip(route.starts, durations, strict=True)]

    km = load = load_km = 0.0
    for care, (length, _) in zip(route.cares, legs, strict=False):
        km += length
        load += problem.cares[care].demand
        load_km += problem.cares[care].demand * km
    km += legs[-1][0]

    first = route.starts[0] if route.starts else -inf  # it has none if it was turned back
    depart = first - drives[0]
    reached = [first, *(end + drive for end, drive in zip(ends, drives[1:], strict=True))]
    for leg, passed in stopovers.items():
        reached[leg] += detours[leg] if leg else 0.0
        if leg == len(ends):
            reached[leg] = max(reached[leg], passed[-1].minute + drives[leg])
    if (pause := route.break_start) is not None:
        leg = break_leg(route, ends)
        at_visit = problem.settings.breaks_at_visits
        if leg == 0:
            depart = pause - drives[0] if at_visit else min(depart - person.break_minutes, pause)
        elif at_visit and leg == len(ends):
            reached[leg] = pause + person.break_minutes + drives[leg]
        elif pause < reached[leg] - TOLERANCE or leg == len(ends):
            reached[leg] = max(reached[leg], pause) + person.break_minutes
    if 0 in stopovers:
        turned = stopovers[0][0]
        driven = problem.travel.leg(shift.depot, turned.place)[1] / vehicle.speed_factor
        depart = turned.minute - driven
    co2 = km * vehicle.co2_per_km + load_km * vehicle.co2_per_load_km
    workload = sum(drives) + sum(detours.values()) + sum(durations)
    on_duty = reached[-1] - depart - break_length(problem, route)
    sums = km, co2, workload, load, on_duty, legs[0][0] + legs[-1][0]
    return Itinerary(depart, reached[-1], reached[:-1], ends, drives, *sums, detours)


def stopovers_of(problem: Problem, route: Route) -> dict[int, list[Stopover]]:
    """By leg. One on the way home counts only if the caregiver was then sent somewhere else."""
    found: dict[int, list[Stopover]] = {}
    for stopover in problem.past.stopovers.get(route.duty, ()) if problem.past else ():
        found.setdefault(bisect_left(route.starts, stopover.minute), []).append(stopover)
    homeward = found.get(len(route.starts), [])
    while homeward and homeward[-1].toward < len(problem.depots):
        homeward.pop()
    return found and {leg: passed for leg, passed in found.items() if passed}


def break_leg(route: Route, ends: list[float]) -> int:
    """How many stops are over when the route's break starts."""
    assert route.break_start is not None
    return sum(end <= route.break_start + TOLERANCE for end in ends)


def is_break_on(leg: int, route: Route, ends: list[float]) -> bool:
    return route.break_start is not None and break_leg(route, ends) == leg


def break_length(problem: Problem, route: Route) -> float:
    """Minutes, and 0 if the route has no break."""
    return 0.0 if route.break_start is None else problem.caregivers[route.caregiver].break_minutes
