"""Means over the runs of a study, for its table and its figure alike."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from ghhc_dist.runs.schemas import Row


class Means:
    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.arms: list[str] = list(dict.fromkeys(row["arm"] for row in rows))
        self.instances: dict[int, str] = {row["size"]: row["instance"] for row in rows}
        self._runs = defaultdict(list)
        for row in rows:
            self._runs[row["size"], row["arm"]].append(row)

    def of(self, size: int, arm: str, column: str) -> float | None:
        """A run that serves less than another has no volume; an IGD without it would flatter."""
        values = [row[column] for row in self._runs[size, arm]]
        if column == "hypervolume":
            return fmean(value or 0.0 for value in values)
        known = [value for value in values if value is not None]
        is_partial = len(known) < len(values) and column == "igd"
        return fmean(known) if known and not is_partial else None

    def serves_all(self, size: int, arm: str) -> bool:
        return not self.of(size, arm, "unserved")

    @property
    def fully_served(self) -> list[int]:
        """The sizes at which km and CO2 compare, since no run leaves a care out."""
        return [s for s in self.instances if all(self.serves_all(s, arm) for arm in self.arms)]

    def change(self, size: int, arm: str, column: str, base: str) -> float:
        return (self.of(size, arm, column) or 0.0) / (self.of(size, base, column) or 1.0) - 1

    def overall(self, arm: str, column: str, base: str) -> float | None:
        """Unserved as a mean over all sizes; anything else against `base` where it compares."""
        if column == "unserved":
            return fmean(self.of(size, arm, column) or 0.0 for size in self.instances)
        changes = [self.change(size, arm, column, base) for size in self.fully_served]
        return fmean(changes) if changes else None
