"""Which plans make the front, and which of them to recommend."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from instances.model.baseline import Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.guards import guards_of
from instances.rules.objectives import Point
from instances.rules.score import Score, fair_share_shortfalls

SAME = 2e-6
"""Objectives or utilisations this close differ only by rounding."""

CARBON_PRICE = 0.25
"""What the recommended plan may spend to save a kg of CO2, where cost is money."""


def best_plans(problem: Problem, plans: Sequence[Plan], scores: Sequence[Score]) -> list[int]:
    """Positions of the plans to hand out, cheapest first.

    Serving comes first, then the guards, and then the fair share, which an improved plan only
    has to keep as well as its start. Of equal points, the one with the least waiting stays, and
    then the best balanced.
    """
    guards = guards_of(problem)

    def rank(plan: Plan, scored: Score) -> tuple[float, ...]:
        oversteps = sum(one.amount for one in guards.overstepped_by(plan)) if guards else 0
        is_unfair = problem.remit is None and not is_fair(problem, scored)
        return (*left_out_by_urgency(problem, scored.unserved), round(oversteps, 6), is_unfair)

    ranks = list(map(rank, plans, scores))
    best = min(ranks)
    kept = [index for index in range(len(scores)) if ranks[index] == best]
    kept.sort(key=lambda i: (round(sum(scores[i].waiting), 3), -min(scores[i].utilisations)))
    front = [kept[i] for i in non_dominated([scores[i].point(problem.objectives) for i in kept])]
    return sorted(front, key=lambda index: scores[index].cost)


def left_out_by_urgency(problem: Problem, unserved: Iterable[Task]) -> tuple[int, ...]:
    """How many pinned care-days, and then how many required ones of each priority."""
    required = [(care, day) for day, care in unserved if not problem.is_optional(care, day)]
    pinned = sum(problem.pinned(*task) is not None for task in required)
    left_out = Counter(problem.cares[care].priority for care, _ in required)
    priorities = sorted({care.priority for care in problem.cares}, reverse=True)
    return (pinned, *(left_out[level] for level in priorities))


def recommended(problem: Problem, front: Sequence[Point], objective: str | None = None) -> int:
    """The position of the plan to recommend, in a front that is sorted cheapest first."""
    axes = problem.objectives
    if objective not in axes and "changes" in axes:
        objective = axes[0]  # whoever wants fewer changes sets a limit
    if objective in axes:
        return min(range(len(front)), key=lambda index: front[index][axes.index(objective)])
    if not weighs_carbon(problem):
        return knee(front)
    # A knee ignores units: where an hour is paid for, it may spend thousands to save a few kg.
    cost, co2 = axes.index("cost"), axes.index("co2")
    return min(range(len(front)), key=lambda i: front[i][cost] + CARBON_PRICE * front[i][co2])


def weighs_carbon(problem: Problem) -> bool:
    """Whether `CARBON_PRICE` picks the plan to recommend from a whole front."""
    return problem.has_prices and set(problem.objectives) == {"cost", "co2"}


def is_fair(problem: Problem, scored: Score) -> bool:
    return max(fair_share_shortfalls(problem, scored.utilisations)) <= SAME


def non_dominated(points: Sequence[Point]) -> list[int]:
    """Positions of the points that none dominates or repeats, along the first axis."""
    kept: list[int] = []
    for index in sorted(range(len(points)), key=lambda i: [round(x, 6) for x in points[i]]):
        first, second = points[index]
        if kept and second > points[kept[-1]][1] - SAME:
            continue
        if kept and first < points[kept[-1]][0] + SAME:
            kept.pop()
        kept.append(index)
    return kept


def knee(front: Sequence[Point]) -> int:
    """The point furthest below the line between the ends of a front, else the first."""
    if len(front) < 3:
        return 0
    points = np.array(front)
    heights = ((points - points.min(axis=0)) / np.ptp(points, axis=0)).sum(axis=1)
    return int(heights.round(9).argmin())
