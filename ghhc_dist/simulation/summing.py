"""From a played plan to its figures."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean

import numpy as np

from ghhc_dist.runs.schemas import Row
from ghhc_dist.simulation.week import Chance, Times, play
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.fit import minutes_over
from instances.rules.itinerary import itinerary


def punctuality(
    problem: Problem, plan: Plan, chance: Chance, grace: float
) -> tuple[Row, list[Row]]:
    """The plan's figures, and its visits with the riskiest first."""
    risks: list[Row] = []
    overtime_shares = []
    by_day: dict[int, Times] = defaultdict(lambda: np.zeros(chance.samples))
    worked: dict[int, Times] = defaultdict(lambda: np.zeros(chance.samples))
    for route, starts, back, workload in play(problem, plan, chance):
        person = problem.caregivers[route.caregiver]
        late = minutes_over(problem.shift_of(route), back)
        over = _excess(np.maximum(late, workload - person.max_daily_minutes))
        by_day[route.caregiver] += over
        worked[route.caregiver] += workload - itinerary(problem, route).workload
        overtime_shares.append(np.mean(over > 0))
        for index, planned in zip(route.cares, route.starts, strict=True):
            if index in starts:
                risks.append(
                    {"day": DAYS[route.day], "caregiver_id": person.id}
                    | _risk(problem, index, planned, starts[index], grace)
                )
    for route in plan:
        if route.caregiver in worked:
            worked[route.caregiver] += itinerary(problem, route).workload
    overtime = sum(
        np.maximum(over, _excess(worked[who] - problem.caregivers[who].max_weekly_minutes)).mean()
        for who, over in by_day.items()
    )
    cares = list({(risk["day"], risk["care_id"]): risk for risk in risks}.values())

    def mean(column: str) -> float:
        return fmean(care[column] for care in cares) if cares else 0.0

    figures = {
        "on_time_share": 1 - mean("late_probability"),
        "in_window_share": 1 - mean("outside_window_probability"),
        "mean_late_minutes": mean("mean_delay_minutes"),
        "overtime_minutes": float(overtime),
        "overtime_share": fmean(overtime_shares) if overtime_shares else 0.0,
    }
    risks.sort(key=lambda risk: (-risk["late_probability"], -risk["mean_delay_minutes"]))
    return figures, risks


def _excess(minutes: Times) -> Times:
    return np.where(minutes > TOLERANCE, minutes, 0.0)


def _risk(problem: Problem, index: int, planned: float, starts: Times, grace: float) -> Row:
    care, delays = problem.cares[index], starts - planned
    return {
        "care_id": care.id,
        "patient_id": problem.patients[care.patient].id,
        "start": planned,
        "late_probability": float(np.mean(delays > grace)),
        "outside_window_probability": float(np.mean(starts > care.latest + TOLERANCE)),
        "mean_delay_minutes": float(delays.mean()),
    }
