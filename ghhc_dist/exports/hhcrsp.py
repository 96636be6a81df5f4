"""The solution format of the public HHCRSP benchmark."""

from __future__ import annotations

import json
from pathlib import Path

from ghhc_dist.errors import OptionError
from ghhc_dist.runs.plans import plans_of, problem_of
from ghhc_dist.runs.result import Result
from instances.io.formats.solutions import service_of
from instances.model.plan import Plan, Route
from instances.model.problem import Problem


def write(result: Result, solution_id: int, path: Path) -> None:
    problem, plan = one_day(result, solution_id, "hhcrsp")
    stops = {route.caregiver: _locations(problem, route) for route in plan}
    solution = {
        "routes": [
            {"caregiver_id": person.id, "locations": stops.get(index, [])}
            for index, person in enumerate(problem.caregivers)
        ],
        "global_ordering": patients_by_start(problem, plan),
    }
    path.write_text(json.dumps(solution, indent=2) + "\n", encoding="utf-8")


def one_day(result: Result, solution_id: int, format: str) -> tuple[Problem, Plan]:
    problem = problem_of(result)
    if (days := len(problem.days)) > 1:
        raise OptionError(f"the {format} format holds one day, and this run has {days}")
    plan = plans_of(result)[solution_id]
    if len({route.caregiver for route in plan}) < len(plan):
        raise OptionError(f"the {format} format holds one route a caregiver, and no split shift")
    return problem, plan


def patients_by_start(problem: Problem, plan: Plan) -> list[str]:
    visits = sorted(
        (start, problem.cares[care].patient)
        for route in plan
        for care, start in zip(route.cares, route.starts, strict=True)
    )
    return list(dict.fromkeys(problem.patients[who].id for _, who in visits))


def _locations(problem: Problem, route: Route) -> list[dict[str, object]]:
    """The format's arrival is the start of the service."""
    return [
        {
            "patient_id": problem.patients[problem.cares[care].patient].id,
            "service_id": service_of(problem, care),
            "arrival_time": start,
            "departure_time": start + problem.duration(care, route.day),
        }
        for care, start in zip(route.cares, route.starts, strict=True)
    ]
