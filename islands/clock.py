"""The time that an epoch has taken, in a form that can be played back."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from time import monotonic

_TICKS = 32
"""In an epoch."""
_MOST_TICKS = 4 * _TICKS


class Clock:
    """An island reads it after each piece of work, and knows the time in no other way.

    So `work`, the number of readings before each tick, is all that it takes to repeat an epoch.
    """

    def __init__(self, seconds: float | None, work: Sequence[int] | None = None) -> None:
        self._seconds = seconds if work is None else None
        self._began, self._readings = monotonic(), 0
        self.work = list(work or ())

    def read(self) -> float:
        """As a share of the epoch. It stays at 0 if the epoch has no time limit."""
        if self._seconds is not None:
            ticks = (monotonic() - self._began) / max(self._seconds, 1e-9) * _TICKS
            self.work += [self._readings] * (int(min(ticks, _MOST_TICKS)) - len(self.work))
        self._readings += 1
        return bisect_right(self.work, self._readings - 1) / _TICKS
