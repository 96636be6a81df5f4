"""Where the work runs: on Ray, or in this process."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import chain, repeat
from math import ceil
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from cluster.signals import StopRequest
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.timing import timed
from stage2.outcome import SKIPPED, Balanced

if TYPE_CHECKING:
    from islands.messages import Order, Report
    from islands.settings import SearchSettings

VISITS_WORTH_WORKERS = 20_000
"""Fewer than these, in all plans together, are timed sooner than workers start."""


class IslandPool(Protocol):
    """The islands of one search, ready to work."""

    lanes: int
    """How many islands may work at once."""

    def send(self, order: Order) -> None: ...

    def collect(self, timeout: float) -> list[Report]:
        """The reports that are in, after waiting about `timeout` seconds for the first."""


Job = tuple[Any, tuple[Any, ...]]
"""A key, which stays with the driver, and the arguments of a call."""


class Failure(NamedTuple):
    cause: str


def outcome_of(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


def _all_timed(problem: Problem, plans: Sequence[tuple[Plan, Collection[int]]]) -> list[Plan]:
    return [timed(problem, *plan) for plan in plans]


class Backend(ABC):
    def __init__(self) -> None:
        self.stop = StopRequest()

    @property
    def interrupted(self) -> bool:
        """Whether a signal cut a search or a balancing short."""
        return self.stop.made

    @property
    @abstractmethod
    def cores(self) -> int: ...

    def connect(self) -> None:
        """Do now what otherwise waits for the first use. Raises `ClusterError`."""
        _ = self.cores

    def has_grown(self) -> bool:
        """Whether nodes have joined since the last call. `cores` then counts them."""
        return False

    @abstractmethod
    def pool(self, model: Any, settings: SearchSettings) -> AbstractContextManager[IslandPool]: ...

    @abstractmethod
    def run_jobs(
        self, function: Callable[..., Any], jobs: Iterable[Job]
    ) -> Generator[tuple[Any, Any], None, None]:
        """Each job's key with its result or a `Failure`, as they end. A job takes one core."""

    def time(
        self, problem: Problem, plans: Sequence[Plan], open_cares: Sequence[Collection[int]] = ()
    ) -> list[Plan]:
        """Every plan at its best start times, whatever becomes of the workers.

        A signal may have reached them too, so after one the work is done here.
        """
        done: dict[int, Plan] = {}
        tasks = list(zip(plans, chain(open_cares, repeat(())), strict=False))
        visits = sum(len(route.cares) for plan in plans for route in plan)
        if visits >= VISITS_WORTH_WORKERS and not self.interrupted:
            lanes = min(self.cores, len(plans))
            shares = [range(lane, len(plans), lanes) for lane in range(lanes)] if lanes > 1 else []
            jobs = ((share, (problem, [tasks[index] for index in share])) for share in shares)
            for share, outcome in self.run_jobs(_all_timed, jobs):
                if not isinstance(outcome, Failure):
                    done.update(zip(share, outcome, strict=True))
        return [done[i] if i in done else timed(problem, *task) for i, task in enumerate(tasks)]

    def balance(self, problem: Problem, plans: Sequence[Plan], time_limit: float) -> list[Balanced]:
        """Stage 2 for every plan, in `time_limit` seconds in all. A signal keeps what is done."""
        results = [Balanced(plan, SKIPPED, None) for plan in plans]
        if plans and time_limit > 0:
            stop = StopRequest()
            with stop.listening():
                for index, result in self._balance(problem, plans, time_limit, stop):
                    results[index] = result
            self.stop.made |= stop.made
        return results

    @abstractmethod
    def _balance(
        self, problem: Problem, plans: Sequence[Plan], time_limit: float, stop: StopRequest
    ) -> Iterator[tuple[int, Balanced]]:
        """The position and result of each plan that there was time for."""


def time_share(seconds: float, jobs: int, lanes: int) -> float:
    """The seconds for each of `jobs` that run `lanes` at a time."""
    return seconds / ceil(jobs / lanes)
