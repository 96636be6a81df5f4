"""When one care could start, whatever else its caregiver does. It works on many shifts at once."""

from __future__ import annotations

from math import inf

import numpy as np
from numpy.typing import NDArray

from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import Window
from instances.rules.fit import start_spans

Minutes = NDArray[np.float64]
SLACK = 3 * TOLERANCE
"""A proof must also hold for plans that miss each rule by the tolerance."""


def allowed_starts(problem: Problem, care: int, day: int) -> list[Window]:
    """The stretches that its windows, its pin and the step leave. There may be none."""
    spans = start_spans(problem, care, day)
    return [(first, max(first, last)) for first, last in spans if first <= last + SLACK]


def on_step(problem: Problem, first: Minutes, last: Minutes) -> tuple[Minutes, Minutes]:
    """The first and the last start that are multiples of the step."""
    if not (step := problem.settings.start_step_minutes):
        return first, last
    return np.ceil((first - SLACK) / step) * step, np.floor((last + SLACK) / step) * step


class Breaks:
    """The break rules of some shifts, as columns."""

    def __init__(self, problem: Problem, people: list[int], starts: Minutes, ends: Minutes) -> None:
        staff = [problem.caregivers[who] for who in people]
        self.buffer, self.starts, self.ends = problem.settings.buffer_minutes, starts, ends
        self.length = np.array([person.break_minutes for person in staff], float)
        self.opens = np.array([person.break_earliest for person in staff], float)
        self.closes = np.array([person.break_latest for person in staff], float)
        self.after = np.array([person.break_after_minutes for person in staff], float)
        self.are_required = problem.settings.missed_break_cost is None and bool(self.length.any())

    def barred_starts(
        self, rows: NDArray[np.intp], duration: float, out: Minutes, home: Minutes
    ) -> tuple[Minutes, Minutes]:
        """Between these a start makes a break due, and leaves no time for it before or after.

        `out` and `home` are the least minutes that the care lies from each shift's two ends.
        """
        length, opens, closes = self.length[rows], self.opens[rows], self.closes[rows]
        after = self.after[rows]
        with_break_before = np.maximum(opens, self.starts[rows] + out) + length
        with_break_after = np.minimum(closes, self.ends[rows] - length - self.buffer - home)
        by_window = np.isnan(after)
        leaving_late = np.where(by_window, opens + out, inf)
        back_early = np.where(by_window, closes - home, -inf)
        is_free = (length <= 0) | (out + duration + home <= after + SLACK)
        low = np.where(is_free, inf, np.maximum(with_break_after, back_early) - duration)
        return low, np.minimum(with_break_before, leaving_late)
