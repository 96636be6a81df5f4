"""The operators, as the functions on individuals that NSGA-II's toolbox holds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from islands.annealing.chain import heat_at, snapshot
from islands.nsga2.individual import Individual, Weights
from islands.scheduling.presets import Preset, weights_for
from operators.genetic.crossover import matched_block, random_block
from operators.workbench import Workbench

_POLISH_PROGRESS = 0.9


class Breeder:
    def __init__(
        self,
        bench: Workbench,
        preset: Preset,
        island: int,
        weights: Weights | None,
        rng: np.random.Generator,
    ) -> None:
        """With no weights, each operation leans to a random part of the front."""
        self.bench, self.preset, self.island = bench, preset, island
        self.weights, self.rng = weights, rng

    def construct(self, weights: Weights | None = None) -> Individual:
        self._aim(weights)
        self.bench.construct(self.rng)
        return self._result()

    def breed(self, parent: Individual, mate: Individual | None, mutated: bool) -> Individual:
        if (mate is None and not mutated) or self.bench.model.visit_count == 0:
            return replace(parent)
        self._take(parent)
        if mate is not None and not self._takes_better_parts(parent, mate):
            if self.preset.matched_blocks:
                size = int(self.rng.integers(1, 6))
                block = matched_block(self.bench.week, mate.genome, size, self.rng)
            else:
                block = random_block(self.bench.week, self.rng)
            self.bench.cross(mate.genome, block)
        if mutated:
            self.bench.mutate()
        return self._result()

    def improve(self, individual: Individual) -> Individual:
        bench = self.bench
        self._take(individual)
        if self.preset.polish_steps:
            bench.restart_best()
            bench.week.tuning.insistent = False
            bench.anneal(self.preset.polish_steps, heat_at(bench, _POLISH_PROGRESS))
            bench.load_best()
        bench.descend(self.preset.descent_tries)
        return self._result()

    def _takes_better_parts(self, parent: Individual, mate: Individual) -> bool:
        """Partition crossover. Of two plans on a front, it aims below the line between them."""
        if not self.preset.matched_blocks:
            return False
        first, second = np.subtract(parent.point, mate.point)
        if self.weights is None and first * second < 0:
            self._aim(Weights(1.0, float(-first / second)))
        return self.bench.take_better_parts(mate.genome) > 0

    def _aim(self, weights: Weights | None = None) -> None:
        self.bench.aim(
            *(weights or self.weights or weights_for(self.bench.model, self.rng.random()))
        )

    def _take(self, individual: Individual) -> None:
        self._aim()
        self.bench.load(individual.genome)
        if self.bench.week.rules.fair_share:
            self.bench.price_fairness(self.bench.price_of_a_minute())

    def _result(self) -> Individual:
        return snapshot(self.bench, self.island)
