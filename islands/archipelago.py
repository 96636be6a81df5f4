"""The driver's side of the search: rounds, ring migration and the merged front."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf, nan
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

from instances.model.problem import Problem
from islands.finishing import mended, tidied
from islands.individual import Individual
from islands.memory import RULES, Memory, freeze, thaw
from islands.messages import FrontPlan, HistoryRow, IslandState, Order, Progress, Report, Share
from islands.pareto import non_dominated, thinned
from islands.presets import ONE_DAY_UNTIL, front_size, island_weights, preset_for
from islands.settings import SearchSettings
from islands.sharing import Sharing, joined
from operators.encoding.decode import decode
from operators.encoding.model import Model
from operators.template import has_only_day

_ROUNDS = 40
_ROUND_SECONDS = (0.3, 5.0)
_SHARED_SECONDS_A_VISIT = 6e-5
_MIGRANTS = 4


class Archipelago:
    def __init__(self, model: Model, settings: SearchSettings) -> None:
        self.model, self.settings = model, settings
        self.preset = preset_for(model, settings)
        self._progress_at_orders = 0.0
        self.sharing = Sharing(model, settings)
        self.memory = Memory([IslandState()] * settings.islands)

    @property
    def history(self) -> list[HistoryRow]:
        return self.memory.history

    def finished(self, elapsed: float) -> bool:
        """Never before there is a plan."""
        return bool(self.memory.front) and self._fraction(elapsed) >= 1

    def orders(self, elapsed: float, idle: Iterable[int]) -> list[Order]:
        self.memory.round += 1
        seconds = self._round_seconds(elapsed)
        shares: Mapping[int, Share | None] = dict.fromkeys(idle)
        progress = self._progress_at_orders = self._stage(elapsed, seconds)
        if self.sharing.applies(progress):
            shares = self.sharing.shares(progress, list(shares), self.memory.round, self._may_cut)
        orders = (self._order(island, elapsed, seconds, share) for island, share in shares.items())
        return [order for order in orders if order.generations != 0]

    def absorb(self, reports: Iterable[Report], elapsed: float) -> None:
        memory = self.memory
        reports = sorted(reports, key=lambda report: report.island)
        for report in reports:
            own_chain = memory.states[report.island].chain if report.share else report.state.chain
            memory.states[report.island] = replace(report.state, chain=own_chain)
            merged = non_dominated([*memory.front, *report.found])
            memory.front = thinned(merged, 3 * front_size(self.model))
        self._advance_lines(reports)
        if reports and memory.reference is None:
            points = np.array([one.point for report in reports for one in report.found])
            memory.reference = np.maximum(1.25 * points.max(axis=0), 1e-9).tolist()
        memory.history += [self._history_row(report, elapsed) for report in reports]

    def progress(self, elapsed: float) -> Progress:
        front = self.memory.front
        return Progress(
            fraction=min(1.0, self._fraction(elapsed)),
            generation=max(state.generation for state in self.memory.states),
            best_cost=front[0].scores.cost if front else nan,
            best_co2=front[-1].scores.co2 if front else nan,
            unserved=self.model.unserved(front[0].genome) if front else 0,
            front_size=min(len(front), front_size(self.model)),
            steps=sum(row.steps for row in self.history),
        )

    def front(self, problem: Problem) -> list[FrontPlan]:
        return [
            FrontPlan(
                decode(problem, self.model, one.genome),
                one.island,
                self.settings.variant_of(one.island),
            )
            for one in tidied(self.model, thinned(self.memory.front, front_size(self.model)))
        ]

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return freeze(self.memory, self.model)

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        self.memory = thaw(snapshot, self.model)
        if self.memory.rules < RULES:
            self.memory = replace(mended(self.model, self.memory), rules=RULES)

    def _stage(self, elapsed: float, seconds: float | None) -> float:
        """The progress that decides the kind of round. The last one is on whole weeks, uncut."""
        generation = min(state.generation for state in self.memory.states)
        end = self._fraction(elapsed + (seconds or 0), generation + self.preset.generations_a_round)
        return 1.0 if end >= 1 - 1e-9 and self.memory.front else self._fraction(elapsed)

    @property
    def _one_day(self) -> bool:
        return self.preset.template is not None and self._progress_at_orders < ONE_DAY_UNTIL

    def _may_cut(self, line: int) -> bool:
        """Parts fit together only if every island starts from the line's plan as it stands."""
        chain, day = self.memory.states[line].chain, self.preset.template
        if chain is None or day is None:
            return chain is not None
        return has_only_day(self.model, chain.current.genome, day) == self._one_day

    def _advance_lines(self, reports: Sequence[Report]) -> None:
        """A late report is for a cut that no longer holds, so it moves a line only to start it."""
        states = self.memory.states
        for line in sorted({report.share.line for report in reports if report.share}):
            base = states[line].chain
            parts = [
                report
                for report in reports
                if report.share
                and report.share.line == line
                and (report.round == self.memory.round or base is None)
            ]
            if parts:
                chain = joined(base, parts, island_weights(self.model, self.settings, line))
                for island in self.sharing.followers(line, self._progress_at_orders):
                    states[island] = replace(states[island], chain=chain)

    def _fraction(self, elapsed: float, generation: int | None = None) -> float:
        limit, generations = self.settings.time_limit, self.settings.generations
        if generation is None:
            generation = min(state.generation for state in self.memory.states)
        by_time = 0.0 if limit is None else elapsed / limit if limit else inf
        by_work = generation / generations if generations else 0.0
        return max(by_time, by_work)

    def _round_seconds(self, elapsed: float) -> float | None:
        limit = self.settings.time_limit
        if limit is None:
            return None
        seconds = limit / _ROUNDS
        if self.sharing.cuts and self.sharing.applies(self._fraction(elapsed)):
            seconds = self.model.visit_count * _SHARED_SECONDS_A_VISIT  # so that seams move often
        seconds = min(max(seconds, _ROUND_SECONDS[0]), _ROUND_SECONDS[1])
        left = max(0.0, limit - elapsed)
        return left if left < 1.5 * seconds else seconds

    def _order(
        self, island: int, elapsed: float, seconds: float | None, share: Share | None
    ) -> Order:
        state, generations = self.memory.states[island], None
        if self.settings.generations is not None:
            left = self.settings.generations - state.generation
            generations = max(0, min(self.preset.generations_a_round, left))
        line = share.line if share else island
        start = self._fraction(elapsed, state.generation)
        end = self._fraction(elapsed + (seconds or 0), state.generation + (generations or 0))
        return Order(
            island=island,
            round=self.memory.round,
            state=replace(state, chain=self.memory.states[line].chain),
            migrants=self._migrants(island),
            weights=island_weights(self.model, self.settings, line),
            cooling=(min(start, 1.0), min(end, 1.0)),
            seconds=seconds,
            generations=generations,
            share=share,
            one_day=self._one_day,
        )

    def _migrants(self, island: int) -> tuple[Individual, ...]:
        """Non-dominated plans of the island before this one on the ring."""
        if not self.settings.migration or self.settings.islands == 1:
            return ()
        return tuple(thinned(non_dominated(self.memory.states[island - 1].population), _MIGRANTS))

    def _history_row(self, report: Report, elapsed: float) -> HistoryRow:
        points = np.array([one.point for one in report.found]) / self.memory.reference
        return HistoryRow(
            island=report.island,
            variant=self.settings.variant_of(report.island),
            round=report.round,
            generation=report.state.generation,
            seconds=elapsed,
            best_cost=report.found[0].scores.cost,
            best_co2=report.found[-1].scores.co2,
            unserved=self.model.unserved(report.found[0].genome),
            hypervolume=float(moocore.hypervolume(points, ref=[1.0, 1.0])),
            migrants_kept=report.migrants_kept,
            steps=report.steps,
            cpu_seconds=report.cpu_seconds,
            kernel_seconds=report.kernel_seconds,
        )
