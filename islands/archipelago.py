"""The driver's side of the search: epochs, ring migration and the merged front."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf, nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.model.problem import Problem
from islands.annealing.filling import errands, neighbours
from islands.finishing import mended, tidied
from islands.memory import RULES, Memory, freeze, thaw
from islands.messages import (
    ChainState,
    Cooling,
    Event,
    FrontPlan,
    HistoryRow,
    IslandState,
    Order,
    Progress,
    Report,
    Share,
)
from islands.nsga2.archive import Tally
from islands.nsga2.individual import Individual, Weights
from islands.nsga2.pareto import hypervolume, leaders, non_dominated, thinned
from islands.scheduling.gangs import Gangs, joined
from islands.scheduling.presets import front_size, island_weights, preset_for, reference_for
from islands.scheduling.schedule import Schedule
from islands.settings import SearchSettings
from operators.decomposition.template import is_one_day
from operators.encoding.decode import decode
from operators.encoding.model import Model


def ring(island: int, count: int) -> list[int]:
    """The topology: the islands from which one takes migrants."""
    return [(island - 1) % count]


class Archipelago:
    def __init__(self, model: Model, settings: SearchSettings) -> None:
        self.model, self.settings = model, settings
        self.preset = preset_for(model, settings)
        self._stage, self._gangs = 0.0, Gangs(settings.parameters)
        self.schedule = Schedule(model, settings, self.preset)
        self.memory = Memory([IslandState()] * settings.islands, cores=settings.cores)
        self._steps = 0

    @property
    def history(self) -> list[HistoryRow]:
        return self.memory.history

    def finished(self, elapsed: float) -> bool:
        """Never before there is a plan."""
        return bool(self.memory.front) and self._fraction(elapsed) >= 1

    def orders(self, elapsed: float, idle: Iterable[int]) -> list[Order]:
        """For those of the idle islands that can work now, which may be none."""
        schedule, gangs = self.schedule, self._gangs
        idle = list(idle)
        self._note(Event("orders", elapsed, idle))
        self._advance_trajectories(elapsed)
        seconds = schedule.epoch_seconds(elapsed)
        self._stage = self._stage_at(elapsed, seconds)
        idle = gangs.longest_rested(idle) if schedule.cores else idle
        workers = schedule.workers(idle, gangs.at_work(elapsed) if schedule.flows else 0)
        self.memory.epoch += 1
        if schedule.is_evolving(self._stage) and self.memory.front:
            orders = self._filling_orders(workers, seconds)
        else:
            shares = self._shares(workers) if schedule.shares_trajectories else dict.fromkeys(idle)
            orders = [self._cooling_order(i, elapsed, seconds, s) for i, s in shares.items()]
        leeway = schedule.leeway(elapsed, seconds)
        orders = [replace(order, leeway=leeway) for order in orders if order.generations != 0]
        self.memory.epoch -= not orders
        gangs.begin(orders, elapsed)
        return orders

    def absorb(self, reports: Iterable[Report], elapsed: float) -> None:
        memory = self.memory
        reports = sorted(reports, key=lambda report: report.island)
        islands, work = [r.island for r in reports], [r.work for r in reports]
        self._note(Event("reports", elapsed, islands, work))
        for report in reports:
            for operator, tally in report.tallies.items():
                key = report.island, operator
                memory.tallies[key] = memory.tallies.get(key, Tally()).plus(tally)
            own_chain = memory.states[report.island].chain if report.share else report.state.chain
            memory.states[report.island] = replace(report.state, chain=own_chain)
            self._gangs.end(report, elapsed)
            self._steps += report.steps
        found = [one for report in reports for one in report.found]
        memory.front = thinned(non_dominated([*memory.front, *found]), 3 * front_size(self.model))
        annealed = [one for report in reports for one in report.annealed]
        memory.runners_up = leaders([*memory.runners_up, *annealed], self.preset.runners_up)
        self._advance_trajectories(elapsed)
        if reports and memory.reference is None:
            memory.reference = reference_for(self.model, found)
        memory.history += [self._history_row(report, elapsed) for report in reports]

    def progress(self, elapsed: float) -> Progress:
        front = self.memory.front
        return Progress(
            fraction=min(1.0, self._fraction(elapsed)),
            generation=max(state.generation for state in self.memory.states),
            best_cost=min((one.scores.cost for one in front), default=nan),
            best_co2=min((one.scores.co2 for one in front), default=nan),
            unserved=self.model.unserved(front[0].genome) if front else 0,
            front_size=min(len(front), front_size(self.model)),
            steps=self._steps,
        )

    def front(self, problem: Problem) -> list[FrontPlan]:
        return self._decoded(problem, thinned(self.memory.front, front_size(self.model)))

    def runners_up(self, problem: Problem) -> list[FrontPlan]:
        """Those that serve as much as the front does, and are as fair."""
        tiers = {one.tier for one in self.memory.front}
        return self._decoded(problem, [one for one in self.memory.runners_up if one.tier in tiers])

    def _decoded(self, problem: Problem, plans: list[Individual]) -> list[FrontPlan]:
        return [
            FrontPlan(
                decode(problem, self.model, one.genome),
                one.origin.island,
                one.origin.variant or self.settings.variant_of(one.origin.island),
                one.origin.operator,
                self.model.open_cares(one.genome),
            )
            for one in tidied(self.model, plans)
        ]

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return freeze(self.memory, self.model)

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        self.memory, self._gangs = thaw(snapshot, self.model), Gangs(self.settings.parameters)
        self._steps = sum(row.steps for row in self.history)
        if self.memory.rules < RULES:
            self.memory = replace(mended(self.model, self.memory), rules=RULES)
        states, cores, count = self.memory.states, self.memory.cores, self.settings.islands
        self._note(Event("resumed", 0.0, list(range(len(states))), cores=cores))
        self.memory.cores = self.settings.cores
        if count != len(states):  # each goes on from the one whose aim was nearest to its own
            places = np.linspace(0, len(states) - 1, count).round().astype(int)
            self.memory.states = [states[place] for place in places]

    def _note(self, event: Event) -> None:
        if self.memory.trace is not None:
            self.memory.trace.append(event)

    def _stage_at(self, elapsed: float, seconds: float | None) -> float:
        """The progress that decides the kind of epoch. The last one is on whole weeks, uncut."""
        generation = min(state.generation for state in self.memory.states)
        end = self._fraction(
            elapsed + (seconds or 0), generation + self.preset.generations_an_epoch
        )
        is_last = end >= 1 - 1e-9 and self.memory.front
        return 1.0 if is_last else self.schedule.progress(self._fraction(elapsed))

    def _shares(self, workers: Sequence[int]) -> dict[int, Share | None]:
        schedule = self.schedule
        shares: dict[int, Share | None] = {}
        gangs = schedule.gangs(self._stage, workers, self.memory.epoch, self._gangs.is_waiting)
        for trajectory, gang in gangs.items():
            parts = min(len(gang), schedule.most_parts) if self._may_cut(trajectory) else 1
            shares |= {island: Share(trajectory, n, parts) for n, island in enumerate(gang)}
        return shares

    def _may_cut(self, trajectory: int) -> bool:
        """Parts fit together only if the whole gang starts from its plan as it stands."""
        chain, on_one_day = (
            self.memory.states[trajectory].chain,
            self.schedule.is_on_one_day(self._stage),
        )
        if chain is None or not self.schedule.cuts or self._stage >= 1:
            return False
        if self.settings.split is None and self._has_long_routes(chain.best):
            return False
        # No part may serve more of a patient who lies across a seam.
        has_all = self.model.rounds or not on_one_day  # a template day lacks the other days' cares
        short = has_all and chain.current.scores.missing > 0
        if short and self.memory.epoch % self.settings.parameters.uncut_every == 0:
            return False
        return is_one_day(self.model, chain.current.genome, self.preset.template) == on_one_day

    def _has_long_routes(self, plan: Individual) -> bool:
        firsts = plan.genome["next"][self.model.arrays["routes"]["head"]]
        routes = int((firsts < self.model.visit_count).sum())
        return self.model.visit_count > self.settings.parameters.long_route * routes

    def _advance_trajectories(self, elapsed: float) -> None:
        states = self.memory.states
        for trajectory, gang in self._gangs.release(elapsed, everyone=not self.schedule.flows):
            if gang.reports:
                chain = joined(
                    gang.start, gang.reports, self._weights(trajectory), self._most_rivals
                )
                for island in self.schedule.followers(trajectory, self._stage):
                    states[island] = replace(states[island], chain=chain)

    @property
    def _most_rivals(self) -> int:
        return self.settings.parameters.rivals

    def _fraction(self, elapsed: float, generation: int | None = None) -> float:
        limit, generations = self.settings.time_limit, self.settings.generations
        if generation is None:
            generation = min(state.generation for state in self.memory.states)
        by_time = 0.0 if limit is None else elapsed / limit if limit else inf
        by_work = generation / generations if generations else 0.0
        return max(by_time, by_work)

    def _cooling_order(
        self, island: int, elapsed: float, seconds: float | None, share: Share | None
    ) -> Order:
        trajectory, generation = (
            share.trajectory if share else island,
            self.memory.states[island].generation,
        )
        start = self._fraction(elapsed, generation)
        end = self._fraction(
            elapsed + (seconds or 0), generation + (self._generations(island) or 0)
        )
        span = self.schedule.progress(start), self.schedule.progress(end)
        weights, cooling = (
            self._weights(trajectory),
            self.schedule.cooling(self._stage, span, share),
        )
        return self._order(
            island, self.memory.states[trajectory].chain, weights, cooling, seconds, share
        )

    def _filling_orders(self, workers: Sequence[int], seconds: float | None) -> list[Order]:
        memory, parameters, orders = self.memory, self.settings.parameters, []
        jobs = errands(memory.front, len(workers), memory.epoch, parameters.wide_gap)
        for island, (start, weights, target) in zip(workers, jobs, strict=True):
            end = island if len(memory.front) == 1 else 0 if start is memory.front[0] else -1
            weights = weights or self._weights(end % self.settings.islands)
            own = memory.states[island].chain
            rivals = neighbours(memory.front, start, min(parameters.kin, self._most_rivals))
            chain = ChainState(start, start, own.fair_price if own else 0.0, rivals)
            cooling = Cooling(parameters.while_filling, target=target)
            orders.append(self._order(island, chain, weights, cooling, seconds, None))
        return orders

    def _order(
        self,
        island: int,
        chain: ChainState | None,
        weights: Weights,
        cooling: Cooling,
        seconds: float | None,
        share: Share | None,
    ) -> Order:
        return Order(
            island=island,
            epoch=self.memory.epoch,
            state=replace(self.memory.states[island], chain=chain),
            migrants=self._migrants(island),
            weights=weights,
            cooling=cooling,
            seconds=seconds,
            generations=self._generations(island),
            share=share,
            breeding=self.schedule.breeding(self._stage),
            reference=self.memory.reference,
        )

    def _generations(self, island: int) -> int | None:
        if self.settings.generations is None:
            return None
        left = self.settings.generations - self.memory.states[island].generation
        return max(0, min(self.preset.generations_an_epoch, left))

    def _weights(self, trajectory: int) -> Weights:
        return island_weights(self.model, self.settings, trajectory, self._stage)

    def _migrants(self, island: int) -> tuple[Individual, ...]:
        """The best plans of the islands that it takes from; in the evolution, the front's too."""
        settings, memory = self.settings, self.memory
        if not settings.migration or settings.islands == 1:
            return ()
        migrants, topology = [], settings.own.topology if settings.own else None
        for source in (topology or ring)(island, settings.islands):
            best = non_dominated(memory.states[source].population)
            migrants += thinned(best, settings.parameters.migrants)
        if self.schedule.is_evolving(self._stage) and not topology:
            migrants += thinned(memory.front, self.preset.population)
        return tuple(migrants)

    def _history_row(self, report: Report, elapsed: float) -> HistoryRow:
        return HistoryRow(
            island=report.island,
            variant=self.settings.variant_of(report.island),
            round=report.epoch,
            generation=report.state.generation,
            seconds=elapsed,
            best_cost=min(one.scores.cost for one in report.found),
            best_co2=min(one.scores.co2 for one in report.found),
            unserved=self.model.unserved(report.found[0].genome),
            hypervolume=hypervolume(report.found, self.memory.reference or ()),
            migrants_kept=report.migrants_kept,
            steps=report.steps,
            cpu_seconds=report.cpu_seconds,
            kernel_seconds=report.kernel_seconds,
        )
