"""The plan that a search starts from, in a form that outlives the order of an instance's rows."""

from __future__ import annotations

import hashlib
import json
import re
from typing import Any

from instances.model.plan import Plan, Route
from instances.model.problem import Problem

OPTION = "start_from"
"""The key of its digest, among the options of a checkpoint and of run.parquet."""

Named = list[dict[str, Any]]
"""Routes with ids in place of positions."""


def by_ids(problem: Problem, plan: Plan) -> Named:
    named = (
        route._asdict()
        | {
            "caregiver": problem.caregivers[route.caregiver].id,
            "vehicle": problem.vehicles[route.vehicle].id,
            "cares": [problem.cares[care].id for care in route.cares],
        }
        for route in plan
    )
    return sorted(named, key=lambda route: (route["day"], route["caregiver"], route["shift"]))


def by_positions(problem: Problem, named: Named) -> Plan:
    staff = {person.id: index for index, person in enumerate(problem.caregivers)}
    fleet = {vehicle.id: index for index, vehicle in enumerate(problem.vehicles)}
    cares = {care.id: index for index, care in enumerate(problem.cares)}
    routes = (
        Route(**route)._replace(
            caregiver=staff[route["caregiver"]],
            vehicle=fleet[route["vehicle"]],
            cares=tuple(cares[name] for name in route["cares"]),
            starts=tuple(route["starts"]),
        )
        for route in named
    )
    return tuple(sorted(routes, key=lambda route: route.duty))


def as_option(problem: Problem, plan: Plan | None) -> dict[str, str]:
    """Empty for a search from nothing."""
    if plan is None:
        return {}
    digest = hashlib.sha256(json.dumps(by_ids(problem, plan)).encode()).hexdigest()
    return {OPTION: f"plan {digest[:12]}"}


def is_digest(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch("plan [0-9a-f]{12}", value) is not None
