"""A problem as flat arrays. It is built once, never changes, and is sent to every island."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from operators.encoding.layout import GENE, NO_BREAK, NOWHERE


@dataclass(frozen=True)
class Model:
    arrays: dict[str, NDArray[Any]]
    cohorts: NDArray[np.int32]
    """A label for each visit, shared by those that links or continuity tie together."""
    days: tuple[int, ...]
    care_ids: tuple[str, ...]
    caregiver_ids: tuple[str, ...]
    tasks: int
    """Care-days in the problem, with the impossible ones, which have no visits."""
    co2_per_km: float
    """Of the average vehicle, which puts cost and CO2 on one scale."""
    km_per_minute: float
    has_trade_off: bool
    """False where CO2 is simply proportional to cost."""
    first_genome: NDArray[Any] | None = None
    """An earlier plan that construction completes: a warm start."""

    @property
    def visit_count(self) -> int:
        return int(self.arrays["rules"]["visits"][0])

    def route_index(self, day: int, caregiver: int, shift: int = 0) -> int:
        return caregiver * len(self.days) + self.days.index(day) + shift

    def unserved(self, genome: NDArray[Any]) -> int:
        served = np.flatnonzero(genome["next"][: self.visit_count] != NOWHERE)
        return self.tasks - int((self.arrays["visits"]["lead"][served] == served).sum())

    def packages_of(self, genome: NDArray[Any]) -> NDArray[np.int64]:
        """The package of each visit, or NOWHERE."""
        count = self.visit_count
        served = genome["next"][:count] != NOWHERE
        onward = np.arange(len(genome) + 1)  # depots, and one more entry for the unserved, stay put
        onward[:count] = np.where(served, genome["next"][:count], len(genome))
        while (onward[:count] < count).any():
            onward = onward[onward]  # each pass doubles the stride towards the route's tail
        return np.where(served, (onward[:count] - count) // (2 * len(self.days)), NOWHERE)

    def empty_genome(self) -> NDArray[Any]:
        genome = np.zeros(len(self.arrays["nodes"]), GENE)
        heads = self.arrays["routes"]["head"]
        genome["next"] = NOWHERE
        genome["next"][heads], genome["next"][heads + 1] = heads + 1, NO_BREAK
        return genome
