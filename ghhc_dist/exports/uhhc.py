"""The solution format of the public UHHC benchmark."""

from __future__ import annotations

import json
from pathlib import Path

from ghhc_dist.errors import OptionError
from ghhc_dist.exports.hhcrsp import one_day, patients_by_start
from ghhc_dist.runs.result import Result
from instances.io.formats.solutions import LUNCH, lunch_hosts, service_of
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.rules.itinerary import break_length
from instances.rules.score import score


def write(result: Result, solution_id: int, path: Path) -> None:
    solution = solution_of(*one_day(result, solution_id, "uhhc"))
    path.write_text(json.dumps(solution, indent=2) + "\n", encoding="utf-8")


def solution_of(problem: Problem, plan: Plan) -> dict[str, object]:
    """The benchmark's validator wants every caregiver, and no `locations` for an unused one."""
    stops = {route.caregiver: {"locations": _locations(problem, route)} for route in plan}
    return {
        "cost": {"objective": _plain(score(problem, plan).cost)},
        "cost_components": {},  # the key must be there; the validator works them out
        "global_ordering": patients_by_start(problem, plan),
        "routes": [
            {"caregiver_id": person.id, **stops.get(index, {})}
            for index, person in enumerate(problem.caregivers)
        ],
    }


def _locations(problem: Problem, route: Route) -> list[dict[str, object]]:
    person = problem.caregivers[route.caregiver]
    stops = [
        (
            start,
            problem.duration(care, route.day),
            problem.cares[care].patient,
            service_of(problem, care),
        )
        for care, start in zip(route.cares, route.starts, strict=True)
    ]
    if route.break_start is not None:
        if not (hosts := lunch_hosts(problem, route)):
            raise OptionError(
                f"the uhhc format has lunch at a patient's home, and {person.id}'s is on the road. "
                "Solve with the setting breaks_at_visits."
            )
        stops.append((route.break_start, break_length(problem, route), hosts[0], LUNCH))
    return [
        {
            "patient": problem.patients[patient].id,
            "service": service,
            "arrival_time": _plain(start),
            "departure_time": _plain(start + length),
        }
        for start, length, patient, service in sorted(stops, key=lambda stop: stop[0])
    ]


def _plain(number: float) -> float:
    """The validator compares exactly, so a whole number sheds its rounding error."""
    return round(number) if abs(number - round(number)) < 1e-6 else number
