"""An annealing chain, for one round."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from islands.annealing.sketch import Sketch
from islands.messages import ChainState, Order
from islands.nsga2.individual import Individual
from islands.scheduling.parameters import FIGURES, Figures
from operators.decomposition.parts import Part
from operators.workbench import Workbench

BURST = 250
"""Steps between two looks at the clock."""
_FAIR_PRICES = (0.02, 3.0)  # for a minute, as multiples of what a minute's driving costs
_MOST_LEAN = 4.0  # the factor by which a target may change the weight of CO2


def heat_at(bench: Workbench, coolness: float, figures: Figures = FIGURES) -> float:
    return float(bench.travel_per_visit() * figures.hot * (figures.cold / figures.hot) ** coolness)


def snapshot(bench: Workbench, island: int) -> Individual:
    if bench.week.rules.fair_share:
        bench.straighten()  # a detour must not pass for a fair share of the work
    return Individual(bench.genome(), bench.scores(), island)


class Chain:
    def __init__(
        self, sketch: Sketch, order: Order, figures: Figures, rng: np.random.Generator
    ) -> None:
        self.sketch, self.figures, self.rng = sketch, figures, rng
        self.island, self.weights, self.mood = order.island, order.weights, order.mood
        self.bench = sketch.bench if self.mood.sketching else sketch.week
        state = order.state.chain or self._first_state()
        self.current, self.best, self.fair_price = state.current, state.best, state.fair_price
        self._start_co2 = self.current.scores.co2
        self.rivals = state.rivals

    @property
    def state(self) -> ChainState:
        return ChainState(self.current, self.best, self.fair_price)

    def take_up(self, others: Iterable[Individual]) -> None:
        """Go on from the best of these plans, if it beats all that the chain has seen.

        While it is hot, only a plan that serves more will do: a chain that followed every
        passing leader would give up its own basin before that had shown its worth. Nor is a
        finished sketch given up before it is a week: the others stem from its earlier states.
        """
        if not self.mood.sketching and self.sketch.is_sketch(self.current.genome):
            return
        rival = min(others, key=self._standing, default=self.best)
        better = self._standing(rival) < self._standing(self.best)
        wanted = self.mood.follows or rival.scores.missing < self.best.scores.missing
        if better and wanted and self.bench is self.sketch.week:
            self.current = self.best = rival

    def run(self, schedule: Iterable[float], part: Part | None) -> list[Individual]:
        """Take a burst of steps at each share of the round. Returns plans worth keeping."""
        bench, sketch, sketching = self.bench, self.sketch, self.mood.sketching
        self._aim()
        genome = sketch.in_form(self.current.genome, sketching, self.rng)
        with bench.confined(genome, part, sketch.day if sketching else None):
            for rival in self.rivals:
                if sketch.is_sketch(rival.genome) == sketching:
                    bench.take_better_parts(rival.genome)
            self.rivals = ()
            bench.restart_best()
            for share in schedule:
                self._burst(share)
            self.current = snapshot(bench, self.island)
        if self.mood.target is not None:
            return [self.current]
        if not sketching:
            bench.load_best()
        elif self.mood.shows:
            sketch.fill_the_week(bench.week.best, self.rng)
        else:
            return []
        found = snapshot(sketch.week, self.island)
        self.best = min(self.best, found, key=self._standing)
        return [found, self.current] if part is None and not sketching else [found]

    def _first_state(self) -> ChainState:
        self._aim()
        self.bench.week.tuning.insistent = True
        self.bench.construct(self.rng)
        first = snapshot(self.bench, self.island)
        if self.bench is self.sketch.week:
            return ChainState(first, first)
        self.sketch.fill_the_week(first.genome, self.rng)
        return ChainState(first, snapshot(self.sketch.week, self.island))

    def _aim(self) -> None:
        self.bench.aim(*self.weights)
        self.sketch.week.aim(*self.weights)

    def _burst(self, share: float) -> None:
        bench, tuning, mood = self.bench, self.bench.week.tuning, self.mood
        if mood.target is not None:
            off = (bench.scores().co2 - mood.target) / (abs(self._start_co2 - mood.target) or 1.0)
            bench.aim(self.weights.cost, self.weights.co2 * _MOST_LEAN ** min(max(off, -1), 1))
        if bench.week.rules.fair_share:
            self._adapt_fair_price()
        tuning.insistent = mood.insistent
        tuning.pool_share = 0.3 if mood.insistent else 0.1
        coolness = float(np.interp(share, (0, 1), mood.coolness))
        bench.anneal(BURST, heat_at(bench, coolness, self.figures))

    def _standing(self, individual: Individual) -> tuple[float, float, float]:
        return individual.standing(self.weights)

    def _adapt_fair_price(self) -> None:
        """Keep the chain on the edge of fairness: raise the price while it is unfair."""
        factor = 1.1 if self.bench.scores().shortfall > 0 else 0.95
        self.fair_price = min(max(self.fair_price * factor, _FAIR_PRICES[0]), _FAIR_PRICES[1])
        self.bench.price_fairness(self.fair_price * self.bench.price_of_a_minute())
