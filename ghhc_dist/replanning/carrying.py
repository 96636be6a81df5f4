"""Carries an earlier plan over to the new instance, as far as it still keeps the rules."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from ghhc_dist.checker import violations
from ghhc_dist.replanning.blame import plainly_unfit, suspects
from ghhc_dist.replanning.hours import shift_for
from ghhc_dist.replanning.merging import Positions
from instances.editing import EditablePlan
from instances.editing.routes import behind_its_past, fixed_stops, with_stops
from instances.model.baseline import Baseline, Duty, Prices, Promise, Task
from instances.model.plan import Plan, Route, without_tasks
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.owed import settled


def baseline_for(
    problem: Problem, old: Problem, plan: Plan, prices: Prices, finished: frozenset[Duty]
) -> Baseline:
    """`plan` is in the terms of `old`."""
    at, closed = Positions(problem), settled(problem)
    promises: dict[Task, Promise] = {}
    acquaintances: dict[int, frozenset[int]] = defaultdict(frozenset)
    stops: dict[Duty, dict[int, float]] = defaultdict(dict)
    origins: dict[Duty, Route] = {}
    for route in sorted(plan, key=lambda route: route.duty):
        caregiver = at.caregivers.get(old.caregivers[route.caregiver].id)
        visitors = frozenset(() if caregiver is None else (caregiver,))
        shifts = () if caregiver is None else problem.shifts_on(route.day, caregiver)
        for before, start in zip(route.cares, route.starts, strict=True):
            patient = at.patients.get(old.patients[old.cares[before].patient].id)
            if patient is not None:
                acquaintances[patient] |= visitors
            care = at.cares.get(old.cares[before].id)
            if care is None or route.day not in problem.cares[care].days:
                continue
            task = route.day, care
            others = promises[task].caregivers if task in promises else frozenset()
            promises[task] = Promise(start, visitors | others)
            shift = shift_for(shifts, old.shift_of(route), start) if shifts else None
            if shift and (duty := (shift.day, shift.caregiver, shift.turn)) not in finished:
                origins.setdefault(duty, route)
                stops[duty] |= {} if task in closed else {care: start}
    for patient, caregiver in problem.history:
        acquaintances[patient] |= {caregiver}
    carried = []
    for (day, who, turn), route in origins.items():
        vehicle = at.vehicles.get(old.vehicles[route.vehicle].id, problem.caregivers[who].vehicle)
        own = stops[day, who, turn]
        cares = tuple(sorted(own, key=lambda care: round(own[care], 3)))
        starts = tuple(own[care] for care in cares)
        carried.append(Route(day, who, vehicle, cares, starts, route.break_start, turn))
    vehicles = _vehicles(problem, carried)
    start_plan = _pruned(problem, carried, vehicles)
    return Baseline(start_plan, promises, dict(acquaintances), prices, vehicles, finished, closed)


def whole_week(
    problem: Problem,
    routes: Iterable[Route],
    vehicles: Mapping[Duty, int],
    earlier: Iterable[Route],
) -> Plan:
    """The past, and behind it routes of open stops. Breaks stay as `earlier` where they can."""
    breaks, past = {route.duty: route.break_start for route in earlier}, problem.past
    week = dict(past.routes) if past else {}
    open_parts = {
        duty: route._replace(cares=(), starts=(), break_start=breaks.get(duty))
        for duty, route in week.items()
        if past and route.day >= past.moment.day
    }
    open_parts |= {route.duty: route for route in routes}
    for duty, route in open_parts.items():
        driven = route._replace(vehicle=_vehicle(problem, duty, vehicles))
        week[duty] = behind_its_past(problem, driven, breaks.get(duty))
    return tuple(week[duty] for duty in sorted(week))


def _vehicles(problem: Problem, carried: list[Route]) -> dict[Duty, int]:
    """A route that has begun keeps its vehicle. Where they are shared, so do the others."""
    begun = problem.past.plan if problem.past else ()
    driven = {route.duty: route.vehicle for route in begun}
    if not problem.settings.shared_vehicles:
        return driven
    people = problem.caregivers
    parked = Counter((day, p.depot, p.vehicle) for day in range(len(DAYS)) for p in people)
    taken = {(day, who, kind) for (day, who, _), kind in driven.items()}
    parked.subtract((day, people[who].depot, kind) for day, who, kind in taken)
    for_the_day = {(route.day, route.caregiver): route.vehicle for route in begun}
    wishes = [(route.day, route.caregiver, route.vehicle) for route in carried if route.cares]
    drivers = [(day, who) for day in problem.days for who in range(len(people))]
    wishes += [(day, who, people[who].vehicle) for day, who in drivers]
    wishes += [(*driver, kind) for driver in drivers for kind in range(len(problem.vehicles))]
    for day, who, kind in wishes:
        if (day, who) not in for_the_day and parked[day, people[who].depot, kind] > 0:
            parked[day, people[who].depot, kind] -= 1
            for_the_day[day, who] = kind
    duties = ((shift.day, shift.caregiver, shift.turn) for shift in problem.shifts)
    return {duty: for_the_day[duty[:2]] for duty in duties if duty[:2] in for_the_day} | driven


def _pruned(problem: Problem, carried: list[Route], vehicles: Mapping[Duty, int]) -> Plan:
    """All visits under suspicion are taken out. Then each is let back that breaks nothing."""
    routes, unfit, out = carried, plainly_unfit(problem, carried), set[Task]()
    while True:
        routes = [kept for route in routes if (kept := without_tasks(route, unfit)).cares]
        plan = whole_week(problem, routes, vehicles, carried)
        if not (routes and (found := violations(problem, plan))):
            break
        out |= (unfit := suspects(problem, routes, found))
    if not out:
        return plan
    week, places = EditablePlan(problem, plan), defaultdict(list)
    for route in carried:
        driven = route._replace(vehicle=_vehicle(problem, route.duty, vehicles))
        for visit in route.visits:
            places[visit.day, visit.care].append((visit.start, driven))
    for day, care in sorted(out, key=lambda task: _claim(problem, task, places[task][0][0])):
        together = {care, *problem.starting_with(care, day), problem.partners.get(care, care)}
        lacking = [one for one in together if (day, one) in out and not week.visits(one, day)]
        _let_back(week, [(one, *place) for one in lacking for place in places[day, one]])
    return week.plan


def _claim(problem: Problem, task: Task, start: float) -> tuple[bool, int, int, float]:
    """Pinned visits come back first, then by priority, then the sooner ones."""
    day, care = task
    return problem.pinned(care, day) is None, -problem.cares[care].priority, day, start


def _let_back(week: EditablePlan, visits: list[tuple[int, float, Route]]) -> None:
    """Each is a care and its start, with the route that had it. It is all of them or none."""
    problem, old, new = week.problem, dict[Duty, Route](), dict[Duty, Route]()
    for care, start, was in visits:
        now = week.week(was.caregiver).route(was.duty) or was._replace(cares=(), starts=())
        route = new.get(was.duty) or old.setdefault(was.duty, now)
        stop = bisect_right(route.starts, start, fixed_stops(problem, route))
        cares = *route.cares[:stop], care, *route.cares[stop:]
        starts = *route.starts[:stop], start, *route.starts[stop:]
        new[was.duty] = with_stops(
            problem, route._replace(break_start=was.break_start), cares, starts
        )
    if not week.would_break(list(old.values()), list(new.values())):
        week.replace(list(old.values()), list(new.values()))


def _vehicle(problem: Problem, duty: Duty, vehicles: Mapping[Duty, int]) -> int:
    return vehicles.get(duty, problem.caregivers[duty[1]].vehicle)
