"""Which plans make the front, and which of them to recommend."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from instances.model.problem import Problem
from instances.rules.score import Score, fair_share_shortfalls

SAME = 2e-6
"""Costs, kg of CO2 or utilisations this close differ only by rounding."""

Point = tuple[float, float]
"""Cost and CO2."""


def best_plans(problem: Problem, scores: Sequence[Score]) -> list[int]:
    """Positions of the plans to hand out, cheapest first.

    Serving comes first and the fair share next. Of equal points, the best balanced one stays.
    """
    priorities = sorted({care.priority for care in problem.cares}, reverse=True)

    def rank(scored: Score) -> tuple[int, ...]:
        left_out = Counter(problem.cares[care].priority for _, care in scored.unserved)
        return (*(left_out[level] for level in priorities), not is_fair(problem, scored))

    ranks = [rank(scored) for scored in scores]
    best = min(ranks)
    kept = [index for index in range(len(scores)) if ranks[index] == best]
    kept.sort(key=lambda index: -min(scores[index].utilisations))
    return [kept[i] for i in non_dominated([(scores[i].cost, scores[i].co2) for i in kept])]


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
