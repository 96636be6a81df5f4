"""Which plans make the front, and which of them to recommend."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from instances.model.problem import Problem
from instances.rules.score import Score, fair_share_shortfalls

SAME = 2e-6
"""Costs, kg of CO2 or utilisations this close differ only by rounding."""

CARBON_PRICE = 0.25
"""What the recommended plan may spend to save a kg of CO2, where cost is money."""

Point = tuple[float, float]
"""Cost and CO2."""


def best_plans(problem: Problem, scores: Sequence[Score]) -> list[int]:
    """Positions of the plans to hand out, cheapest first.

    Pinned care-days come first, then the others that are required, and then the fair share.
    Of equal points, the one with the least waiting stays, and then the best balanced.
    """
    priorities = sorted({care.priority for care in problem.cares}, reverse=True)

    def rank(scored: Score) -> tuple[int, ...]:
        required = [(care, day) for day, care in scored.unserved]
        required = [task for task in required if not problem.is_optional(*task)]
        pinned = sum(problem.pinned(*task) is not None for task in required)
        left_out = Counter(problem.cares[care].priority for care, _ in required)
        return (pinned, *(left_out[level] for level in priorities), not is_fair(problem, scored))

    ranks = [rank(scored) for scored in scores]
    best = min(ranks)
    kept = [index for index in range(len(scores)) if ranks[index] == best]
    kept.sort(key=lambda i: (round(sum(scores[i].waiting), 3), -min(scores[i].utilisations)))
    return [kept[i] for i in non_dominated([(scores[i].cost, scores[i].co2) for i in kept])]


def recommended(problem: Problem, front: Sequence[Point], objective: str | None = None) -> int:
    """The position of the plan to recommend, in a front that is sorted cheapest first."""
    if objective == "cost":
        return 0
    if objective == "co2":
        return len(front) - 1
    if not problem.has_prices:
        return knee(front)
    # A knee ignores units: where an hour is paid for, it may spend thousands to save a few kg.
    return min(range(len(front)), key=lambda i: front[i][0] + CARBON_PRICE * front[i][1])


def is_fair(problem: Problem, scored: Score) -> bool:
    return max(fair_share_shortfalls(problem, scored.utilisations)) <= SAME


def non_dominated(points: Sequence[Point]) -> list[int]:
    """Positions of the points that none dominates or repeats, cheapest first."""
    kept: list[int] = []
    for index in sorted(range(len(points)), key=lambda i: [round(x, 6) for x in points[i]]):
        cost, co2 = points[index]
        if kept and co2 > points[kept[-1]][1] - SAME:
            continue
        if kept and cost < points[kept[-1]][0] + SAME:
            kept.pop()
        kept.append(index)
    return kept


def knee(front: Sequence[Point]) -> int:
    """The point furthest below the line between the ends of a sorted front, else the cheapest."""
    if len(front) < 3:
        return 0
    (least_cost, most_co2), (most_cost, least_co2) = front[0], front[-1]
    heights = [
        (cost - least_cost) / (most_cost - least_cost) + (co2 - least_co2) / (most_co2 - least_co2)
        for cost, co2 in front
    ]
    return min(range(len(front)), key=lambda index: round(heights[index], 9))
