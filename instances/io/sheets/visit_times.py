"""The times in a plan file: how exact each is, and on which side of midnight it lies."""

from __future__ import annotations

from math import isfinite
from typing import Any, NamedTuple

from instances.io.sheets import cells
from instances.io.sheets.cells import CellError
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY

NEAR = 1.0
"""Minutes by which two statements of one time may differ, since people round both."""


class Time(NamedTuple):
    minute: float
    rounding: float = 0.0
    """How far off the true time may be. A count of minutes is exact, and a clock time is not."""

    def is_near(self, minute: float, slack: float = NEAR) -> bool:
        """A time past midnight may be written as the clock shows it."""
        return any(abs(self.minute - time) <= slack for time in (minute, minute - MINUTES_A_DAY))


def time_of(cell: Any) -> Time:
    minute = cell if isinstance(cell, float) else cells.clock(cell)
    if not isfinite(minute) or abs(minute) > 1e9:
        raise CellError("is not a time", "Write HH:MM, or minutes after midnight.")
    if cells.is_plain_number(cell):
        return Time(minute)
    return Time(minute, 0.5 if float(minute).is_integer() else 0.5 / 60)


def readings(day: int, time: Time) -> list[tuple[int, float]]:
    """Day and minute: as written, in the night that follows the day, and in the night before."""
    if not time.rounding or time.minute >= MINUTES_A_DAY:
        return [(day, time.minute)]
    nights = [(on, time.minute + MINUTES_A_DAY) for on in (day, day - 1) if on >= 0]
    return [(day, time.minute), *nights]


def minutes_outside(problem: Problem, care: int, day: int, minute: float) -> float:
    """From the nearest of the care's windows, rounding aside."""
    gaps = (max(first - minute, minute - last) for first, last in problem.windows(care, day))
    return max(0.0, min(gaps) - NEAR / 2)


def likeliest(
    problem: Problem, caregiver: int, care: int, day: int, time: Time
) -> tuple[int, float]:
    """The reading that suits the care and the shifts best.

    Only a window or a shift that is written to pass midnight takes a time past it.
    """
    record = problem.cares[care]

    def merit(reading: tuple[int, float]) -> tuple[bool, ...]:
        on, minute = reading
        ends = [s.last_return for s in problem.shifts_on(on, caregiver) if s.start - NEAR <= minute]
        is_open = not minutes_outside(problem, care, on, minute)
        at_night = (
            is_open and (isfinite(record.latest) or record.earliest >= MINUTES_A_DAY)
        ) or any(isfinite(end) and minute <= end for end in ends)
        is_possible = minute == time.minute or (at_night and on in record.days)
        return is_possible, on in record.days, is_open, any(minute <= end for end in ends)

    return max(readings(day, time), key=merit)
