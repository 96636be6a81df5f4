"""Aims chains at the gaps of a front.

A weighted sum finds only the corners of a front. A chain that starts at one side of a gap, and
whose weights lean towards a given value of the second axis, walks into the gap instead.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands.nsga2.individual import Individual, Weights
from islands.nsga2.pareto import along


class Errand(NamedTuple):
    start: Individual
    weights: Weights | None
    """None at an end of the front, which keeps the weights of that end."""
    target: float | None = None
    """The value of the second axis to walk to. With none, the plan is only improved."""


def errands(front: Sequence[Individual], count: int, epoch: int, wide: float) -> list[Errand]:
    """Both sides of each wide gap, in turn; where none is wide, plans to improve, in turn."""
    if len(front) == 1:
        return [Errand(front[0], None)] * count
    points = np.array([one.point for one in front])
    widths = np.hypot(*(np.diff(points, axis=0) / np.ptp(points, axis=0)).T)
    widths /= widths.sum()

    # Taking turns keeps a gap in which no plan lies from using up all the time.
    gaps = np.roll(np.argsort(-widths, kind="stable")[: (widths > wide).sum()], -epoch).tolist()
    found, first_side = [], epoch // max(1, len(gaps)) % 2
    for gap in gaps:
        for side in (first_side, 1 - first_side):
            here, there = points[gap + side, 1], points[gap + 1 - side, 1]
            target = here + (there - here) * min(0.5, wide / widths[gap])
            found.append(
                Errand(front[gap + side], along(front[gap], front[gap + 1]), float(target))
            )
    for turn in range(count - len(found)):
        index = (epoch * count + turn) % (2 * len(front))
        index = 0 if index % 2 else index // 2  # the first end is the one that is handed out
        inside = 0 < index < len(front) - 1
        weights = along(front[index - 1], front[index + 1]) if inside else None
        found.append(Errand(front[index], weights))
    return found[:count]


def neighbours(front: Sequence[Individual], one: Individual, count: int) -> tuple[Individual, ...]:
    """The plans next to one on the front. They are its close kin, so what they gained fits it."""
    place = front.index(one)
    nearest = sorted(range(len(front)), key=lambda other: abs(other - place))
    return tuple(front[other] for other in nearest[1 : 1 + count])
