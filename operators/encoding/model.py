"""A problem as flat arrays. It is built once, never changes, and is sent to every island."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.rules.objectives import Axes
from operators.encoding.layout import GENE, NO_BREAK, NOWHERE
from operators.runtime.records import Record

Arrays = dict[str, NDArray[Any]]


def table_of(record: type[Record], **columns: Any) -> NDArray[Any]:
    """The first column gives the length. Fields that are left out are zero."""
    table = np.zeros(len(next(iter(columns.values()))), record.dtype)
    for name, values in columns.items():
        table[name] = values
    return table


def table_from_rows(record: type[Record], rows: Sequence[Mapping[str, Any]]) -> NDArray[Any]:
    if not rows:
        return np.zeros(0, record.dtype)
    return table_of(record, **{name: [row[name] for row in rows] for name in rows[0]})


class Rounds(NamedTuple):
    """The week's typical day: see `operators.decomposition.typical_day`."""

    model: Model
    cares: NDArray[np.int64]
    """The week's care for each of its own."""
    routes: NDArray[np.int64]
    """The week's route for each of its own, on each day."""


@dataclass(frozen=True)
class Model:
    arrays: Arrays
    cohorts: NDArray[np.int32]
    """A label for each visit, shared by those that links or continuity tie together."""
    days: tuple[int, ...]
    duties: tuple[tuple[int, int, int], ...]
    """The day, caregiver and shift of each route."""
    care_ids: tuple[str, ...]
    caregiver_ids: tuple[str, ...]
    tasks: int
    """Care-days in the problem, with the impossible ones, which have no visits."""
    cost_per_km: float
    co2_per_km: float
    """Of the average vehicle and driver, which puts cost and CO2 on one scale."""
    km_per_minute: float
    objectives: Axes
    scales: tuple[float, float]
    """Amounts of the two objectives that are about as much to ask for."""
    has_trade_off: bool
    """False where one of them is simply proportional to the other."""
    first_genome: NDArray[Any] | None = None
    """An earlier plan that construction completes: a warm start."""
    rounds: Rounds | None = None
    most_lean: float = 1.0
    """Towards the second axis, beyond which a chain has nothing to find."""

    @property
    def visit_count(self) -> int:
        return int(self.arrays["rules"]["visits"][0])

    @cached_property
    def patient_count(self) -> int:
        """Those who have a visit."""
        return len(np.unique(self.arrays["visits"]["patient"][: self.visit_count]))

    def route_index(self, day: int, caregiver: int, shift: int = 0) -> int:
        first = self.arrays["route_spans"][caregiver * len(self.days) + self.days.index(day)]
        return int(first) + shift

    def unserved(self, genome: NDArray[Any]) -> int:
        return self.tasks - int(np.count_nonzero(genome["next"][self._leads] != NOWHERE))

    @cached_property
    def _leads(self) -> NDArray[np.int64]:
        count = self.visit_count
        return np.flatnonzero(self.arrays["visits"]["lead"][:count] == np.arange(count))

    def routes_of(self, genome: NDArray[Any]) -> NDArray[np.int64]:
        """The route of each visit, or NOWHERE."""
        count = self.visit_count
        served = genome["next"][:count] != NOWHERE
        onward = np.arange(len(genome) + 1)  # depots, and one more entry for the unserved, stay put
        onward[:count] = np.where(served, genome["next"][:count], len(genome))
        while (onward[:count] < count).any():
            onward = onward[onward]  # each pass doubles the stride towards the route's tail
        return np.where(served, (onward[:count] - count) // 2, NOWHERE)

    def packages_of(self, genome: NDArray[Any]) -> NDArray[np.int64]:
        routes = self.routes_of(genome)
        return np.append(self.arrays["routes"]["package"].astype(np.int64), NOWHERE)[routes]

    def open_cares(self, genome: NDArray[Any]) -> frozenset[int]:
        return frozenset(self.arrays["visits"]["care"][genome["is_open"]].tolist())

    def stops_of(self, genome: NDArray[Any]) -> list[NDArray[np.int64]]:
        """Each route's visits, in order."""
        following, count, routes = genome["next"].tolist(), self.visit_count, []
        for head in self.arrays["routes"]["head"].tolist():
            stops, v = [], following[head]
            while v < count:
                stops.append(v)
                v = following[v]
            routes.append(np.array(stops, dtype=np.int64))
        return routes

    def empty_genome(self) -> NDArray[Any]:
        genome = np.zeros(len(self.arrays["nodes"]), GENE)
        heads = self.arrays["routes"]["head"]
        genome["next"] = NOWHERE
        genome["next"][heads], genome["next"][heads + 1] = heads + 1, NO_BREAK
        return genome
