"""Hand an epoch's orders to the islands, and wait for their reports no longer than is useful."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from time import monotonic
from typing import TYPE_CHECKING

from cluster.backend import IslandPool, time_share

if TYPE_CHECKING:
    from islands.messages import Order, Report

GRACE_SECONDS = 0.5
POLL_SECONDS = 0.2


class Dispatcher:
    def __init__(self, pool: IslandPool, islands: int) -> None:
        self._pool = pool
        self._islands = islands
        self._queued: deque[Order] = deque()
        self._working: set[int] = set()
        self._stragglers: set[int] = set()

    @property
    def idle(self) -> list[int]:
        taken = self._working | {order.island for order in self._queued}
        return [island for island in range(self._islands) if island not in taken]

    @property
    def busy(self) -> bool:
        return bool(self._working or self._queued)

    @property
    def only_stragglers(self) -> bool:
        """Whether all who are still at work already missed an earlier epoch."""
        return not self._queued and self._working <= self._stragglers

    def begin(self, orders: Sequence[Order]) -> float:
        """Queue the orders, and return when to stop waiting for them, on the monotonic clock.

        Islands that must take turns share the epoch's seconds, so that every lane is full.
        """
        jobs = len(orders) + len(self._queued) + len(self._working)
        self._stragglers = set(self._working)
        longest = 0.0
        lanes = self._pool.lanes
        for place, order in enumerate(orders, jobs - len(orders)):
            longest = max(longest, inf if order.seconds is None else order.seconds)
            if order.seconds is not None:
                order = replace(
                    order, seconds=time_share(order.seconds, jobs - place % lanes, lanes)
                )
            self._queued.append(order)
        return monotonic() + longest + GRACE_SECONDS

    def gather(self, enough: Callable[[int], bool]) -> list[Report]:
        """Reports by island, once all are in or `enough(number of reports)` holds."""
        reports: list[Report] = []
        while self.busy and not enough(len(reports)):
            reports += self.poll()
        return sorted(reports, key=lambda report: report.island)

    def poll(self) -> list[Report]:
        """The reports that are in, after a short wait for the first."""
        while self._queued and len(self._working) < self._pool.lanes:
            order = self._queued.popleft()
            self._working.add(order.island)
            self._pool.send(order)
        reports = self._pool.collect(POLL_SECONDS)
        self._working -= {report.island for report in reports}
        return reports
