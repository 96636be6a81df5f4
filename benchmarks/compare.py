"""ghhc and its peers on the same instances, one after the other, with equal cores and time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.ledger import Job, Row
from benchmarks.peers import ortools_search, pyvrp_search
from benchmarks.peers.race import run_peer
from benchmarks.product import run_product
from benchmarks.suites import Case
from islands.settings import PAPER_GENERATIONS

PRODUCT = "ghhc"
PAPER_BY_GENERATIONS = f"paper-{PAPER_GENERATIONS}"
SOLVERS = (PRODUCT, "ortools", "pyvrp", "paper", PAPER_BY_GENERATIONS)
USUAL_SOLVERS = SOLVERS[:-1]
_PEERS = {"ortools": ortools_search.solve, "pyvrp": pyvrp_search.solve}
_PAPER_SUITES = ("hhcrsp", "weeks", "vrptw")
_SUITES = {
    "ortools": ("hhcrsp",),
    "pyvrp": ("vrptw",),
    "paper": _PAPER_SUITES,
    PAPER_BY_GENERATIONS: _PAPER_SUITES,
}
"""Of the solvers that do not run on all."""


@dataclass(frozen=True)
class Comparison:
    cores: int
    time_scale: float = 1.0
    balance_seconds: float = 0.0

    def jobs(self, cases: Sequence[Case], solvers: Sequence[str], seeds: range) -> list[Job]:
        """Solver by solver, so that a comparison that is cut short has whole columns."""
        return [
            Job(self._key(case, solver, seed), partial(self._measure, case, solver, seed))
            for seed in seeds
            for solver in solvers
            for case in cases
            if case.suite in _SUITES.get(solver, (case.suite,))
        ]

    def _key(self, case: Case, solver: str, seed: int) -> Row:
        return {
            "suite": case.suite,
            "instance": case.name,
            "solver": solver,
            "seed": seed,
            "seconds": self._seconds(case),
            "cores": self.cores,
        }

    def _seconds(self, case: Case) -> float:
        return round(case.seconds * self.time_scale, 3)

    def _measure(self, case: Case, solver: str, seed: int, stem: Path) -> Row:
        seconds = self._seconds(case)
        known = {"reference": case.reference, "reference_co2_kg": case.reference_co2}
        known["rota_overhead"] = case.yardstick("overhead")
        if solver in _PEERS:
            return known | run_peer(_PEERS[solver], case, seconds, seed, self.cores, stem)
        options = {
            "time_limit": seconds,
            "seed": seed,
            "objective": case.objective,
            "preset": "default" if solver == PRODUCT else "paper",
            "cpus": self.cores,
            "balance_time_limit": self.balance_seconds,
        }
        if solver == PAPER_BY_GENERATIONS:
            options["generations"] = PAPER_GENERATIONS
        return known | run_product(case, options, stem)
