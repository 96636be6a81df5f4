"""From a played plan to its figures."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean

import numpy as np

from ghhc_dist.runs.schemas import Row
from ghhc_dist.simulation.overtime import Overtime
from ghhc_dist.simulation.week import Chance, Times, play
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS


def punctuality(
    problem: Problem, plan: Plan, chance: Chance, grace: float
) -> tuple[Row, list[Row]]:
    """The plan's figures, and its visits with the riskiest first."""
    by_route: dict[Route, list[Row]] = defaultdict(list)
    overtime = Overtime(problem, plan)
    for played in play(problem, plan, chance):
        overtime.add(played)
        route = played.route
        for care, planned in dict(zip(route.cares, route.starts, strict=True)).items():
            if care in played.starts:
                risk = _risk(problem, route, care, planned, played.starts[care], grace)
                by_route[route].append(risk)
    risks = [risk for route in plan for risk in by_route[route]]
    cares = list({(risk["day"], risk["care_id"]): risk for risk in risks}.values())

    def mean(column: str) -> float:
        return fmean(care[column] for care in cares) if cares else 0.0

    figures = {
        "on_time_share": 1 - mean("late_probability"),
        "in_window_share": 1 - mean("outside_window_probability"),
        "mean_late_minutes": mean("mean_delay_minutes"),
    }
    risks.sort(key=lambda risk: (-risk["late_probability"], -risk["mean_delay_minutes"]))
    return figures | overtime.figures(), risks


def _risk(
    problem: Problem, route: Route, index: int, planned: float, starts: Times, grace: float
) -> Row:
    care, delays = problem.cares[index], starts - planned
    within = [
        (starts >= first - TOLERANCE) & (starts <= last + TOLERANCE)
        for first, last in problem.windows(index, route.day)
    ]
    return {
        "day": DAYS[route.day],
        "caregiver_id": problem.caregivers[route.caregiver].id,
        "shift": route.shift + 1,
        "care_id": care.id,
        "patient_id": problem.patients[care.patient].id,
        "start": planned,
        "late_probability": float(np.mean(delays > grace)),
        "outside_window_probability": float(np.mean(~np.any(within, axis=0))),
        "mean_delay_minutes": float(delays.mean()),
    }
