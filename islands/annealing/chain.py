"""An annealing chain, for one epoch."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import ExitStack

import numpy as np

from islands.annealing.one_day import WeekAndDay
from islands.messages import ChainState, Order
from islands.nsga2.archive import Archive
from islands.nsga2.individual import Individual, Origin
from islands.scheduling.parameters import BURST, PARAMETERS, Parameters
from operators.decomposition.parts import Part
from operators.workbench import Workbench

_FAIR_PRICES = (0.02, 3.0)  # for a minute, as multiples of what a minute's driving costs
_MOST_LEAN = 4.0  # the factor by which a target may change the weight of the second axis


def heat_at(bench: Workbench, coolness: float, parameters: Parameters = PARAMETERS) -> float:
    return float(
        bench.travel_per_visit() * parameters.hot * (parameters.cold / parameters.hot) ** coolness
    )


def snapshot(bench: Workbench, origin: Origin) -> Individual:
    if bench.week.rules.fair_share:
        bench.straighten()  # a detour must not pass for a fair share of the work
    return Individual(bench.genome(), bench.scores(), origin)


class Chain:
    def __init__(
        self,
        forms: WeekAndDay,
        order: Order,
        parameters: Parameters,
        archive: Archive,
        origin: Callable[[str], Origin],
        rng: np.random.Generator,
    ) -> None:
        self.forms, self.parameters, self.rng = forms, parameters, rng
        self.archive, self.origin = archive, origin
        self.weights, self.cooling = order.weights, order.cooling
        self.bench = forms.bench if self.cooling.on_one_day else forms.week
        state = order.state.chain or self._first_state()
        self.current, self.best, self.fair_price = state.current, state.best, state.fair_price
        self._began_at = self.current.scores.second
        self.rivals = state.rivals

    @property
    def state(self) -> ChainState:
        return ChainState(self.current, self.best, self.fair_price)

    def take_up(self, others: Iterable[Individual]) -> None:
        """Go on from the best of these plans, if it beats all that the chain has seen.

        While it is hot, only a plan that serves more will do: a chain that followed every
        passing leader would give up its own basin before that had shown its worth. Nor is a
        finished day given up before it is a week: the others stem from its earlier states.
        """
        if not self.cooling.on_one_day and self.forms.is_one_day(self.current.genome):
            return
        rival = min(others, key=self._standing, default=self.best)
        better = self._standing(rival) < self._standing(self.best)
        wanted = self.cooling.follows or rival.scores.missing < self.best.scores.missing
        if better and wanted and self.bench is self.forms.week:
            self.current = self.best = rival

    def run(self, schedule: Iterable[float], part: Part | None) -> list[Individual]:
        """Take a burst of steps at each share of the epoch. Returns plans worth keeping."""
        bench, forms, on_one_day = self.bench, self.forms, self.cooling.on_one_day
        self._aim()
        if self.cooling.completes and self.best.scores.missing > 0:
            return self._complete(schedule)
        with ExitStack() as annealing:
            genome = forms.in_form(self.current.genome, on_one_day, self.rng)
            with bench.confined(genome, part, forms.day if on_one_day else None):
                self._take_from_rivals()
                annealing.enter_context(self.archive.calling("annealing"))
                bench.restart_best()
                for share in schedule:
                    self._burst(share)
                self.current = snapshot(bench, self.origin("annealing"))
            found = self._worth_keeping(whole=part is None)
        self.archive.offer("annealing", found)
        return found

    def _complete(self, schedule: Iterable[float]) -> list[Individual]:
        """Spend the steps on what the best week leaves out, and stop once that is served."""
        week = self.forms.week
        with self.archive.calling("annealing"):
            if self.best.origin.operator == "construction":  # the day has gained much since
                self.forms.fill_the_week(self.current.genome, self.rng)
            else:
                week.load(self.best.genome)
            week.week.tuning.pool_share, week.week.tuning.insistent = 1.0, True
            for _ in schedule:
                week.anneal(BURST, heat_at(week, self.cooling.coolness[0], self.parameters))
                if week.scores().missing == 0:
                    break
            self.best = min(self.best, snapshot(week, self.origin("annealing")), key=self._standing)
        self.archive.offer("annealing", [self.best])
        return [self.best]

    def _take_from_rivals(self) -> None:
        on_one_day, taken = self.cooling.on_one_day, 0
        for rival in self.rivals:
            if self.forms.is_one_day(rival.genome) == on_one_day:
                with self.archive.calling("partition_crossover"):
                    taken += self.bench.take_better_parts(rival.genome)
        self.rivals = ()
        if taken and not on_one_day:
            crossed = snapshot(self.bench, self.origin("partition_crossover"))
            self.archive.offer("partition_crossover", [crossed])

    def _worth_keeping(self, whole: bool) -> list[Individual]:
        if self.cooling.target is not None:
            return [self.current]
        if not self.cooling.on_one_day:
            self.bench.load_best()
        elif self.cooling.shows:
            self.forms.fill_the_week(self.bench.week.best, self.rng)
        else:
            return []
        found = snapshot(self.forms.week, self.origin("annealing"))
        self.best = min(self.best, found, key=self._standing)
        return [found, self.current] if whole and not self.cooling.on_one_day else [found]

    def _first_state(self) -> ChainState:
        self._aim()
        self.bench.week.tuning.insistent = True
        with self.archive.calling("construction"):
            self.bench.construct(self.rng)
            first = week = snapshot(self.bench, self.origin("construction"))
            if self.bench is not self.forms.week:
                self.forms.fill_the_week(first.genome, self.rng)
                week = snapshot(self.forms.week, self.origin("construction"))
        self.archive.offer("construction", [week])
        return ChainState(first, week)

    def _aim(self) -> None:
        self.bench.aim(*self.weights)
        self.forms.week.aim(*self.weights)

    def _burst(self, share: float) -> None:
        bench, tuning, cooling = self.bench, self.bench.week.tuning, self.cooling
        if cooling.target is not None:
            off = (bench.scores().second - cooling.target) / (
                abs(self._began_at - cooling.target) or 1.0
            )
            bench.aim(self.weights.first, self.weights.second * _MOST_LEAN ** min(max(off, -1), 1))
        if bench.week.rules.fair_share:
            self._adapt_fair_price()
        tuning.insistent = cooling.insistent
        tuning.pool_share = 0.3 if cooling.insistent else 0.1
        coolness = float(np.interp(share, (0, 1), cooling.coolness))
        bench.anneal(BURST, heat_at(bench, coolness, self.parameters))

    def _standing(self, individual: Individual) -> tuple[float, float, float]:
        return individual.standing(self.weights)

    def _adapt_fair_price(self) -> None:
        """Keep the chain on the edge of fairness: raise the price while it is unfair."""
        factor = 1.1 if self.bench.scores().shortfall > 0 else 0.95
        self.fair_price = min(max(self.fair_price * factor, _FAIR_PRICES[0]), _FAIR_PRICES[1])
        self.bench.price_fairness(self.fair_price * self.bench.price_of_a_minute())
