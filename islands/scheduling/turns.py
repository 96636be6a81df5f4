"""Who is at work, and which lines still wait for some of their crew.

No round waits for all islands. A line goes on as soon as its own crew has reported.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import inf

from islands.messages import ChainState, Order, Report
from islands.scheduling.parameters import Figures


@dataclass
class Crew:
    round: int
    start: ChainState | None
    ends: float
    given_up_at: float
    awaited: set[int] = field(default_factory=set)
    reports: list[Report] = field(default_factory=list)


class Turns:
    """Times are seconds of the search. None of this is kept in a checkpoint."""

    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._crews: dict[int, Crew] = {}
        self._given_up_at: dict[int, float] = {}
        self._last_turn: dict[int, tuple[int, int]] = {}

    def is_waiting(self, line: int) -> bool:
        return line in self._crews

    def at_work(self, now: float) -> int:
        """Islands that hold a core. One that is given up no longer counts."""
        return sum(now < time for time in self._given_up_at.values())

    def longest_rested(self, idle: Sequence[int]) -> list[int]:
        return sorted(idle, key=lambda island: self._last_turn.get(island, (0, 0)))

    def begin(self, orders: Iterable[Order], now: float) -> None:
        for place, order in enumerate(orders):
            seconds = order.seconds if order.generations is None else None
            ends = inf if seconds is None else now + seconds
            silence = max(self._figures.patience * (ends - now), self._figures.least_patience)
            self._given_up_at[order.island] = ends + silence
            self._last_turn[order.island] = order.round, place
            if order.share:
                crew = Crew(order.round, order.state.chain, ends, ends + silence)
                self._crews.setdefault(order.share.line, crew).awaited.add(order.island)

    def end(self, report: Report, now: float) -> None:
        """A report that its line no longer waits for is of a plan that has moved on."""
        self._given_up_at.pop(report.island, None)
        crew = self._crews.get(report.share.line) if report.share else None
        if crew and crew.round == report.round:
            if not crew.reports:
                grace = max(self._figures.least_grace, now - crew.ends)
                crew.given_up_at = max(crew.ends, now) + grace
            crew.awaited.discard(report.island)
            crew.reports.append(report)

    def release(self, now: float, everyone: bool) -> Iterator[tuple[int, Crew]]:
        """The lines that wait no longer, each with its crew."""
        for line, crew in sorted(self._crews.items()):
            if everyone or not crew.awaited or now >= crew.given_up_at:
                del self._crews[line]
                for island in crew.awaited:
                    self._given_up_at.pop(island, None)
                yield line, crew
