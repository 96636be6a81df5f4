"""Where patients live, and how they fall into territories of equal work."""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

DISTRICT_KM = 25.0
DISTRICT_PATIENTS = 200
VILLAGE_PATIENTS = 25
VILLAGE_KM = 1.2


def scatter(
    rng: np.random.Generator, count: int, clustering: float, side: float | None = None
) -> Floats:
    """Homes in a square. By default it grows past one district so as to keep its density."""
    side = side or DISTRICT_KM * sqrt(max(1.0, count / DISTRICT_PATIENTS))
    homes = rng.uniform(0, side, (count, 2))
    villages = rng.uniform(0, side, (max(3, count // VILLAGE_PATIENTS), 2))
    in_village = rng.choice(villages, count) + rng.normal(0, VILLAGE_KM, (count, 2))
    return np.where(rng.random((count, 1)) < clustering, in_village, homes)


def territories(
    homes: Floats, work: Floats, members: Indices, shares: Sequence[int]
) -> list[Indices]:
    """Cut `members` across their longer side, again and again, into work of the given shares."""
    if len(shares) == 1 or not len(members):
        return [members] * len(shares)
    axis = np.ptp(homes[members], axis=0).argmax()
    members = members[homes[members, axis].argsort(kind="stable")]
    half = len(shares) // 2
    done = np.concatenate([[0.0], work[members].cumsum()])
    cut = np.abs(done - done[-1] * sum(shares[:half]) / sum(shares)).argmin()
    return [
        *territories(homes, work, members[:cut], shares[:half]),
        *territories(homes, work, members[cut:], shares[half:]),
    ]


def nearest_first(homes: Floats, members: Indices, depot: Floats) -> list[int]:
    """A plain tour, which leaves a search something to gain."""
    tour, here = [], depot
    while len(members):
        nearest = ((homes[members] - here) ** 2).sum(axis=1).argmin()
        tour.append(int(members[nearest]))
        here, members = homes[tour[-1]], np.delete(members, nearest)
    return tour
