"""Edits to one route: its stops change, and its break follows."""

from __future__ import annotations

from collections.abc import Sequence

from instances.checker.past import moment_violations
from instances.checker.routes import route_violations
from instances.model.plan import NOISE, TOLERANCE, Route
from instances.model.problem import Problem
from instances.rules.itinerary import itinerary
from instances.rules.outset import continued, outset


def fixed_stops(problem: Problem, route: Route) -> int:
    return problem.past.fixed_stops(route) if problem.past else 0


def with_stops(
    problem: Problem, route: Route, cares: Sequence[int], starts: Sequence[float]
) -> Route:
    """The route with these stops, of which the first are those that the past has fixed."""
    if not cares:
        return route._replace(cares=(), starts=(), break_start=None)
    fixed = fixed_stops(problem, route)
    open_stops = route._replace(cares=tuple(cares[fixed:]), starts=tuple(starts[fixed:]))
    return behind_its_past(problem, open_stops, route.break_start)


def behind_its_past(problem: Problem, open_stops: Route, usual_break: float | None) -> Route:
    """The whole route, with the break that it is due: at its usual time, if it can be."""
    route = continued(problem, open_stops)
    usual = route._replace(break_start=usual_break)
    if None in (usual_break, route.break_start) or not _may_pause(problem, usual):
        return route
    trip, fresh = itinerary(problem, usual), itinerary(problem, route)
    is_longer = max(fresh.depart - trip.depart, trip.back - fresh.back) > NOISE
    return route if is_longer else usual


def _may_pause(problem: Problem, route: Route) -> bool:
    start = outset(problem, *route.duty)
    return not (
        start.rested
        or (route.break_start or 0.0) < start.free - TOLERANCE
        or any(violation.rule == "break" for violation in route_violations(problem, route))
        or (problem.past and any(moment_violations(problem, problem.past, (route,))))
    )
