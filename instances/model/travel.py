"""Distances and driving times between places: from a table, or worked out from coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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

    def with_place(self, origin: int, target: int, share: float) -> TravelTable:
        """With one more place, that far along a leg.

        The table knows no side roads, so the way from there is back to one end or on to the other.
        """
        km, minutes = self.km, self.minutes

        def by_ends(table: NDArray[np.float64]) -> NDArray[np.float64]:
            back = share * max(table[origin, target], table[target, origin])
            on = (1 - share) * table[origin, target]
            return np.array([back + table[origin], on + table[target]])

        quicker = by_ends(minutes).argmin(axis=0)

        def grown(table: NDArray[np.float64]) -> NDArray[np.float64]:
            more = np.pad(table, (0, 1))
            more[-1, :-1] = quicker.choose(by_ends(table))
            more[:-1, -1] = table[:, origin] + share * table[origin, target]
            return more

        return TravelTable(grown(km), grown(minutes))

    def of_first(self, places: int) -> TravelTable:
        return TravelTable(self.km[:places, :places], self.minutes[:places, :places])

    def __len__(self) -> int:
        return len(self.km)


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

    def with_place(self, origin: int, target: int, share: float) -> StraightLines:
        """With one more place, that far along a leg."""
        point = (1 - share) * self.points[origin] + share * self.points[target]
        return replace(self, points=np.vstack([self.points, point]))

    def of_first(self, places: int) -> StraightLines:
        return replace(self, points=self.points[:places])

    def __len__(self) -> int:
        return len(self.points)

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
