"""Where the past leaves each caregiver, care and patient at the moment of replanning."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.rules.breaks import with_break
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


def outset(problem: Problem, day: int, caregiver: int) -> Outset:
    """Where and when the open part of a route begins."""
    past, person = problem.past, problem.caregivers[caregiver]
    now = -inf if past is None or day > past.moment.day else past.moment.minute
    begun = past.routes.get((day, caregiver)) if past else None
    if begun is None:
        shift = problem.shift_at(day, caregiver)
        return Outset(shift.depot, max(now, shift.start), max(now, shift.start))
    trip = itinerary(problem, begun._replace(break_start=None))
    free, ready = trip.ends[-1], trip.ends[-1] + problem.settings.buffer_minutes
    if begun.break_start is not None and break_leg(begun, trip.ends) == len(begun.cares):
        ready = max(ready, begun.break_start) + person.break_minutes
    rested = (
        begun.break_start is not None
        or trip.depart > person.break_earliest + TOLERANCE
        or max(free, now) > person.break_latest + TOLERANCE
    )
    return Outset(problem.place_of(begun.cares[-1]), max(free, now), max(ready, now), True, rested)


def continued(problem: Problem, route: Route) -> Route:
    """The open stops of a route, put behind its past and given the break that is still due."""
    past = problem.past
    begun = past.routes.get((route.day, route.caregiver)) if past else None
    if begun:
        route = begun._replace(cares=begun.cares + route.cares, starts=begun.starts + route.starts)
    start = outset(problem, route.day, route.caregiver)
    if start.rested:
        return route
    return with_break(problem, route, start.free) or route._replace(break_start=None)


def open_windows(problem: Problem) -> dict[Task, tuple[float, float]]:
    """The starts that the moment and the fixed cares leave to the other cares of that day."""
    past = problem.past
    if past is None or past.moment.day not in problem.days:
        return {}
    day, now = past.moment
    fixed = {
        care: start
        for route in past.plan
        if route.day == day
        for care, start in zip(route.cares, route.starts, strict=True)
    }
    groups = problem.start_groups[day]
    begun_groups = {groups[care] for care in fixed}
    neighbours: dict[int, list[int]] = defaultdict(list)
    followers: dict[int | None, list[int]] = defaultdict(list)
    for other in fixed:
        neighbours[problem.cares[other].patient].append(other)
        followers[problem.cares[other].after].append(other)

    windows = {}
    for index, care in enumerate(problem.cares):
        if day not in care.days or index in fixed:
            continue
        lows, highs = [now], [-inf if groups[index] in begun_groups else inf]
        for other in neighbours[care.patient]:
            if not problem.linked(index, other, day):
                lows.append(fixed[other] + problem.duration(other, day))
        if care.after is not None and care.after in fixed:
            ended = fixed[care.after] + problem.duration(care.after, day)
            lows.append(ended + care.min_gap)
            highs.append(ended + care.max_gap)
        for other in followers[index]:
            gapless = fixed[other] - problem.duration(index, day)
            lows.append(gapless - problem.cares[other].max_gap)
            highs.append(gapless - problem.cares[other].min_gap)
        windows[day, index] = max(lows), min(highs)
    return windows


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
