"""The figures of one run. They come from the checker and the plans, not from the solver's word."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Any

import numpy as np

from benchmarks.ledger import Row
from benchmarks.overhead import cost_of_care, minutes_of_care
from ghhc_dist.checker import violations
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import score

APART = 0.02
"""Plans count as spread out when they are this share of the front's length from each other."""


def plan_figures(problem: Problem, plans: Sequence[Plan], divisor: float = 1.0) -> Row:
    scores = [score(problem, plan) for plan in plans]
    return {
        "cost": min(one.cost for one in scores) / divisor,
        "km": min(one.km for one in scores),
        "km_and_care": min(one.km for one in scores) + minutes_of_care(problem),
        "co2_kg": min(one.co2 for one in scores),
        "overhead": min(one.cost for one in scores) - cost_of_care(problem),
        "unserved": max(
            sum(not problem.is_optional(care, day) for day, care in one.unserved) for one in scores
        ),
        "violations": sum(len(violations(problem, plan)) for plan in plans),
        "plans": len(plans),
        "front_cost": [one.cost for one in scores],
        "front_co2_kg": [one.co2 for one in scores],
        **front_spread([(one.cost, one.co2) for one in scores]),
    }


def front_spread(points: Sequence[tuple[float, float]]) -> Row:
    """Lengths run along the front, with each objective scaled to its range."""
    front = np.array(sorted(set(points)))
    if len(front) < 2:
        return {"plans_apart": 1, "widest_gap": None}
    gaps = np.hypot(*(np.diff(front, axis=0) / np.maximum(np.ptp(front, axis=0), 1e-12)).T)
    gaps /= gaps.sum()
    apart, walked = 1, 0.0
    for gap in gaps:
        walked += gap
        if walked >= APART:
            apart, walked = apart + 1, 0.0
    return {"plans_apart": apart, "widest_gap": float(gaps.max())}


def work_figures(
    history: Sequence[Mapping[str, Any]], seconds: float, cores: int, divisor: float = 1.0
) -> Row:
    """How a search of ghhc spent its time."""
    cpu = sum(row["cpu_seconds"] for row in history)
    complete = [(row["seconds"], row["best_cost"]) for row in history if not row["unserved"]]
    return {
        "search_seconds": seconds,
        "cpu_seconds": cpu,
        "steps": sum(row["steps"] for row in history),
        "kernel_share": sum(row["kernel_seconds"] for row in history) / max(cpu, 1e-9),
        "busy_share": cpu / (seconds * cores),
        **curve(complete, divisor),
    }


def curve(points: Iterable[tuple[float, float]], divisor: float = 1.0) -> Row:
    """Of (seconds, cost) pairs, those that beat all before them."""
    records, best = {}, inf
    for seconds, cost in sorted(points):
        if cost < best:
            records[float(seconds)], best = cost / divisor, cost
    return {"curve_seconds": list(records), "curve_cost": list(records.values())}


def is_sound(row: Row) -> bool:
    """Whether the run's plans serve all that is not optional, and break no rule."""
    return not (row["error"] or row["unserved"] or row["violations"])
