"""A linear programme over times, whose rules say how far apart two of them must be."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf, isfinite
from typing import NamedTuple

import numpy as np
from scipy import sparse

from instances.model.plan import TOLERANCE
from instances.model.step import Step
from instances.rules.events import Lag
from instances.timing.lexicographic import Region, minimise

_ONE = 0
"""The column that is always 1, by which a sum holds a constant."""
_NOISE = 1e-6
MARGIN = 1.0
"""Minutes by which a time stays clear of one at which another rule would apply."""

Sum = list[tuple[int, float]]
"""Columns with their weights."""


class Time(NamedTuple):
    """So many minutes after a column's value; with no column, after midnight."""

    offset: float
    column: int | None = None

    def plus(self, minutes: float) -> Time:
        return Time(self.offset + minutes, self.column)

    def as_sum(self, weight: float = 1.0) -> Sum:
        constant = (_ONE, weight * self.offset)
        return [constant] if self.column is None else [constant, (self.column, weight)]


MIDNIGHT = Time(0.0)


def constant(value: float) -> Sum:
    return [(_ONE, value)]


def scaled(terms: Sum, factor: float) -> Sum:
    return [(column, weight * factor) for column, weight in terms]


class Programme:
    """It always holds a solution: no rule is made tighter than the present times keep it.

    So a rule that they miss by rounding, or that the past broke, is missed by no more than before.
    With `mending`, only rounding is excused, and `mend` then has to find a solution.
    With a `step`, every gap is rounded up to a multiple of it, and so the best times are too.
    """

    margin = MARGIN

    def __init__(self, step: Step, mending: bool = False) -> None:
        self.step, self._excused = step, TOLERANCE if mending else inf
        self._values, self._lower, self._upper = [1.0], [1.0], [1.0]
        self._row_ends = [0]
        self._columns: list[int] = []
        self._weights: list[float] = []
        self._least: list[float] = []
        self._tight: list[bool] = []

    def time(self, present: float) -> Time:
        """A time to choose, from the multiple of the step that is nearest to `present`."""
        return Time(0.0, self._column(self.step.nearest(present), -inf))

    def value(self, time: Time) -> float:
        return time.offset + (0.0 if time.column is None else self._values[time.column])

    def total(self, terms: Sum) -> float:
        return sum(self._values[column] * weight for column, weight in terms)

    def bounds(self, time: Time) -> tuple[float, float]:
        if time.column is None:
            return time.offset, time.offset
        return self._lower[time.column] + time.offset, self._upper[time.column] + time.offset

    def order(self, first: Time, second: Time, gap: float = 0.0) -> None:
        """`second` comes at least `gap` minutes after `first`. A negative gap lets it lead."""
        least = gap + first.offset - second.offset
        before, after, values = first.column, second.column, self._values
        if least == -inf or before == after:
            return
        least = self.step.up(least, _NOISE)
        if before is None:
            assert after is not None
            self._lower[after] = max(self._lower[after], self._asked(least, values[after]))
        elif after is None:
            self._upper[before] = min(self._upper[before], -self._asked(least, -values[before]))
        elif self._lower[after] - self._upper[before] < least:
            asked = self._asked(least, values[after] - values[before])
            self._row([(after, 1.0), (before, -1.0)], asked)

    def keep(self, lag: Lag, first: Time, second: Time) -> None:
        """Of the lag's gaps, the times keep the one that they are nearest to now."""
        least, most = lag.gaps[0]
        if len(lag.gaps) > 1:
            least, most = lag.nearest(self.value(second) - self.value(first))
        self.order(first, second, least)
        self.order(second, first, -most)

    def within(self, time: Time, first: float, last: float) -> None:
        self.order(Time(first), time)
        self.order(time, Time(last))

    def past(self, time: Time, limit: float) -> Sum:
        """The minutes by which it is after the limit, if it is. For goals only."""
        return self._excess(time, limit, 1.0)

    def short_of(self, time: Time, limit: float) -> Sum:
        """The minutes by which it is before the limit, if it is. For goals only."""
        return self._excess(time, limit, -1.0)

    def largest(self, sums: Iterable[Sum], least: float = 0.0) -> Sum:
        """The largest of the sums and `least`. For goals only."""
        column = self._column(least, least)
        for terms in sums:
            self._values[column] = max(self._values[column], self.total(terms))
            self._row([(column, 1.0), *scaled(terms, -1.0)], 0.0)
        return [(column, 1.0)]

    def minimise(self, goal: Sum, binding: bool = True) -> None:
        """If it is `binding`, later goals choose among the times that are best for this one."""
        weights = np.zeros(len(self._values))
        if goal:
            columns, amounts = zip(*goal, strict=True)
            np.add.at(weights, list(columns), amounts)
        weights[np.abs(weights) < 1e-12] = 0.0
        if not weights[_ONE + 1 :].any():
            return
        matrix = self._matrix()
        values, lower, upper = np.array([self._values, self._lower, self._upper], float)
        tight = np.array(self._tight, bool)
        minimise(Region(values, lower, upper, matrix, np.array(self._least), tight), weights)
        self._values = values.tolist()
        if binding:
            self._lower, self._upper, self._tight = lower.tolist(), upper.tolist(), tight.tolist()

    def mend(self) -> bool:
        """Move to the earliest times that keep every rule. False if there are none."""
        if any(np.greater(self._lower, np.add(self._upper, _NOISE))):
            return False
        self._values = np.clip(self._values, self._lower, self._upper).tolist()
        bounded = (column for column, lower in enumerate(self._lower) if isfinite(lower))
        self.minimise([(column, 1.0) for column in bounded], binding=False)
        return bool(np.all(self._matrix() @ self._values >= np.subtract(self._least, TOLERANCE)))

    def _asked(self, least: float, present: float) -> float:
        return min(least, present) if least - present <= self._excused else least

    def _matrix(self) -> sparse.csr_array:
        shape = len(self._least), len(self._values)
        matrix = sparse.csr_array((self._weights, self._columns, self._row_ends), shape, float)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def _excess(self, time: Time, limit: float, sign: float) -> Sum:
        low, high = self.bounds(time)
        if not isfinite(limit) or (high <= limit if sign > 0 else low >= limit):
            return []
        if low >= limit if sign > 0 else high <= limit:
            return time.plus(-limit).as_sum(sign)
        bend, step = limit - time.offset, self.step
        bends = {bend: 1.0}
        if step:  # the same at every multiple of the step, and straight in between
            below = step.down(bend, _NOISE)
            bends = {below: 1 - (bend - below) / step, below + step: (bend - below) / step}
        return [
            term
            for at, share in bends.items()
            if share > _NOISE
            for term in scaled(self.largest([Time(-at, time.column).as_sum(sign)]), share)
        ]

    def _column(self, value: float, lower: float) -> int:
        self._values.append(value)
        self._lower.append(lower)
        self._upper.append(inf)
        return len(self._values) - 1

    def _row(self, terms: Sum, least: float) -> None:
        for column, weight in terms:
            self._columns.append(column)
            self._weights.append(weight)
        self._row_ends.append(len(self._columns))
        self._least.append(least)
        self._tight.append(False)
