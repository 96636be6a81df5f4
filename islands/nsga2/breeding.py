"""The operators, as the functions on individuals that NSGA-II's toolbox holds."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from islands.annealing.chain import heat_at, snapshot
from islands.nsga2.archive import Archive
from islands.nsga2.individual import Individual, Origin, Weights
from islands.nsga2.own import Edit, OwnOperators
from islands.nsga2.pareto import along
from islands.scheduling.parameters import BURST, Parameters
from islands.scheduling.presets import Preset, weights_for
from operators.encoding.decode import decode
from operators.encoding.guide import genome_of
from operators.genetic.crossover import matched_block, random_block
from operators.workbench import Workbench


class Breeder:
    """Each operator is an edit of the plan on the bench, which `apply` loads and stores."""

    def __init__(
        self,
        bench: Workbench,
        preset: Preset,
        parameters: Parameters,
        archive: Archive,
        origin: Callable[[str], Origin],
        weights: Weights | None,
        rng: np.random.Generator,
    ) -> None:
        """With no weights, each operation aims at the front where its plan lies."""
        self.bench, self.preset, self.parameters = bench, preset, parameters
        self.archive, self.origin, self.weights, self.rng = archive, origin, weights, rng
        self.search_steps = preset.search_steps
        self.on_the_bench: Individual | None = None

    def construct(self) -> Individual:
        with self.archive.calling("construction"):
            self.bench.aim(*self._weights(None))
            self.bench.construct(self.rng)
            return self._result("construction")

    def mate(self, parent: Individual, mate: Individual) -> Individual:
        if self.preset.is_memetic and not self._are_kin(parent, mate):
            return parent
        return self.apply("block_crossover", parent, lambda: self._cross(mate))

    def mutate(self, individual: Individual) -> Individual:
        return self.apply("swap_mutation", individual, self.bench.mutate)

    def improve(self, individual: Individual, effort: float) -> Individual:
        steps = round(effort * self.search_steps)
        return self.apply("local_search", individual, lambda: self._search(steps))

    def _are_kin(self, one: Individual, other: Individual) -> bool:
        """Not the same, and not so far apart that their differences run into one block."""
        apart = np.count_nonzero(one.genome["next"] != other.genome["next"])
        is_near = apart <= self.preset.furthest_mates * len(one.genome)
        return bool(is_near) and (one.tier, one.point) != (other.tier, other.point)

    def _cross(self, mate: Individual) -> bool:
        bench, rng, parameters = self.bench, self.rng, self.parameters
        if not self.preset.is_memetic:
            bench.cross(mate.genome, random_block(bench.week, rng))
        elif not bench.take_closed_blocks(mate.genome, rng.random() < parameters.venture_share):
            if rng.random() >= self.preset.open_block_share:
                return False
            size = int(rng.integers(1, parameters.largest_open_block + 1))
            bench.cross(mate.genome, matched_block(bench.week, mate.genome, size, rng))
        return True

    def _search(self, steps: int) -> bool:
        """A slice of annealing, which cools as it goes; then a descent."""
        bench, bursts = self.bench, max(2, steps // BURST)
        if steps:
            bench.restart_best()
            bench.week.tuning.insistent = False
            for coolness in np.linspace(*self.parameters.in_a_slice, bursts):
                bench.anneal(-(-steps // bursts), heat_at(bench, coolness, self.parameters))
            bench.reload(bench.week.best)
        bench.descend(self.preset.descent_tries)
        return True

    def apply(self, operator: str, individual: Individual, edit: Callable[[], bool]) -> Individual:
        """`edit` says whether it may have changed the plan."""
        bench = self.bench
        if bench.model.visit_count == 0:
            return individual
        with self.archive.calling(operator):
            if individual is not self.on_the_bench:
                bench.aim(*self._weights(individual))
                (bench.reload if self.on_the_bench else bench.load)(individual.genome)
                self.on_the_bench = individual
            if bench.week.rules.fair_share:
                bench.price_fairness(bench.price_of_a_minute())
            return self._result(operator) if edit() else individual

    def _result(self, operator: str) -> Individual:
        self.on_the_bench = result = snapshot(self.bench, self.origin(operator))
        self.archive.offer(operator, [result])
        return result

    def _weights(self, individual: Individual | None) -> Weights:
        """About those of the front's stretch on one side of a plan, or of the end beyond it."""
        model, front, rng = self.bench.model, self.archive.front, self.rng
        if self.weights:
            return self.weights
        if individual is None or len(front) < 2 or not self.preset.is_memetic:
            return weights_for(model, rng.random())
        place = bisect_left(front, -individual.point[1], key=lambda one: -one.point[1])
        place += int(rng.integers(2))
        if not 0 < place < len(front):
            return weights_for(model, float(place > 0))
        slope = along(front[max(0, place - 2)], front[min(place + 1, len(front) - 1)]).second
        return Weights(1.0, slope * rng.lognormal(0, self.parameters.slope_spread))


class WithOwnOperators:
    """A user's operators in place of the breeder's. What they break or leave out is repaired."""

    def __init__(self, breeder: Breeder, own: OwnOperators, variant: str) -> None:
        self._breeder, self._own = breeder, own
        self._local_search = own.local_searches.get(variant)

    def mate(self, parent: Individual, mate: Individual) -> Individual:
        edit = self._own.crossover
        return self._edited(edit, parent, mate) if edit else self._breeder.mate(parent, mate)

    def mutate(self, individual: Individual) -> Individual:
        edit = self._own.mutation
        return self._edited(edit, individual) if edit else self._breeder.mutate(individual)

    def improve(self, individual: Individual, effort: float) -> Individual:
        edit = self._local_search
        return self._edited(edit, individual) if edit else self._breeder.improve(individual, effort)

    def _edited(self, edit: Edit, *parents: Individual) -> Individual:
        problem, bench, rng = self._own.problem, self._breeder.bench, self._breeder.rng

        def on_the_bench() -> bool:
            plans = [decode(problem, bench.model, parent.genome) for parent in parents]
            plan = edit.apply(problem, plans, rng)
            bench.construct(rng, genome_of(problem, bench.model, plan))
            return True

        return self._breeder.apply(edit.name, parents[0], on_the_bench)
