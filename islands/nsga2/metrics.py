"""How good several fronts of one problem are, on one scale and against one reference front."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

CORNER = 1.1
"""Of the box in which hypervolume is measured. Past 1, so that the ends of a front count."""
_ROUNDING = 1e-6


class FrontMetrics(NamedTuple):
    hypervolume: float
    igd: float
    spacing: float | None
    """None for a front of one point."""
    diversity: float


def compare_fronts(
    fronts: Sequence[ArrayLike], corner: ArrayLike | None = None
) -> list[FrontMetrics]:
    """Each front is rows of points. Each objective is scaled to 0..1 over all of them.

    With a `corner`, it is scaled from zero to that, which no other front can then move.
    """
    arrays = [np.asarray(front, dtype=np.float64) for front in fronts]
    everything = np.concatenate(arrays)
    ideal, extent = everything.min(axis=0), np.ptp(everything, axis=0)
    extent[extent < _ROUNDING] = np.inf
    side = CORNER
    if corner is not None:
        ideal, extent, side = np.zeros(2), np.asarray(corner, dtype=np.float64), 1.0
    scaled = [((points - ideal) / extent).round(9) for points in arrays]
    reference = moocore.filter_dominated(np.concatenate(scaled))
    return [
        FrontMetrics(
            hypervolume=float(moocore.hypervolume(points, ref=[side, side])) / side**2,
            igd=float(moocore.igd(points, ref=reference)),
            spacing=_spacing(points),
            diversity=float(np.linalg.norm(np.ptp(points, axis=0))),
        )
        for points in scaled
    ]


def _spacing(points: NDArray[np.float64]) -> float | None:
    if len(points) < 2:
        return None
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(distances, np.inf)
    return float(distances.min(axis=1).std())
