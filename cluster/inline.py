"""The backend without Ray: the same orders, one after the other, in this process."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any

from cluster.backend import Backend, IslandPool, Job, outcome_of, time_share
from cluster.signals import StopRequest
from instances.model.plan import Plan
from instances.model.problem import Problem
from stage2.outcome import Balanced

if TYPE_CHECKING:
    from islands.messages import Order, Report
    from islands.settings import SearchSettings


class InlinePool:
    lanes = 1

    def __init__(self, model: Any, settings: SearchSettings) -> None:
        from islands.island import Island

        # An island keeps nothing between orders, so one can stand in for all.
        self._island = Island(model, settings)
        self._orders: deque[Order] = deque()

    def send(self, order: Order) -> None:
        self._orders.append(order)

    def collect(self, timeout: float) -> list[Report]:
        return [self._island.advance(self._orders.popleft())] if self._orders else []


class InlineBackend(Backend):
    @property
    def cores(self) -> int:
        return 1

    @contextmanager
    def pool(self, model: Any, settings: SearchSettings) -> Iterator[IslandPool]:
        yield InlinePool(model, settings)

    def run_jobs(
        self, function: Callable[..., Any], jobs: Iterable[Job]
    ) -> Generator[tuple[Any, Any], None, None]:
        for key, arguments in jobs:
            yield key, outcome_of(function, arguments)

    def _balance(
        self, problem: Problem, plans: Sequence[Plan], time_limit: float, stop: StopRequest
    ) -> Iterator[tuple[int, Balanced]]:
        from stage2.balance import balance

        deadline = monotonic() + time_limit
        for index, plan in enumerate(plans):
            if stop.made:
                return
            seconds = time_share(deadline - monotonic(), len(plans) - index, 1)
            yield index, balance(problem, plan, seconds)
