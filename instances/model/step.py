"""Rounding to `start_step_minutes`. With a step of 0, every time is on it."""

from __future__ import annotations

from collections.abc import Iterable
from math import ceil, isfinite, remainder

import numpy as np

from instances.model.plan import TOLERANCE
from instances.model.records import Minutes, Window


class Step(float):
    """A time that is within `slack` of a multiple counts as that multiple."""

    def up(self, minutes: Minutes, slack: float = TOLERANCE) -> Minutes:
        if isinstance(minutes, np.ndarray):
            return np.ceil((minutes - slack) / self) * self if self else minutes
        else:
            return ceil((minutes - slack) / self) * self if self and isfinite(minutes) else minutes

    def down(self, minutes: Minutes, slack: float = TOLERANCE) -> Minutes:
        return 0.0 - self.up(-minutes, slack) if self else minutes

    def nearest(self, minutes: float) -> float:
        return round(minutes / self) * self if self else minutes

    def misses(self, minutes: float) -> bool:
        return bool(self) and abs(remainder(minutes, self)) > TOLERANCE

    def within(self, windows: Iterable[Window], slack: float = TOLERANCE) -> list[Window]:
        """Each from its first multiple to its last, without those that hold none."""
        rounded = ((self.up(first, slack), self.down(last, slack)) for first, last in windows)
        return [(first, max(first, last)) for first, last in rounded if first <= last + slack]
