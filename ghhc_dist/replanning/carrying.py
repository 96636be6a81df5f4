"""Carries an earlier plan over to the new instance, as far as it still keeps the rules."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import inf

from ghhc_dist.checker import Violation, violations
from ghhc_dist.checker.past import moment_violations
from ghhc_dist.checker.routes import route_violations
from ghhc_dist.replanning.merging import Positions
from instances.model.baseline import Baseline, Duty, Prices, Promise, Task
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.fit import leaves_early
from instances.rules.itinerary import itinerary
from instances.rules.outset import continued, known_faces, open_windows, outset, team_for


def baseline_for(
    problem: Problem, old: Problem, plan: Plan, prices: Prices, finished: frozenset[Duty]
) -> Baseline:
    """`plan` is in the terms of `old`."""
    at, settled = Positions(problem), _settled(problem)
    promises: dict[Task, Promise] = {}
    acquaintances: dict[int, frozenset[int]] = defaultdict(frozenset)
    carried = []
    for route in plan:
        caregiver = at.caregivers.get(old.caregivers[route.caregiver].id)
        crew, stops = frozenset(() if caregiver is None else (caregiver,)), {}
        for before, start in zip(route.cares, route.starts, strict=True):
            patient = at.patients.get(old.patients[old.cares[before].patient].id)
            if patient is not None:
                acquaintances[patient] |= crew
            care = at.cares.get(old.cares[before].id)
            if care is not None and route.day in problem.cares[care].days:
                task = route.day, care
                others = promises[task].caregivers if task in promises else frozenset()
                promises[task] = Promise(start, crew | others)
                if task not in settled:
                    stops[care] = start
        if caregiver is not None and (route.day, caregiver) not in finished:
            own = problem.caregivers[caregiver].vehicle
            vehicle = at.vehicles.get(old.vehicles[route.vehicle].id, own)
            cares, starts = tuple(stops), tuple(stops.values())
            carried.append(Route(route.day, caregiver, vehicle, cares, starts, route.break_start))
    vehicles = _vehicles(problem, carried)
    start_plan = _pruned(problem, carried, vehicles)
    return Baseline(start_plan, promises, dict(acquaintances), prices, vehicles, finished, settled)


def whole_week(
    problem: Problem,
    routes: Iterable[Route],
    vehicles: Mapping[Duty, int],
    earlier: Iterable[Route],
) -> Plan:
    """The past, and behind it routes of open stops. Breaks stay as `earlier` where they can."""
    breaks = {(route.day, route.caregiver): route.break_start for route in earlier}
    week = dict(problem.past.routes) if problem.past else {}
    today = problem.past and problem.past.moment.day
    open_parts = {d: r._replace(cares=(), starts=()) for d, r in week.items() if r.day == today}
    open_parts |= {(route.day, route.caregiver): route for route in routes}
    for duty, route in open_parts.items():
        own = problem.caregivers[route.caregiver].vehicle
        week[duty] = continued(problem, route._replace(vehicle=vehicles.get(duty, own)))
        usual = week[duty]._replace(break_start=breaks.get(duty))
        if None not in (usual.break_start, week[duty].break_start) and _may_pause(problem, usual):
            week[duty] = usual
    return tuple(sorted(week.values()))


def _may_pause(problem: Problem, route: Route) -> bool:
    start = outset(problem, route.day, route.caregiver)
    return not (
        start.rested
        or (route.break_start or 0.0) < start.free - TOLERANCE
        or any(violation.rule == "break" for violation in route_violations(problem, route))
        or (problem.past and any(moment_violations(problem, problem.past, (route,))))
    )


def missed(problem: Problem) -> Iterator[Task]:
    """The cares that were not made, and whose time is over."""
    if (past := problem.past) is None:
        return
    for index, care in enumerate(problem.cares):
        over = (day for day in care.days if day < past.moment.day)
        yield from ((day, index) for day in over if (day, index) not in past.durations)
    for task, (low, high) in open_windows(problem).items():
        care = problem.cares[task[1]]
        latest = problem.last_start(task[1], task[0])
        if max(low, care.earliest) > min(high, latest) + TOLERANCE:
            yield task


def _settled(problem: Problem) -> frozenset[Task]:
    return frozenset([*problem.past.durations, *missed(problem)] if problem.past else ())


def _vehicles(problem: Problem, carried: list[Route]) -> dict[Duty, int]:
    """A route that has begun keeps its vehicle. Where they are shared, so do the others."""
    begun = problem.past.plan if problem.past else ()
    driven = {(route.day, route.caregiver): route.vehicle for route in begun}
    if not problem.settings.shared_vehicles:
        return driven
    people = problem.caregivers
    parked = Counter((day, p.depot, p.vehicle) for day in range(len(DAYS)) for p in people)
    parked.subtract((day, people[who].depot, kind) for (day, who), kind in driven.items())
    wishes = [((route.day, route.caregiver), route.vehicle) for route in carried if route.cares]
    duties = [(day, who) for day in problem.days for who in range(len(people))]
    wishes += [(duty, people[duty[1]].vehicle) for duty in duties]
    wishes += [(duty, kind) for duty in duties for kind in range(len(problem.vehicles))]
    for (day, who), kind in wishes:
        if (day, who) not in driven and parked[day, people[who].depot, kind] > 0:
            parked[day, people[who].depot, kind] -= 1
            driven[day, who] = kind
    return driven


def _pruned(problem: Problem, carried: list[Route], vehicles: Mapping[Duty, int]) -> Plan:
    at, routes = Positions(problem), carried
    unfit = {*_outside_windows(problem, routes), *_faces_too_many(problem, routes)}
    while True:
        routes = [kept for route in routes if (kept := _without(route, unfit)).cares]
        plan = whole_week(problem, routes, vehicles, carried)
        found = violations(problem, plan)
        tasks = {(route.day, care) for route in routes for care in route.cares}
        if not found or not tasks:
            return plan
        unfit = {task for one in found for task in _blamed(problem, at, routes, one)} & tasks
        unfit = unfit or tasks


def _without(route: Route, tasks: set[Task]) -> Route:
    kept = [stop for stop, care in enumerate(route.cares) if (route.day, care) not in tasks]
    cares = tuple(route.cares[stop] for stop in kept)
    return route._replace(cares=cares, starts=tuple(route.starts[stop] for stop in kept))


def _outside_windows(problem: Problem, routes: list[Route]) -> Iterator[Task]:
    windows = open_windows(problem)
    for route in routes:
        for care, start in zip(route.cares, route.starts, strict=True):
            low, high = windows.get((route.day, care), (-inf, inf))
            if not low - TOLERANCE <= start <= high + TOLERANCE:
                yield route.day, care


def _faces_too_many(problem: Problem, routes: list[Route]) -> Iterator[Task]:
    """A patient keeps the faces that they have met, and then those with the most visits."""
    visits: dict[tuple[int, int], list[Task]] = defaultdict(list)
    for route in routes:
        for care in route.cares:
            visits[problem.cares[care].patient, route.caregiver].append((route.day, care))
    faces = known_faces(problem)
    for (patient, caregiver), tasks in sorted(visits.items(), key=lambda pair: -len(pair[1])):
        seen, team = faces[patient], problem.caregivers[caregiver].team
        outsider = problem.has_teams and team != team_for(problem, patient, [*seen, caregiver])
        if outsider or (caregiver not in seen and len(seen) >= problem.face_limit(patient)):
            yield from tasks
        elif caregiver not in seen:
            seen.append(caregiver)


def _blamed(
    problem: Problem, at: Positions, routes: list[Route], violation: Violation
) -> Iterator[Task]:
    """The care that a violation names, or else one at the end of the route that is too long."""
    day = None if violation.day is None else DAYS.index(violation.day)
    if violation.care_id is not None and day is not None:
        yield day, at.cares[violation.care_id]
        return
    caregiver = at.caregivers.get(violation.caregiver_id or "")
    own = [route for route in routes if route.caregiver == caregiver and day in (None, route.day)]
    if own:
        route = max(own)
        begun = problem.past and problem.past.fixed_stops(route)
        too_early = not begun and leaves_early(problem.shift_of(route), itinerary(problem, route))
        yield route.day, route.cares[0 if too_early else -1]
