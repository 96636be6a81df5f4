"""The best plans that an island knows in an epoch, and what each operator added to them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import thread_time
from typing import NamedTuple

from islands.nsga2.individual import Individual
from islands.nsga2.pareto import non_dominated

Worth = Callable[[Sequence[Individual]], float]
"""Of a front. Higher is better."""


class Tally(NamedTuple):
    """The columns of operators.parquet."""

    calls: int = 0
    cpu_seconds: float = 0.0
    kept: int = 0
    gain: float = 0.0

    def plus(self, other: Tally) -> Tally:
        return Tally._make(ours + theirs for ours, theirs in zip(self, other, strict=True))


class Archive:
    def __init__(self, known: Iterable[Individual], worth: Worth) -> None:
        self.front, self._worth = non_dominated(known), worth
        self.tallies: dict[str, Tally] = defaultdict(Tally)

    @contextmanager
    def calling(self, operator: str) -> Iterator[None]:
        began = thread_time()
        yield
        self._count(operator, Tally(1, thread_time() - began))

    def offer(self, operator: str, results: Iterable[Individual]) -> None:
        """A result is kept if no plan so far is as good. Serving more counts as no gain."""
        for result in results:
            before, self.front = self.front, non_dominated([*self.front, result])
            if result in self.front and result not in before:
                comparable = before and before[0].tier == result.tier
                gain = self._worth(self.front) - self._worth(before) if comparable else 0.0
                self._count(operator, Tally(kept=1, gain=gain))

    def _count(self, operator: str, more: Tally) -> None:
        self.tallies[operator] = self.tallies[operator].plus(more)
