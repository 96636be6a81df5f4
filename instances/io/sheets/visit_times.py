"""The start of a visit in a rota or a pin: how exact it is, and which time of day it means.

`730`, `4:30` and `01:30` can each be read in two ways. The cares' windows say which is meant.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite
from typing import Any, NamedTuple, TypeVar

from instances.io.sheets import cells
from instances.io.sheets.cells import CellError, clock_text
from instances.io.sheets.doubts import HALF_A_DAY, SMALL_HOURS
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY

NEAR = 1.0
"""Minutes by which two statements of one time may differ, since people round both."""
OWN_DAY, DAY_BEFORE = 0, -1
"""Whose night a time in the small hours belongs to."""
_FAR = 120.0
"""Minutes outside a window that are no mere lateness."""
LEADING_ZERO = re.compile(r"0\d[0-5]\d")
_THOUSANDS = re.compile(r"[12][ ',.]\d{3}")
_TWELVE_HOUR_CLOCK = re.compile(r"([1-9]|1[01])( ?[:h] ?\d\d(:\d\d)?|([.,]\d\d?)?)")


class Time(NamedTuple):
    minute: float
    rounding: float = 0.0
    """How far off the true time may be. A count of minutes is exact, and a clock time is not."""

    def is_near(self, minute: float, slack: float = NEAR) -> bool:
        """A time past midnight may be written as the clock shows it."""
        return any(abs(self.minute - time) <= slack for time in (minute, minute - MINUTES_A_DAY))


@dataclass(kw_only=True)
class Stated:
    """A visit on one day, as a file states it."""

    day: int
    caregiver: int | None
    cares: list[int]
    """Those that it may be. A break has none."""
    time: Time
    cell: Any = None
    """The time as it was typed. None if a program wrote it."""
    nights: tuple[int, ...] = (OWN_DAY, DAY_BEFORE)


Visit = TypeVar("Visit", bound=Stated)
Doubt = tuple[Visit, str, str | None]
"""For a warning: the first visit that it concerns, the cause, and the advice."""


def time_of(cell: Any) -> Time:
    cell = cells.as_typed(cell)
    if isinstance(cell, str) and LEADING_ZERO.fullmatch(cell.strip()):
        return Time(cells.clock_of_number(cell) or 0.0, 0.5)
    if isinstance(cell, str) and _THOUSANDS.fullmatch(cells.folded(cell)):
        raise CellError("may be a clock time or a count of minutes", "Write it as 13:00.")
    minute = cell if isinstance(cell, float) else cells.clock(cell)
    if not isfinite(minute) or abs(minute) > 1e9:
        raise CellError("is not a time", "Write HH:MM, or minutes after midnight.")
    if cells.is_plain_number(cell):
        return Time(minute)
    return Time(minute, 0.5 if float(minute).is_integer() else 0.5 / 60)


def may_mean(cell: Any, minute: float) -> bool:
    """Whether the cell is that time, in any way that it can be read."""
    with suppress(CellError):
        written, clock = time_of(cell), cells.clock_of_number(cell)
        times = [written] if clock is None else [written, Time(clock)]
        if _lacks_am_or_pm(cell):
            times.append(Time(times[-1].minute + HALF_A_DAY))
        return any(time.is_near(minute) for time in times)
    return False


def settle_clocks(problem: Problem, visits: Sequence[Visit]) -> list[Doubt[Visit]]:
    """Read bare numbers as clock times, and mornings as afternoons, where only that fits."""
    return [*_settle_numbers(problem, visits), *_settle_afternoons(problem, visits)]


def _settle_numbers(problem: Problem, visits: Sequence[Visit]) -> Iterator[Doubt[Visit]]:
    """A file is likely to be in one form, so the numbers that fit both ways follow the rest."""
    bare = [visit for visit in visits if cells.is_plain_number(visit.cell)]
    either: list[tuple[Visit, float]] = []
    only_clocks: list[tuple[Visit, float]] = []
    only_minutes = 0
    for visit in bare:
        if (clock := cells.clock_of_number(visit.cell)) is None:
            only_minutes += 1
            continue
        if clock == visit.time.minute and not visit.time.rounding:
            continue
        clocks = [clock, *[clock + HALF_A_DAY] * _lacks_am_or_pm(visit.cell)]
        as_clock = any(not _miss(problem, visit, Time(minute, 0.5)) for minute in clocks)
        as_minutes = not (visit.time.rounding or _miss(problem, visit, visit.time))
        is_clock = visit.time.rounding or (as_clock and not as_minutes)
        (only_clocks if is_clock else either).append((visit, clock))
        only_minutes += as_minutes and not as_clock
    may_be_late = problem.settings.has_soft_windows
    if may_be_late and only_minutes > len(only_clocks):  # they are minutes too, of late visits
        only_clocks = [(visit, clock) for visit, clock in only_clocks if visit.time.rounding]
    clocked = only_clocks + either * (len(only_clocks) > only_minutes)
    for visit, clock in clocked:
        visit.time = Time(clock, 0.5)
    if clocked:
        cause = f"is read as the clock time {clock_text(clocked[0][1])}{_likewise(clocked)}"
        yield clocked[0][0], cause, "Write it so, since a bare number may also be minutes."
    elif either and not only_minutes:
        visit, clock = either[0]
        cause = f"is read as minutes after midnight, {clock_text(visit.time.minute)}"
        yield visit, cause + _likewise(either), f"If you mean the clock, write {clock_text(clock)}."


def _settle_afternoons(problem: Problem, visits: Sequence[Visit]) -> Iterator[Doubt[Visit]]:
    sure, unsure = [], []
    for visit in (v for v in visits if v.time.rounding and _lacks_am_or_pm(v.cell)):
        later = Time(visit.time.minute + HALF_A_DAY, visit.time.rounding)
        early, late = _miss(problem, visit, visit.time), _miss(problem, visit, later)
        is_off = _is_on_duty(problem, visit, later) > _is_on_duty(problem, visit, visit.time)
        if late < _FAR < early:
            sure.append(visit)
        elif late <= early and (is_off or visit.time.minute // 60 in SMALL_HOURS):
            unsure.append(visit)
    moved = sure and sure + unsure
    for visit in moved:
        visit.time = visit.time._replace(minute=visit.time.minute + HALF_A_DAY)
    if moved:
        time = clock_text(moved[0].time.minute)
        yield moved[0], f"is read as {time}{_likewise(moved)}", "Write it so, or with AM or PM."
    elif unsure:
        night, day = (clock_text(unsure[0].time.minute + on) for on in (0, HALF_A_DAY))
        cause = f"is read as {night}{_likewise(unsure)}"
        yield unsure[0], cause, f"If you mean PM, write {day}; if not, {night.lstrip('0')} AM."


def settle_nights(
    problem: Problem, visits: Sequence[Visit], by_calendar: bool = False
) -> list[Doubt[Visit]]:
    """Move the clock times that belong to a night past midnight.

    `Tue 01:30` may be in Monday's night or in Tuesday's. The file is held to the habit that has
    the fewer exceptions. With as many, dates go `by_calendar`, and weekdays by the shift's day.
    """
    visits = [visit for visit in visits if visit.cares]

    def placed(habit: int) -> list[tuple[int, float]]:
        return [likeliest(problem, visit, visit.cares[0], habit) for visit in visits]

    def exceptions(habit: int) -> int:
        return sum(
            minute != visit.time.minute and day != (visit.day + habit) % len(DAYS)
            for visit, (day, minute) in zip(visits, placed(habit), strict=True)
        )

    habit = min((DAY_BEFORE, OWN_DAY) if by_calendar else (OWN_DAY, DAY_BEFORE), key=exceptions)
    moved = []
    for visit, (day, minute) in zip(visits, placed(habit), strict=True):
        if minute != visit.time.minute:
            visit.day, visit.time = day, visit.time._replace(minute=minute)
            moved.append(visit)
    if not moved:
        return []
    when = f"{DAYS[moved[0].day]} {clock_text(moved[0].time.minute)}"
    return [(moved[0], f"is read as {when}, in the night{_likewise(moved)}", None)]


def likeliest(
    problem: Problem, visit: Stated, care: int, habit: int = OWN_DAY, time: Time | None = None
) -> tuple[int, float]:
    """The day and the minute that suit the care and the shifts best.

    Only a window or a shift that is written to pass midnight takes a time past it.
    """
    record, (written, rounding) = problem.cares[care], time or visit.time
    if not rounding or written >= MINUTES_A_DAY:
        return visit.day, written

    def merit(reading: tuple[int, float]) -> tuple[bool, ...]:
        on, minute = reading
        shifts = () if visit.caregiver is None else problem.shifts_on(on, visit.caregiver)
        ends = [shift.last_return for shift in shifts if shift.start - NEAR <= minute]
        is_open = not minutes_outside(problem, care, on, minute)
        at_night = (
            is_open and (isfinite(record.latest) or record.earliest >= MINUTES_A_DAY)
        ) or any(isfinite(end) and minute <= end for end in ends)
        is_possible = minute == written or (at_night and on in record.days)
        return is_possible, on in record.days, is_open, any(minute <= end for end in ends)

    nights = sorted(visit.nights, key=lambda night: night != habit)
    readings = [((visit.day + night) % len(DAYS), written + MINUTES_A_DAY) for night in nights]
    return max([(visit.day, written), *readings], key=merit)


def minutes_outside(problem: Problem, care: int, day: int, minute: float) -> float:
    """From the nearest of the care's windows, rounding aside."""
    gaps = (max(first - minute, minute - last) for first, last in problem.windows(care, day))
    return max(0.0, min(gaps) - NEAR / 2)


def _miss(problem: Problem, visit: Stated, time: Time) -> float:
    """By how many minutes that time misses the windows of all that the visit may be."""
    readings = ((care, *likeliest(problem, visit, care, time=time)) for care in visit.cares)
    return min((minutes_outside(problem, *reading) for reading in readings), default=0.0)


def _is_on_duty(problem: Problem, visit: Stated, time: Time) -> bool:
    shifts = () if visit.caregiver is None else problem.shifts_on(visit.day, visit.caregiver)
    minutes = (time.minute, time.minute + MINUTES_A_DAY)
    return any(shift.start <= at <= shift.last_return for shift in shifts for at in minutes)


def _lacks_am_or_pm(cell: Any) -> bool:
    return bool(_TWELVE_HOUR_CLOCK.fullmatch(cells.folded(cell)))


def _likewise(found: Sequence[object]) -> str:
    return f", and likewise {len(found) - 1} more" * (len(found) > 1)
