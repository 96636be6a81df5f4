"""What an island does with one order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from islands.annealing.chain import Chain, snapshot
from islands.annealing.one_day import WeekAndDay
from islands.clock import Clock
from islands.messages import IslandState, Order
from islands.nsga2.archive import Archive
from islands.nsga2.breeding import Breeder, WithOwnOperators
from islands.nsga2.generation import Nsga2, survivors
from islands.nsga2.individual import Individual, Origin
from islands.nsga2.pareto import hypervolume
from islands.nsga2.variants import VARIANTS
from islands.scheduling.parameters import BURST
from islands.scheduling.presets import Preset, reference_for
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
        self.forms, self.settings, self.preset, self.order = forms, settings, preset, order
        self.clock, self.rng, state = Clock(order.seconds, order.work), rng, order.state
        self.population, self.generation = list(state.population), state.generation
        self.credit, self.reference = state.credit, order.reference
        known = [state.chain.best] if state.chain else []
        self.archive = Archive([*state.population, *known], self._worth)

        name, own = settings.variant_of(order.island), settings.own
        if variant := VARIANTS.get(name):
            self.variant = replace(variant, period=min(variant.period, preset.longest_period))
        elif own:
            self.variant = own.variants[name]
        weights = None if settings.objective == "both" else order.weights
        self.breeder = Breeder(
            forms.week, preset, settings.parameters, self.archive, self._origin, weights, rng
        )
        rates = settings.crossover_rate, settings.mutation_rate
        operators = WithOwnOperators(self.breeder, own, name) if own else self.breeder
        self.nsga2 = Nsga2(preset.population, self.variant, rates, operators, preset.is_memetic)
        self.chain: Chain | None = None
        self.part: Part | None = None
        self.migrants_kept = 0
        self.annealed: list[Individual] = []

    @property
    def state(self) -> IslandState:
        chain = self.chain.state if self.chain else None
        return IslandState(tuple(self.population), chain, self.generation, self.credit)

    def run(self) -> None:
        if self.preset.has_chains:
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
            if self.clock.read() >= 1:
                return

    def _resume_chain(self) -> None:
        order, parameters = self.order, self.settings.parameters
        self.chain = Chain(self.forms, order, parameters, self.archive, self._origin, self.rng)
        self.population = self.population or [self.chain.best]
        if order.share and order.share.parts > 1:
            share, genome = order.share, self.chain.current.genome
            seed = [self.settings.seed % 2**64, share.trajectory, order.epoch, share.parts]
            self.part = cut(self.chain.bench.model, genome, share.parts, share.part, seed)

    def _welcome_migrants(self) -> None:
        if not self.order.migrants:
            return
        with self.archive.calling("migration"):
            known = {(one.tier, one.point): one for one in self.population}
            newcomers = []
            for one in self.order.migrants:
                if (one.tier, one.point) not in known:
                    newcomers.append(known.setdefault((one.tier, one.point), one))
            self.archive.offer("migration", newcomers)
            self._admit(newcomers)
        self.migrants_kept = sum(one in self.population for one in newcomers)
        self._offer_to_chain(newcomers)

    def _run_by_generations(self, generations: int) -> None:
        """A generation stands for so many steps, which the chain and the local search share."""
        steps, share = self.preset.generation_steps, self.order.breeding
        searching = round(share * steps)
        if self.settings.annealing_share is None:
            searching = min(max(searching, BURST), self.preset.search_steps)
        self.breeder.search_steps = searching if self.preset.is_memetic else 0
        bursts = max(1, round((steps - searching * self.settings.breeds) / BURST))
        # A part is annealed in one go, since its seams are fixed at the times that it came with.
        for batch in [range(generations)] if self.part else ([g] for g in range(generations)):
            self._anneal(
                max((done + burst / bursts) / generations, now)
                for done in batch
                for burst in range(bursts)
                if (now := self.clock.read()) < 1
            )
            for _ in batch:
                if self.clock.read() >= 1:
                    return
                if self.settings.breeds:
                    self._breed()
                else:
                    self.generation += 1

    def _run_by_the_clock(self) -> None:
        """NSGA-II comes first, for as long as it has credit. The chain has the rest."""
        now, first = self.clock.read(), self.generation
        self.credit = min(self.credit, 0.0) + self.order.breeding
        while self.credit > 0 and now < 1:
            known, began = self.archive.front, now
            self._breed()
            now = self.clock.read()
            if self.chain:
                self.credit -= now - began
                if self.variant.share == 0 and self.archive.front == known:
                    break  # crossing has found what it can, and only the chain brings anything new
        if now < 1 or self.order.share or self.generation == first:
            self._anneal(self._rest_of_the_epoch(now))

    def _rest_of_the_epoch(self, began: float) -> Iterator[float]:
        yield 0.0 if began < 1 else 1.0
        while (now := self.clock.read()) < 1:
            yield (now - began) / (1 - began)

    def _anneal(self, schedule: Iterable[float]) -> None:
        if self.chain:
            self._admit(found := self.chain.run(schedule, self.part))
            self.annealed += found[:1] if self.preset.runners_up else ()
            bench, origin = self.forms.week, self._origin("annealing")
            if fewer := [snapshot(bench, origin) for _ in bench.with_fewer_changes()]:
                self.archive.offer("annealing", fewer)
                self._admit(fewer)
            self.breeder.on_the_bench = None

    def _breed(self) -> None:
        """A generation may run on past the end of the epoch, since its local search comes last."""
        self.generation += 1
        self.population = self.nsga2.next_generation(
            self.population, self.generation, lambda: self.clock.read() >= 1 + self.order.leeway
        )
        self._offer_to_chain(self.population)

    def _offer_to_chain(self, individuals: list[Individual]) -> None:
        if self.chain and not self.part:  # the other parts are being cut from the same plan
            self.chain.take_up(individuals)

    def _admit(self, individuals: list[Individual]) -> None:
        self.population = survivors([*self.population, *individuals], self.preset.population)

    def _origin(self, operator: str) -> Origin:
        island, period = self.order.island, self.variant.period
        has_begun = period == 1 or self.generation >= period
        return Origin(island, self.settings.variant_of(island) if has_begun else "plain", operator)

    def _worth(self, front: Sequence[Individual]) -> float:
        if self.settings.objective != "both":
            axis = self.forms.week.model.objectives.index(self.settings.objective)
            return -min(one.point[axis] for one in front)
        self.reference = self.reference or reference_for(self.forms.week.model, front)
        return hypervolume(front, self.reference)
