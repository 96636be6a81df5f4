"""The runs of one suite, as means over seeds for each instance and solver."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from statistics import fmean

from benchmarks.compare import PRODUCT, SOLVERS
from benchmarks.figures import is_sound
from benchmarks.ledger import Row
from benchmarks.suites import FRONT_SUITES, Case


class Standings:
    """Only each solver's longest runs count, so that a quick trial never mixes with them."""

    def __init__(self, suite: str, cases: Sequence[Case], rows: Sequence[Row]) -> None:
        self.suite = suite
        self.cases = [case for case in cases if case.suite == suite]
        usual = {case.name: case.seconds for case in self.cases}
        rows = [row for row in rows if row["suite"] == suite and row["instance"] in usual]

        def budget(row: Row) -> tuple[float, int]:
            return round(row["seconds"] / usual[row["instance"]], 4), row["cores"]

        self.budgets = {
            solver: max(budgets)
            for solver in SOLVERS
            if (budgets := [budget(row) for row in rows if row["solver"] == solver])
        }
        """The share of the usual time that each solver had, and its cores."""
        self.rows = [row for row in rows if budget(row) == self.budgets[row["solver"]]]
        self.has_fronts = suite in FRONT_SUITES

    def of(self, prefix: str) -> Standings:
        """Of the instances whose names begin so."""
        cases = [case for case in self.cases if case.name.startswith(prefix)]
        return Standings(self.suite, cases, self.rows)

    def seconds(self, solver: str) -> str:
        limits = {row["seconds"] for row in self.rows if row["solver"] == solver}
        return " or ".join(f"{limit:g}" for limit in sorted(limits))

    def runs(self, case: Case, solver: str) -> list[Row]:
        return [row for row in self.rows if (row["instance"], row["solver"]) == (case.name, solver)]

    def tried(self, solver: str = PRODUCT) -> list[Case]:
        return [case for case in self.cases if self.runs(case, solver)]

    def figure(self, case: Case, solver: str, column: str) -> float:
        """Infinite if a run failed, left a care out or broke a rule."""
        return fmean(row[column] if is_sound(row) else inf for row in self.runs(case, solver))

    def gap(self, case: Case, solver: str, column: str = "cost") -> float:
        """By what share the figure is above the instance's reference."""
        reference = case.yardstick(column)
        assert reference is not None
        return self.figure(case, solver, column) / reference - 1

    def gaps(self, solver: str = PRODUCT, column: str = "cost") -> list[float]:
        return [self.gap(case, solver, column) for case in self.tried(solver)]

    def gaps_to(self, peer: str) -> list[float]:
        """ghhc's cost against the peer's, wherever the peer has a sound plan."""
        return [
            self.figure(case, PRODUCT, "cost") / theirs - 1
            for case in self.tried(peer)
            if self.runs(case, PRODUCT) and (theirs := self.figure(case, peer, "cost")) < inf
        ]
