"""The rules on vehicles and patients that take the whole plan to judge."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from ghhc_dist.checker.violation import Violation, breach
from instances.model.plan import Plan
from instances.model.problem import Problem


def week_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    yield from _continuity(problem, plan)
    if problem.settings.shared_vehicles:
        yield from _fleet(problem, plan)


def _continuity(problem: Problem, plan: Plan) -> Iterator[Violation]:
    faces: dict[int, set[int]] = defaultdict(set)
    for route in plan:
        for care in route.cares:
            faces[problem.cares[care].patient].add(route.caregiver)
    for index, seen in sorted(faces.items()):
        patient, limit = problem.patients[index], problem.face_limit(index)
        if len(seen) > limit:
            message = f"{patient.id} sees {len(seen)} caregivers, at most {limit} allowed"
            yield breach(problem, "continuity", message)
        if not problem.has_teams:
            continue
        teams = {problem.caregivers[caregiver].team for caregiver in seen}
        if patient.team and teams != {patient.team}:
            yield breach(problem, "team", f"{patient.id} is served outside team {patient.team}")
        elif len(teams) > 1:
            yield breach(problem, "team", f"{patient.id} is served by {len(teams)} teams")


def _fleet(problem: Problem, plan: Plan) -> Iterator[Violation]:
    owned = Counter((person.depot, person.vehicle) for person in problem.caregivers)
    drivers = sorted({(route.day, route.caregiver, route.vehicle) for route in plan})
    used = Counter((day, problem.caregivers[who].depot, vehicle) for day, who, vehicle in drivers)
    for (day, depot, vehicle), count in used.items():
        if count > owned[depot, vehicle]:
            message = (
                f"{count} caregivers from {problem.depots[depot].id} drive "
                f"{problem.vehicles[vehicle].id}, and it has {owned[depot, vehicle]}"
            )
            yield breach(problem, "vehicle", message, day)
