"""The part of an agency's cost that planning can change: all but the care at the lowest wage."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import ghhc_dist
from instances.model.problem import Problem


def minutes_of_care(problem: Problem) -> float:
    """With every care served."""
    return sum(
        care.duration * care.caregivers * problem.times_due(index)
        for index, care in enumerate(problem.cares)
    )


def cost_of_care(problem: Problem) -> float:
    return (
        minutes_of_care(problem) / 60 * min(person.cost_per_hour for person in problem.caregivers)
    )


@cache
def rota_overhead(week: Path, rota: Path) -> float:
    instance = ghhc_dist.read(week)
    (plan,) = ghhc_dist.check(instance, rota).plans.to_pylist()
    if plan["violations"] or plan["unserved"]:
        raise ValueError(f"{rota.name} breaks a rule or leaves a care out, so it is no yardstick")
    return float(plan["cost"]) - cost_of_care(instance.problem)
