"""Fronts: the non-dominated plans of the best tier, in the order of the first axis."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import moocore
import numpy as np

from islands.nsga2.individual import Individual, Weights


def non_dominated(individuals: Iterable[Individual]) -> list[Individual]:
    """Of plans at one point, the first is kept."""
    front: list[Individual] = []
    for candidate in sorted(individuals, key=lambda one: (one.tier, one.point)):
        if front and candidate.tier != front[0].tier:
            break
        if not front or candidate.point[1] < front[-1].point[1]:
            front.append(candidate)
    return front


def leaders(individuals: Iterable[Individual], count: int) -> list[Individual]:
    """The best on the first axis, each at another point."""
    distinct: dict[tuple[float, ...], Individual] = {}
    for one in individuals:
        distinct.setdefault((*one.tier, *one.point), one)
    return [distinct[key] for key in sorted(distinct)[:count]]


def thinned(front: Sequence[Individual], size: int) -> list[Individual]:
    """Drop the most crowded plan until `size` are left. Both ends stay."""
    kept = list(front)
    if len(kept) <= max(size, 2):
        return kept
    (left, top), (right, bottom) = kept[0].point, kept[-1].point
    places = [one.point[0] / (right - left) - one.point[1] / (top - bottom) for one in kept]
    gaps = [after - before for before, after in pairwise(places)]
    while len(kept) > max(size, 2):
        room = [before + after + min(before, after) for before, after in pairwise(gaps)]
        crowded = room.index(min(room))
        del kept[crowded + 1]
        gaps[crowded : crowded + 2] = [gaps[crowded] + gaps[crowded + 1]]
    return kept


def hypervolume(front: Sequence[Individual], reference: Sequence[float]) -> float:
    """The share of the box between the origin and the reference that the front dominates."""
    points = np.array([one.point for one in front]) / reference
    return float(moocore.hypervolume(points, ref=[1.0, 1.0]))


def along(one: Individual, other: Individual) -> Weights:
    """The weights under which two plans of a front are equally good."""
    first, second = np.abs(np.subtract(one.point, other.point))
    return Weights(1.0, float(first / second))
