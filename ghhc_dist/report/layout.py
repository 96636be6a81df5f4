"""Where the report's map puts each place."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from instances.model.problem import Problem
from instances.model.records import Depot, Patient
from instances.model.travel import EARTH_RADIUS_KM, TravelTable

LANDMARKS = 100


def layout(problem: Problem) -> tuple[str, NDArray[np.float64]]:
    """The kind of map, and km east and north for each place."""
    places: list[Depot | Patient] = [*problem.depots, *problem.patients]
    positions = np.array([place.position for place in places if place.position])
    if len(positions) < len(places):
        assert isinstance(problem.travel, TravelTable)
        return "sketch", _sketch(problem.travel.of_first(len(places)).km)
    if not problem.geographic:
        return "plane", positions
    lat, lon = np.radians(positions).T
    east = (lon - lon[0] + np.pi) % (2 * np.pi) - np.pi  # right across the date line too
    return "earth", EARTH_RADIUS_KM * np.column_stack([east * np.cos(lat.mean()), lat - lat[0]])


def _sketch(km: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points whose distances resemble the table's, by landmark multidimensional scaling."""
    marks = np.linspace(0, len(km) - 1, min(len(km), LANDMARKS)).astype(int)
    squared = ((km[:, marks] + km[marks].T) / 2) ** 2
    among = squared[marks]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = [
        vectors[:, k] / np.sqrt(values[k]) if values[k] > 1e-6 else np.zeros(len(marks))
        for k in (-1, -2)
    ]
    return (among.mean(axis=0) - squared) @ np.column_stack(axes) / 2
