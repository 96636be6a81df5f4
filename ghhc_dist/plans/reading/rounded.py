"""A programme for times that are known only to within their rounding."""

from __future__ import annotations

from math import inf

import numpy as np
from scipy import sparse

from instances.model.plan import TOLERANCE
from instances.model.step import Step
from instances.timing.programme import Programme, Time

_MISS = 1e4
"""A minute by which a rule is missed weighs this many by which a time moves."""


class RoundedTimes(Programme):
    """It takes the rules as `instances.timing` states them, though the written times miss some.

    A rule that no rounding could keep is passed over, so that the checker finds it as written.
    """

    margin = 2 * TOLERANCE

    def __init__(self) -> None:
        super().__init__(Step(0))
        self._written, self._earlier, self._later = [0.0], [0.0], [0.0]
        self._gaps: list[tuple[int, int, float]] = []

    def time(self, present: float, first: float = -inf, last: float = inf) -> Time:
        self._written.append(present)
        self._earlier.append(present - first)
        self._later.append(last - present)
        return Time(0.0, len(self._written) - 1)

    def value(self, time: Time) -> float:
        return time.offset + self._written[time.column or 0]

    def bounds(self, time: Time) -> tuple[float, float]:
        column = time.column or 0
        return self.value(time) - self._earlier[column], self.value(time) + self._later[column]

    def order(self, first: Time, second: Time, gap: float = 0.0) -> None:
        before, after = first.column or 0, second.column or 0
        short = gap - (self.value(second) - self.value(first))
        may_bind = short > -(self._later[before] + self._earlier[after])
        can_be_kept = short <= self._earlier[before] + self._later[after] + TOLERANCE
        if before != after and may_bind and can_be_kept:
            self._gaps.append((before, after, short))

    def settle(self) -> None:
        """Move the times as little as keeps the rules, or misses them by the least."""
        from scipy.optimize import linprog  # slow to load, and seldom needed

        if not self._gaps:
            return
        before, after, short = map(np.array, zip(*self._gaps, strict=True))
        count, rows = len(self._written), np.arange(len(short))
        widening = sparse.coo_array(
            (
                np.repeat([1.0, -1.0], len(rows)),
                (np.tile(rows, 2), np.concatenate([after, before])),
            ),
            shape=(len(rows), count),
        )
        most = [*self._later, *self._earlier, *[inf] * len(rows)]
        answer = linprog(
            np.concatenate([np.ones(2 * count), np.full(len(rows), _MISS)]),
            A_ub=-sparse.hstack([widening, -widening, sparse.eye_array(len(rows))]),
            b_ub=-short,
            bounds=[(0.0, limit) for limit in most],
        )
        if answer.success:
            moves = answer.x[:count] - answer.x[count : 2 * count]
            self._written = (self._written + moves).tolist()
