"""The gangs of islands that share a trajectory: who is at work, and what they make of it together.

No epoch waits for all islands. A trajectory goes on as soon as its own gang has reported.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from islands.messages import ChainState, Order, Report
from islands.nsga2.individual import Individual, Weights
from islands.scheduling.parameters import Parameters


@dataclass
class Gang:
    epoch: int
    start: ChainState | None
    ends: float
    given_up_at: float
    awaited: set[int] = field(default_factory=set)
    reports: list[Report] = field(default_factory=list)


class Gangs:
    """Times are seconds of the search. None of this is kept in a checkpoint."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._gangs: dict[int, Gang] = {}
        self._given_up_at: dict[int, float] = {}
        self._last_turn: dict[int, tuple[int, int]] = {}

    def is_waiting(self, trajectory: int) -> bool:
        return trajectory in self._gangs

    def at_work(self, now: float) -> int:
        """Islands that hold a core. One that is given up no longer counts."""
        return sum(now < time for time in self._given_up_at.values())

    def longest_rested(self, idle: Sequence[int]) -> list[int]:
        return sorted(idle, key=lambda island: self._last_turn.get(island, (0, 0)))

    def begin(self, orders: Iterable[Order], now: float) -> None:
        for place, order in enumerate(orders):
            seconds = order.seconds if order.generations is None else None
            ends = inf if seconds is None else now + seconds
            silence = max(self._parameters.patience * (ends - now), self._parameters.least_patience)
            self._given_up_at[order.island] = ends + silence
            self._last_turn[order.island] = order.epoch, place
            if order.share:
                gang = Gang(order.epoch, order.state.chain, ends, ends + silence)
                self._gangs.setdefault(order.share.trajectory, gang).awaited.add(order.island)

    def end(self, report: Report, now: float) -> None:
        """A report that its trajectory no longer waits for is of a plan that has moved on."""
        self._given_up_at.pop(report.island, None)
        gang = self._gangs.get(report.share.trajectory) if report.share else None
        if gang and gang.epoch == report.epoch:
            if not gang.reports:
                grace = max(self._parameters.least_grace, now - gang.ends)
                gang.given_up_at = max(gang.ends, now) + grace
            gang.awaited.discard(report.island)
            gang.reports.append(report)

    def release(self, now: float, everyone: bool) -> Iterator[tuple[int, Gang]]:
        """The trajectories that wait no longer, each with its gang."""
        for trajectory, gang in sorted(self._gangs.items()):
            if everyone or not gang.awaited or now >= gang.given_up_at:
                del self._gangs[trajectory]
                for island in gang.awaited:
                    self._given_up_at.pop(island, None)
                yield trajectory, gang


def joined(
    start: ChainState | None, reports: Sequence[Report], weights: Weights, most_rivals: int
) -> ChainState:
    """A trajectory's next state. Its plan has each part's best result, its rivals the next.

    Parts not reported stay as they were. The scores of a joined plan are only those of one part's
    result, until an island loads it.
    """
    chains = {report.island: report.state.chain for report in reports if report.state.chain}
    by_part: dict[int, list[Report]] = {}
    for report in sorted(reports, key=lambda r: chains[r.island].current.standing(weights)):
        by_part.setdefault(report.share.part if report.share else 0, []).append(report)

    def plan(rank: int) -> Individual:
        picks = [results[min(rank, len(results) - 1)] for results in by_part.values()]
        first = chains[picks[0].island].current
        if start is None or picks[0].owned is None:
            return first
        genome = start.current.genome.copy()
        for pick in picks:
            genome[pick.owned] = chains[pick.island].current.genome[pick.owned]
        return replace(first, genome=genome)

    current, *rivals = map(plan, range(min(1 + most_rivals, max(map(len, by_part.values())))))
    best = min((chain.best for chain in chains.values()), key=lambda one: one.standing(weights))
    return ChainState(current, best, chains[reports[0].island].fair_price, tuple(rivals))
