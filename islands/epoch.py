"""What an island does with one order."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator

import numpy as np

from islands.annealing.chain import BURST, Chain
from islands.annealing.one_day import WeekAndDay
from islands.messages import IslandState, Order
from islands.nsga2.breeding import Breeder
from islands.nsga2.generation import Nsga2, survivors
from islands.nsga2.individual import Individual
from islands.nsga2.pareto import non_dominated
from islands.nsga2.variants import VARIANTS
from islands.scheduling.presets import Preset
from islands.settings import SearchSettings
from operators.decomposition.parts import Part, cut


class Epoch:
    def __init__(
        self,
        forms: WeekAndDay,
        settings: SearchSettings,
        preset: Preset,
        order: Order,
        rng: np.random.Generator,
    ) -> None:
        self.forms, self.settings, self.order = forms, settings, order
        self.began = time.monotonic()
        self.preset = preset
        weights = None if settings.objective == "both" else order.weights
        self.breeder = Breeder(forms.week, self.preset, order.island, weights, rng)
        self.nsga2 = Nsga2(
            self.preset.population,
            VARIANTS[settings.variant_of(order.island)],
            (settings.crossover_rate, settings.mutation_rate),
            self.breeder.breed,
            self.breeder.improve,
        )
        self.population = list(order.state.population)
        self.generation, self.owed = order.state.generation, order.state.owed
        self.chain: Chain | None = None
        self.part: Part | None = None
        self.found: list[Individual] = []
        self.migrants_kept = 0

    @property
    def state(self) -> IslandState:
        chain = self.chain.state if self.chain else None
        return IslandState(tuple(self.population), chain, self.generation, self.owed)

    def run(self) -> None:
        if self.preset.chain_share:
            self._resume_chain()
        else:
            self._populate()
        self._welcome_migrants()
        if self.order.generations is None:
            self._run_by_the_clock()
        else:
            self._run_by_generations(self.order.generations)

    def _populate(self) -> None:
        while len(self.population) < self.preset.population:
            self.population.append(self.breeder.construct())
            if self._out_of_time():
                return

    def _resume_chain(self) -> None:
        order = self.order
        self.chain = Chain(self.forms, order, self.settings.parameters, self.breeder.rng)
        self.population = self.population or [self.chain.best]
        if order.share and order.share.parts > 1:
            share, genome = order.share, self.chain.current.genome
            seed = [self.settings.seed % 2**64, share.trajectory, order.epoch, share.parts]
            self.part = cut(self.chain.bench.model, genome, share.parts, share.part, seed)

    def _welcome_migrants(self) -> None:
        known = {(one.tier, one.point) for one in self.population}
        newcomers = [one for one in self.order.migrants if (one.tier, one.point) not in known]
        self._admit(newcomers)
        self.migrants_kept = sum(one in self.population for one in newcomers)
        self._offer_to_chain(newcomers)

    def _run_by_generations(self, generations: int) -> None:
        bursts = -(-self.preset.chain_steps // BURST)
        # A part is annealed in one go, since its seams are fixed at the times that it came with.
        for batch in [range(generations)] if self.part else ([g] for g in range(generations)):
            self._anneal(
                max((done + burst / bursts) / generations, self._time_spent())
                for done in batch
                for burst in range(bursts)
                if not self._out_of_time()
            )
            for _ in batch:
                if not self._out_of_time():
                    self._breed()

    def _run_by_the_clock(self) -> None:
        """Each generation is paid for with as much time for the chain as its share asks."""
        share = self.preset.chain_share
        while True:
            began = time.monotonic()
            if self.owed <= 0 and not self.order.cooling.on_one_day:
                self._breed()
                self.owed += (time.monotonic() - began) * share / (1 - share)
            began = time.monotonic()
            self._anneal(self._until(began + max(self.owed, self.preset.shortest_slice)))
            self.owed = max(0.0, self.owed - (time.monotonic() - began))
            if self._out_of_time():
                return

    def _until(self, end: float) -> Iterator[float]:
        in_one_go = self.part or self.order.cooling.on_one_day
        while True:
            yield self._time_spent()
            if self._out_of_time() or (time.monotonic() >= end and not in_one_go):
                return

    def _anneal(self, schedule: Iterable[float]) -> None:
        if self.chain:
            self._admit(self.chain.run(schedule, self.part))

    def _breed(self) -> None:
        self.generation += 1
        if self.settings.breeding:
            self.population, offspring = self.nsga2.next_generation(
                self.population, self.generation, self._out_of_time
            )
            self.found = non_dominated([*self.found, *offspring])
            self._offer_to_chain(offspring)

    def _offer_to_chain(self, individuals: list[Individual]) -> None:
        if self.chain and not self.part:  # the other parts are being cut from the same plan
            self.chain.take_up(individuals)

    def _admit(self, individuals: list[Individual]) -> None:
        self.found = non_dominated([*self.found, *individuals])
        self.population = survivors([*self.population, *individuals], self.preset.population)

    def _time_spent(self) -> float:
        """As a share of the epoch's seconds."""
        if self.order.seconds is None:
            return 0.0
        return (time.monotonic() - self.began) / max(self.order.seconds, 1e-9)

    def _out_of_time(self) -> bool:
        return self._time_spent() >= 1
