"""From a plan to its staffing problem, and back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from functools import cache
from math import isclose

from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.rules.fit import taken_over
from instances.rules.itinerary import itinerary
from stage2.staffing import Group, Holders, Staffing, binding_groups, merged

ROUNDING = TOLERANCE / 2
"""Half of what the checker forgives, which leaves the other half to the written times."""


def staffing_of(problem: Problem, plan: Plan, pinned: Collection[int] = ()) -> Staffing:
    """The plan's own assignment is always allowed: a limit that it passes moves up to it."""
    trips = [itinerary(problem, route._replace(break_start=None)) for route in plan]
    loads = [0.0] * len(problem.caregivers)
    routes_of: dict[int, set[int]] = defaultdict(set)
    for index, route in enumerate(plan):
        loads[route.caregiver] += trips[index].workload
        for care in route.cares:
            routes_of[problem.cares[care].patient].add(index)

    teams = [person.team for person in problem.caregivers]
    fixed, groups, team_groups = set(pinned), [], []
    for patient, routes in routes_of.items():
        faces = {plan[index].caregiver for index in routes}
        groups.append(Group(frozenset(routes), max(problem.face_limit(patient), len(faces))))
        if problem.has_teams and len({teams[person] for person in faces}) > 1:
            fixed |= routes
        elif problem.has_teams and len(routes) > 1:
            team_groups.append(frozenset(routes))

    @cache
    def may_take(index: int, caregiver: int) -> bool:
        if caregiver == plan[index].caregiver:
            return True
        return index not in fixed and _may_drive(problem, plan[index], caregiver)

    return Staffing(
        days=[route.day for route in plan],
        workloads=[trip.workload for trip in trips],
        may_take=may_take,
        contracts=list(problem.contract_minutes),
        weekly_limits=[
            max(person.max_weekly_minutes, load) + ROUNDING
            for person, load in zip(problem.caregivers, loads, strict=True)
        ],
        groups=binding_groups(groups),
        teams=teams,
        team_groups=merged(team_groups),
        fair_share=problem.settings.fair_share,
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


def _may_drive(problem: Problem, route: Route, caregiver: int) -> bool:
    """Whether the route keeps every rule of a single day, and its cost, with this caregiver."""
    return taken_over(problem, route, caregiver, ROUNDING) is not None and isclose(
        sum(problem.preference_cost(caregiver, care) for care in route.cares),
        sum(problem.preference_cost(route.caregiver, care) for care in route.cares),
    )
