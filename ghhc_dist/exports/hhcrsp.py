"""The solution format of the public HHCRSP benchmark."""

from __future__ import annotations

import json
from pathlib import Path

from ghhc_dist.errors import OptionError
from ghhc_dist.runs.plans import plans_of, problem_of
from ghhc_dist.runs.result import Result
from instances.model.plan import Route
from instances.model.problem import Problem


def write(result: Result, solution_id: int, path: Path) -> None:
    problem = problem_of(result)
    if len(problem.days) > 1:
        raise OptionError(f"the hhcrsp format holds one day, and this run has {len(problem.days)}")
    plan = plans_of(result)[solution_id]
    stops = {route.caregiver: _locations(problem, route) for route in plan}
    visits = sorted(
        (start, problem.cares[care].patient)
        for route in plan
        for care, start in zip(route.cares, route.starts, strict=True)
    )
    solution = {
        "routes": [
            {"caregiver_id": person.id, "locations": stops.get(index, [])}
            for index, person in enumerate(problem.caregivers)
        ],
        "global_ordering": list(dict.fromkeys(problem.patients[who].id for _, who in visits)),
    }
    path.write_text(json.dumps(solution, indent=2) + "\n", encoding="utf-8")


def _locations(problem: Problem, route: Route) -> list[dict[str, object]]:
    """The format's arrival is the start of the service, and a service is a care's one skill."""
    locations: list[dict[str, object]] = []
    for index, start in zip(route.cares, route.starts, strict=True):
        care = problem.cares[index]
        locations.append(
            {
                "patient_id": problem.patients[care.patient].id,
                "service_id": min(care.skills) if len(care.skills) == 1 else care.id,
                "arrival_time": start,
                "departure_time": start + problem.duration(index, route.day),
            }
        )
    return locations
