"""Distances and driving times between places: from a table, or worked out from coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS_KM = 6371.0088
GEOGRAPHIC_DETOUR = 1.3

Places = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class TravelTable:
    """Matrices from row to column. A problem's are square, with zeros on the diagonal."""

    km: NDArray[np.float64]
    minutes: NDArray[np.float64]

    def leg(self, origin: int, target: int) -> tuple[float, float]:
        """Km and minutes."""
        return self.km.item(origin, target), self.minutes.item(origin, target)

    def block(self, origins: Places, targets: Places) -> TravelTable:
        """The legs from some places to some others."""
        cells = np.ix_(origins, targets)
        return TravelTable(self.km[cells], self.minutes[cells])


@dataclass(frozen=True, eq=False)
class StraightLines:
    """Straight lines times a detour factor. It keeps no matrix, so it suits any size."""

    points: NDArray[np.float64]
    """Three coordinates in km for each place: on a sphere if `geographic`, else on a plane."""
    geographic: bool
    detour_factor: float
    speed_kmh: float

    @classmethod
    def between(
        cls,
        positions: Sequence[tuple[float, float]],
        geographic: bool,
        detour_factor: float | None,
        speed_kmh: float,
    ) -> StraightLines:
        if detour_factor is None:
            detour_factor = GEOGRAPHIC_DETOUR if geographic else 1.0
        return cls(points_in_space(positions, geographic), geographic, detour_factor, speed_kmh)

    def leg(self, origin: int, target: int) -> tuple[float, float]:
        """Km and minutes."""
        km = math.dist(self._rows[origin], self._rows[target])
        if self.geographic:
            km = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, km / (2 * EARTH_RADIUS_KM)))
        km *= self.detour_factor
        return km, km * 60 / self.speed_kmh

    def as_table(self) -> TravelTable:
        everywhere = np.arange(len(self.points))
        return self.block(everywhere, everywhere)

    def block(self, origins: Places, targets: Places) -> TravelTable:
        """The legs from some places to some others."""
        km = np.sqrt(sum((axis[origins, None] - axis[targets]) ** 2 for axis in self.points.T))
        if self.geographic:
            km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1.0, km / (2 * EARTH_RADIUS_KM)))
        km *= self.detour_factor
        return TravelTable(km, km * 60 / self.speed_kmh)

    @cached_property
    def _rows(self) -> list[list[float]]:
        rows: list[list[float]] = self.points.tolist()
        return rows


Travel = TravelTable | StraightLines


def points_in_space(
    positions: Sequence[tuple[float, float]], geographic: bool
) -> NDArray[np.float64]:
    """Positions as points in km, between which a straight line is a chord."""
    first, second = np.array(positions, dtype=np.float64).reshape(-1, 2).T
    if not geographic:
        return np.column_stack([first, second, np.zeros_like(first)])
    lat, lon = np.radians(first), np.radians(second)
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return EARTH_RADIUS_KM * unit
