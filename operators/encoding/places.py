"""Places as kernels read them, and each care's nearest neighbours."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.model.travel import Travel, TravelTable
from operators.encoding.assignment import AssignmentCosts
from operators.encoding.layout import Leg, Point, RoughLeg

NEIGHBOURS = 96
NEAR_PACKAGES = 40
_WINDOW_WEIGHT = 0.2  # minutes of driving that a minute between two windows counts for
_CHUNK = 512
_FEW_PLACES = 20
_MOST_GRAINS = 2**16 - 1


def place_order(travel: Travel) -> NDArray[np.int64]:
    """Places in an order that keeps neighbours together, and so in the processor's cache."""
    if not isinstance(travel, TravelTable):
        return np.asarray(KDTree(travel.points).indices, dtype=np.int64)
    order, taken = [0], np.zeros(len(travel.km))
    for _ in range(len(travel.km) - 1):
        taken[order[-1]] = np.inf
        order.append(int(np.argmin(travel.km[order[-1]] + taken)))
    return np.array(order)


def grain_of(table: NDArray[np.float64]) -> float:
    """The unit of a rough leg. A few huge values, for pairs with no road, do not coarsen it."""
    longest = min(table.max(), 4 * np.quantile(table.ravel()[:: 1 + table.size // 100_000], 0.9))
    return float(2.0 ** np.ceil(np.log2(max(longest, 1.0) / _MOST_GRAINS)))


def has_shortcuts(table: NDArray[np.float64]) -> bool:
    """Whether a way by a third place can be shorter; in a large table, by more than rounding."""
    if len(table) <= _FEW_PLACES:
        return bool((table > (table[:, :, None] + table).min(axis=1) + 1e-6).any())
    thirds = range(0, len(table), len(table) // _FEW_PLACES)
    rows = table[np.argsort(table.max(axis=1))[-_CHUNK:]]
    margin = float(np.median(rows))
    return any((rows > 2 * (rows[:, [via]] + table[via]) + margin).any() for via in thirds)


def travel_arrays(travel: Travel, order: NDArray[np.int64]) -> dict[str, NDArray[Any]]:
    places = len(order) if isinstance(travel, TravelTable) else 0
    legs, rough = np.empty((places, places), Leg.dtype), np.empty((places, places), RoughLeg.dtype)
    if isinstance(travel, TravelTable):
        points = np.zeros(0, Point.dtype)
        for name, table in (("km", travel.km), ("minutes", travel.minutes)):
            legs[name] = table[np.ix_(order, order)]
            rough[f"{name}_out"] = np.minimum(legs[name] / grain_of(table), _MOST_GRAINS)
            rough[f"{name}_in"] = rough[f"{name}_out"].T
    else:
        points = np.ascontiguousarray(travel.points[order]).view(Point.dtype).ravel()
    return {"legs": legs, "rough_legs": rough, "points": points}


def nearest_cares(problem: Problem, able: NDArray[np.uint64]) -> NDArray[np.uint32]:
    """For each care: itself, then the others by driving time, window and shared caregivers.

    `able` has a bit pattern for each care; two that share no bit share no caregiver.
    """
    count, travel = len(problem.cares), problem.travel
    places = np.array([problem.place_of(care) for care in range(count)], dtype=np.int64)
    middles = np.array(
        [(c.earliest + min(c.latest, c.earliest + MINUTES_A_DAY)) / 2 for c in problem.cares]
    )
    kept, considered = min(NEIGHBOURS, count), min(2 * NEIGHBOURS, count)
    tree = None if isinstance(travel, TravelTable) else KDTree(travel.points[places])
    near = np.empty((count, kept), np.uint32)
    for first in range(0, count, _CHUNK):
        cares = np.arange(first, min(first + _CHUNK, count))
        if isinstance(travel, TravelTable):
            others = np.broadcast_to(np.arange(count), (len(cares), count))
            minutes = travel.minutes[np.ix_(places[cares], places)]
        else:
            assert tree is not None
            km, others = tree.query(travel.points[places[cares]], k=range(1, considered + 1))
            minutes = km * travel.detour_factor * 60 / travel.speed_kmh
        apart = minutes + _WINDOW_WEIGHT * np.abs(middles[cares, None] - middles[others])
        apart *= np.where(able[cares, None] & able[others], 1.0, 1.5)
        apart[others == cares[:, None]] = -1
        near[cares] = np.take_along_axis(others, np.argsort(apart, kind="stable")[:, :kept], 1)
    near[:, 0] = np.arange(count)
    return near


def nearest_packages(problem: Problem, costs: AssignmentCosts) -> NDArray[np.uint32]:
    """For each care, the able packages with the nearest depots. Ties fall differently for each."""
    travel, count = problem.travel, len(problem.cares)
    places = np.array([problem.place_of(care) for care in range(count)], dtype=np.int64)
    depots = np.array([person.depot for person in problem.caregivers])
    for shift in problem.shifts:
        depots[shift.caregiver] = shift.depot
    barred, rng = np.isinf(np.array(costs.rows)), np.random.default_rng(0)
    nearest = np.empty((count, min(NEAR_PACKAGES, len(depots))), np.uint32)
    for first in range(0, count, _CHUNK):
        cares = slice(first, first + _CHUNK)
        if isinstance(travel, TravelTable):
            km = travel.km[places[cares], : len(problem.depots)]
        else:
            km = cdist(travel.points[places[cares]], travel.points[: len(problem.depots)])
        km = km[:, depots] + 1e-3 * rng.random((len(km), len(depots)))
        km[barred[costs.of_care[cares]]] = np.inf
        nearest[cares] = np.argsort(km)[:, : nearest.shape[1]]
    return nearest
