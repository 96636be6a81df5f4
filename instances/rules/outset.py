"""Where the past leaves each caregiver and patient at the moment of replanning."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from instances.model.baseline import Duty, Past, Stopover
from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.rules.breaks import break_window, needs_break, with_break
from instances.rules.itinerary import break_leg, itinerary


class Outset(NamedTuple):
    place: int
    free: float
    """From when a break could start."""
    ready: float
    """From when the caregiver could drive on."""
    under_way: bool = False
    rested: bool = False
    """The break has begun, is not due, or can no longer start."""


def outset(problem: Problem, day: int, caregiver: int, turn: int = 0) -> Outset:
    """Where and when the open part of a route begins."""
    past, person = problem.past, problem.caregivers[caregiver]
    now = past.moment.now(day) if past else -inf
    begun = begun_route(problem, (day, caregiver, turn))
    if past is None or begun is None:
        shift = problem.shift_at(day, caregiver, turn)
        return Outset(shift.depot, max(now, shift.start), max(now, shift.start))
    trip = itinerary(problem, begun._replace(break_start=None))
    place, driven = _whereabouts(problem, past, begun)
    free = (trip.ends[-1] if begun.cares else trip.depart) + driven
    ready = free + problem.settings.buffer_minutes * bool(begun.cares)
    if begun.break_start is not None and break_leg(begun, trip.ends) == len(begun.cares):
        ready = max(ready, begun.break_start) + person.break_minutes
    too_late = max(free, now) > break_window(person, trip.depart)[1] + TOLERANCE
    if person.break_after_minutes is not None:  # until it is due, being home in time avoids it
        has_been_home = place < len(problem.depots) and now - free >= person.break_minutes
        excused = too_late and (has_been_home or needs_break(person, trip))
    else:
        optional = problem.settings.missed_break_cost is not None
        excused = too_late or (trip.depart > person.break_earliest + TOLERANCE and not optional)
    rested = begun.break_start is not None or excused
    return Outset(place, max(free, now), max(ready, now), True, rested)


def begun_route(problem: Problem, duty: Duty) -> Route | None:
    """A shift's route as far as it is fixed. It has no stops if it was turned back before any."""
    if (past := problem.past) is None:
        return None
    if duty in past.routes or duty not in past.stopovers:
        return past.routes.get(duty)
    day, caregiver, turn = duty
    return Route(day, caregiver, problem.caregivers[caregiver].vehicle, (), (), None, turn)


def _whereabouts(problem: Problem, past: Past, begun: Route) -> tuple[int, float]:
    """Where the caregiver is, and the minutes that they drove from their last stop to there."""
    way = [problem.place_of(begun.cares[-1]) if begun.cares else problem.shift_of(begun).depot]
    since = begun.starts[-1] if begun.cares else -inf
    way += [one.place for one in past.stopovers.get(begun.duty, ()) if one.minute > since]
    minutes = sum(problem.travel.leg(*leg)[1] for leg in pairwise(way))
    return way[-1], minutes / problem.vehicles[begun.vehicle].speed_factor


def with_stopovers(problem: Problem, stopovers: Mapping[Duty, Sequence[Stopover]]) -> Problem:
    """The problem whose past has these, and whose travel has a place for each that needs one."""
    assert problem.past
    travel, placed = problem.travel, {}
    for duty, own in stopovers.items():
        begun, found = problem.past.routes.get(duty), list[Stopover]()
        stops = zip(begun.starts, map(problem.place_of, begun.cares), strict=True) if begun else ()
        passed = [(-inf, problem.shift_at(*duty).depot), *stops]
        for stopover in own:
            place = stopover.toward
            if stopover.share < 1:
                _, origin = max(stop for stop in passed if stop[0] < stopover.minute)
                place, travel = len(travel), travel.with_place(origin, place, stopover.share)
            found.append(stopover._replace(place=place))
            passed.append((stopover.minute, place))
        placed[duty] = tuple(found)
    return replace(problem, travel=travel, past=replace(problem.past, stopovers=placed))


def without_past(problem: Problem) -> Problem:
    """As a run stores its instance."""
    travel = problem.travel.of_first(len(problem.depots) + len(problem.patients))
    return replace(problem, travel=travel, past=None, baseline=None)


def continued(problem: Problem, route: Route) -> Route:
    """The open stops of a route, put behind its past and given the break that is still due.

    Their own `break_start` only says which leg is wished for, and whether an optional one is taken.
    """
    past, wished = problem.past, route.break_start
    begun = past.routes.get(route.duty) if past else None
    if begun:
        route = begun._replace(cares=begun.cares + route.cares, starts=begun.starts + route.starts)
    start = outset(problem, *route.duty)
    if start.rested or (wished is None and problem.settings.missed_break_cost is not None):
        return route
    route, leg = route._replace(break_start=None), None
    if wished is not None:
        leg = break_leg(route._replace(break_start=wished), itinerary(problem, route).ends)
    return with_break(problem, route, start.free, leg) or route


def known_faces(problem: Problem) -> dict[int, list[int]]:
    """The caregivers that each patient has met, in the order of the days that they first came."""
    faces: dict[int, list[int]] = defaultdict(list)
    for route in sorted(problem.past.plan) if problem.past else ():
        for care in route.cares:
            if route.caregiver not in (met := faces[problem.cares[care].patient]):
                met.append(route.caregiver)
    return faces


def team_for(problem: Problem, patient: int, faces: Sequence[int]) -> str:
    """The team that a patient stays with. The faces disagree only if the teams were changed."""
    return problem.patients[patient].team or problem.caregivers[faces[0]].team
