"""An island's lasting annealing chain. It cools once, over the whole search."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from islands.individual import Individual
from islands.messages import ChainState, Order
from islands.presets import ONE_DAY_UNTIL
from operators.encoding.layout import Genome
from operators.parts import Part
from operators.template import copied_to_other_days, has_only_day, only_day
from operators.workbench import Workbench

# Temperatures, as multiples of the driving for each visit.
HOT, COLD = 4.0, 0.04
BURST = 250
"""Steps between two looks at the clock."""
_INSISTENT_UNTIL = 0.5
_FOLLOW_FROM = 0.3
_FAIR_PRICES = (0.02, 3.0)  # for a minute, as multiples of what a minute's driving costs


def heat_at(bench: Workbench, progress: float) -> float:
    return float(bench.travel_per_visit() * HOT * (COLD / HOT) ** progress)


def snapshot(bench: Workbench, island: int) -> Individual:
    if bench.week.rules.fair_share:
        bench.straighten()  # a detour must not pass for a fair share of the work
    return Individual(bench.genome(), bench.scores(), island)


class Chain:
    def __init__(
        self,
        bench: Workbench,
        order: Order,
        state: ChainState,
        template: int | None,
        rng: np.random.Generator,
    ) -> None:
        self.bench, self.template, self.rng = bench, template, rng
        self.island, self.weights, self.one_day = order.island, order.weights, order.one_day
        self.current, self.best, self.fair_price = state.current, state.best, state.fair_price

    @property
    def state(self) -> ChainState:
        return ChainState(self.current, self.best, self.fair_price)

    def take_up(self, others: Iterable[Individual], progress: float) -> None:
        """Go on from the best of these plans, if it beats all that the chain has seen.

        While it is hot, only a plan that serves more will do: a chain that followed every
        passing leader would give up its own basin before that had shown its worth.
        """
        rival = min(others, key=self._standing, default=self.best)
        better = self._standing(rival) < self._standing(self.best)
        if better and (progress >= _FOLLOW_FROM or rival.scores.missing < self.best.scores.missing):
            self.current = self.best = rival

    def run(self, schedule: Iterable[float], part: Part | None) -> list[Individual]:
        """Take a burst of steps at each progress in the schedule. Returns plans worth keeping."""
        bench, day = self.bench, self.template if self.one_day else None
        bench.aim(*self.weights)
        with bench.confined(self._starting_genome(), part, day):
            bench.restart_best()
            for progress in schedule:
                self._burst(progress)
            self.current = snapshot(bench, self.island)
        if day is None:
            bench.load_best()
        else:
            self._fill_the_week(bench.week.best, day)
        found = snapshot(bench, self.island)
        self.best = min(self.best, found, key=self._standing)
        return [found, self.current] if part is None and day is None else [found]

    def _starting_genome(self) -> Genome:
        model, genome, day = self.bench.model, self.current.genome, self.template
        if day is None or self.one_day == has_only_day(model, genome, day):
            return genome
        if self.one_day:
            return only_day(model, genome, day)
        self._fill_the_week(genome, day)
        return self.bench.genome()

    def _fill_the_week(self, genome: Genome, day: int) -> None:
        self.bench.construct(self.rng, copied_to_other_days(self.bench.model, genome, day))

    def _burst(self, progress: float) -> None:
        bench, tuning = self.bench, self.bench.week.tuning
        if bench.week.rules.fair_share:
            self._adapt_fair_price()
        tuning.insistent = progress < _INSISTENT_UNTIL
        tuning.pool_share = 0.3 if tuning.insistent else 0.1
        bench.anneal(BURST, heat_at(bench, self._coolness(progress)))

    def _coolness(self, progress: float) -> float:
        """A plan that is good already, an earlier one or a copied day, is warmed but not melted."""
        if self.bench.model.first_genome is not None:
            return float(np.interp(progress, (0, 1), (0.4, 1)))
        if self.one_day:
            return float(np.interp(progress, (0, ONE_DAY_UNTIL), (0, 0.9)))
        if self.template is not None:
            return float(np.interp(progress, (ONE_DAY_UNTIL, 1), (0.7, 1)))
        return progress

    def _standing(self, individual: Individual) -> tuple[float, float, float]:
        return individual.standing(self.weights)

    def _adapt_fair_price(self) -> None:
        """Keep the chain on the edge of fairness: raise the price while it is unfair."""
        factor = 1.1 if self.bench.scores().shortfall > 0 else 0.95
        self.fair_price = min(max(self.fair_price * factor, _FAIR_PRICES[0]), _FAIR_PRICES[1])
        self.bench.price_fairness(self.fair_price * self.bench.price_of_a_minute())
