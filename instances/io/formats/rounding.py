"""Distances between the points of a routing file, by the convention of its benchmark."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

ROUNDINGS = {
    "whole": "rounded to whole numbers",
    "tenths": "cut to one decimal",
    "none": "not rounded",
}
DUMAS = "dumas"
ROUNDING_ADVICE = "To change that, give --rounding whole, tenths or none."


def distances_between(points: Any, rounding: str) -> NDArray[np.float64]:
    x, y = np.array(points, dtype=np.float64).T
    straight: NDArray[np.float64] = np.hypot(x[:, None] - x, y[:, None] - y)
    if rounding == "whole":
        return np.floor(straight + 0.5)  # TSPLIB's nint, which takes a half up
    if rounding == "tenths":
        return np.floor(straight * 10 + 1e-9) / 10
    return _as_dumas(straight) if rounding == DUMAS else straight


def _as_dumas(straight: NDArray[np.float64]) -> NDArray[np.float64]:
    """Truncated, then shortened by way of a third node.

    The published matrices come from one pass in this order; shortest paths are shorter still.
    """
    distances = np.floor(straight + 1e-9)
    for origin, target in np.ndindex(distances.shape):
        distances[origin, target] = (distances[origin] + distances[:, target]).min()
    return distances
