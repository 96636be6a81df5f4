"""From a plan to its staffing problem, and back."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from itertools import combinations
from math import inf, isfinite

from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.rules.cost import idle_minutes, idle_minutes_with, route_cost
from instances.rules.fit import taken_over, time_out
from instances.rules.guards import guards_of
from instances.rules.itinerary import itinerary
from instances.rules.pay import route_pay
from stage2.staffing import Group, Holders, Staffing, binding_groups, merged
from stage2.terms import ROUNDING, Stint, Terms


def takers_by_depots(problem: Problem, plan: Plan) -> list[frozenset[int]]:
    """For each route, who has a shift that day between its depots. Only they can take it."""
    people = defaultdict(set)
    for shift in problem.shifts:
        people[shift.day, shift.depot, shift.end_depot].add(shift.caregiver)
    frozen = {key: frozenset(found) for key, found in people.items()}
    shifts = map(problem.shift_of, plan)
    return [frozen.get((s.day, s.depot, s.end_depot), frozenset()) for s in shifts]


def staffing_of(problem: Problem, plan: Plan, pinned: Collection[int] = ()) -> Staffing:
    """The plan's own assignment is always allowed: a limit that it passes moves up to it."""
    trips = [(route, itinerary(problem, route)) for route in plan]
    days, workloads = [route.day for route in plan], [trip.workload for _, trip in trips]
    loads = [0.0] * len(problem.caregivers)
    routes_of: dict[int, set[int]] = defaultdict(set)
    for index, route in enumerate(plan):
        loads[route.caregiver] += workloads[index]
        for care in route.cares:
            routes_of[problem.cares[care].patient].add(index)

    idlest = inf
    if problem.settings.worst_idle_weight:
        idlest = max(idle_minutes(problem, trips).values(), default=inf)
    fixed = {*pinned, *(i for i, route in enumerate(plan) if _must_stay(problem, route, idlest))}
    teams = [person.team for person in problem.caregivers]
    groups, team_groups = list(_fleet(problem, plan)), []
    faces_count = problem.settings.cost_per_face or "faces" in problem.objectives
    for patient, routes in routes_of.items():
        faces = {plan[index].caregiver for index in routes}
        limit = 0 if faces_count else problem.face_limit(patient)
        groups.append(Group(frozenset(routes), max(limit, len(faces))))
        if problem.has_teams and len({teams[person] for person in faces}) > 1:
            fixed |= routes
        elif problem.has_teams and len(routes) > 1:
            team_groups.append(frozenset(routes))

    @cache
    def offer(index: int, caregiver: int) -> Stint | None:
        if caregiver == plan[index].caregiver:
            return _stint(problem, plan[index], inf)
        route = taken_over(problem, plan[index], caregiver, ROUNDING)
        return route and _stint(problem, route, idlest)

    def stint(index: int, caregiver: int) -> Stint:
        found = offer(index, caregiver)
        assert found is not None
        return found

    takers, guards = takers_by_depots(problem, plan), guards_of(problem)

    def may_take(index: int, caregiver: int) -> bool:
        return caregiver == plan[index].caregiver or (
            index not in fixed
            and caregiver in takers[index]
            and (guards is None or guards.lets_take_over(plan[index], caregiver))
            and offer(index, caregiver) is not None
        )

    given, split = [route.caregiver for route in plan], any(s.turn for s in problem.shifts)
    return Staffing(
        days=days,
        workloads=workloads,
        may_take=may_take,
        contracts=list(problem.contract_minutes),
        weekly_limits=[
            load + max(0.0, person.minutes_left(load, in_the_week=True)) + ROUNDING
            for person, load in zip(problem.caregivers, loads, strict=True)
        ],
        groups=binding_groups(groups),
        teams=teams,
        team_groups=merged(team_groups),
        fair_share=problem.settings.fair_share,
        terms=Terms(problem, given, days, workloads, stint, _apart(problem, plan), split),
    )


def staffed(problem: Problem, plan: Plan, holders: Holders) -> Plan:
    """The same routes in the same order, each with its new caregiver and that person's break."""
    routes = []
    for route, caregiver in zip(plan, holders, strict=True):
        if caregiver == route.caregiver:
            routes.append(route)
        else:
            taken = taken_over(problem, route, caregiver, ROUNDING)
            assert taken is not None
            routes.append(taken)
    return tuple(routes)


def _stint(problem: Problem, route: Route, idlest: float) -> Stint | None:
    """None if it would leave its shift idler than the idlest of the plan."""
    trip = itinerary(problem, route)
    if isfinite(idlest):
        idle = idle_minutes_with(problem, route, trip)
        if isfinite(idle) and idle > idlest:
            return None
    pay = route_pay(problem, route, trip)
    return Stint(time_out(route, trip), pay.minutes, route_cost(problem, route, trip, pay))


def _must_stay(problem: Problem, route: Route, idlest: float) -> bool:
    """Whether a pin names its caregiver, or its shift would be the idlest without it."""
    shift = problem.shift_of(route)
    pins = (problem.pinned(care, route.day) for care in route.cares)
    return idlest < shift.end - shift.start < inf or any(
        pin and route.caregiver in pin.caregivers for pin in pins
    )


def _fleet(problem: Problem, plan: Plan) -> Iterator[Group]:
    """On one day, a depot's shared vehicles of a type go to no more people than it has of them."""
    if not problem.settings.shared_vehicles:
        return
    owned = Counter((person.depot, person.vehicle) for person in problem.caregivers)
    driven = defaultdict(set)
    for index, route in enumerate(plan):
        driven[route.day, problem.caregivers[route.caregiver].depot, route.vehicle].add(index)
    for (_, depot, vehicle), routes in driven.items():
        drivers = {plan[index].caregiver for index in routes}
        yield Group(frozenset(routes), max(owned[depot, vehicle], len(drivers)))


def _apart(problem: Problem, plan: Plan) -> set[tuple[int, int]]:
    """The routes that share a care, cares that start together, or two partners."""
    sharing = defaultdict(set)
    for index, route in enumerate(plan):
        for care in route.cares:
            sharing[route.day, "start", problem.start_groups[route.day][care]].add(index)
            if (partner := problem.partners.get(care)) is not None:
                sharing[route.day, "pair", min(care, partner)].add(index)
    return {pair for routes in sharing.values() for pair in combinations(sorted(routes), 2)}
