"""Where the past leaves each caregiver and patient at the moment of replanning."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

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
    begun = past.routes.get((day, caregiver, turn)) if past else None
    if begun is None:
        shift = problem.shift_at(day, caregiver, turn)
        return Outset(shift.depot, max(now, shift.start), max(now, shift.start))
    trip = itinerary(problem, begun._replace(break_start=None))
    free, ready = trip.ends[-1], trip.ends[-1] + problem.settings.buffer_minutes
    if begun.break_start is not None and break_leg(begun, trip.ends) == len(begun.cares):
        ready = max(ready, begun.break_start) + person.break_minutes
    too_late = max(free, now) > break_window(person, trip.depart)[1] + TOLERANCE
    if person.break_after_minutes is not None:  # until it is due, being home in time avoids it
        excused = too_late and needs_break(person, trip)
    else:
        optional = problem.settings.missed_break_cost is not None
        excused = too_late or (trip.depart > person.break_earliest + TOLERANCE and not optional)
    rested = begun.break_start is not None or excused
    return Outset(problem.place_of(begun.cares[-1]), max(free, now), max(ready, now), True, rested)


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
