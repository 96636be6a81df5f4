"""Dates, and moments such as "Tue 06:30", as people type them and spreadsheets save them."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from instances.io.sheets import cells
from instances.io.sheets.cells import CellError
from instances.model.records import DAYS, MINUTES_A_DAY

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = r"(?:mon?|tu|tues?|we|wed|wedne?s|thu?|thurs?|fri?|sat?|satur|sun?)(?:day)?s?(?![a-z])"
_MONTH = r"(?P<month>(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)"
_DAY, _GAP = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?:[-/.,] ?| of | )"
_YEAR = r"(?P<year>\d{4}|'?[2-6]\d(?![:.h]\d| ?[ap]\.?m))"
_DATES = (
    rf"(?P<year>\d{{4}}){_GAP}(?P<month>\d\d?){_GAP}{_DAY}",
    r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)",
    rf"(?P<year>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}",
    rf"(?P<one>\d\d?)[-/.] ?(?P<other>\d\d?)[-/.] ?{_YEAR}",
    r"(?P<one>\d\d?)(?:/|\.(?=\d\d?\.))(?P<other>\d\d?)",
    rf"{_DAY}{_GAP}?{_MONTH}(?:\.?{_GAP}?{_YEAR})?",
    rf"{_MONTH}{_GAP}{_DAY}(?:{_GAP}{_YEAR})?",
    r"(?P<day>\d\d?)(?:st|nd|rd|th)",
    "",
)
_MOMENTS = [
    re.compile(
        rf"(?P<dated>(?:(?P<before>{_WEEKDAY})[-., ]*)?{form}\.?"
        rf"(?:,? ?\(?(?P<after>{_WEEKDAY})\)?)?)"
        rf"(?:(?:,? at |[,;]? |t|(?<=[a-z.,]))(?P<time>\d.*|noon|midday))?"
    )
    for form in _DATES
]
_OFFSET = re.compile(r"(?<=\d\d:\d\d:\d\d)(\.\d+)?([+-]\d\d:?\d\d|z)$")
_SERIAL_DAYS = (36_526, 73_051)
"""The years 2000 to 2099, as the count of days that a spreadsheet holds a date as."""
_SERIAL_ZERO = dt.datetime(1899, 12, 30)
_EXAMPLE = "Write it as 2027-03-01."


class When(NamedTuple):
    day: int
    """Of the week."""
    date: dt.date | None
    minute: float | None
    """After that day's midnight, and so past 1,440 in the night. None where no time is given."""
    doubt: str | None = None
    """How the time was read, where it may mean something else: for a warning."""


def when(cell: Any, day_first: bool | None = None, monday: dt.date | None = None) -> When:
    """A weekday or a date, with or without a time.

    `day_first` is from `puts_day_first`. A date in the week of `monday` needs no year or order.
    """
    if not (parts := _parts(cell)):
        raise CellError("is not a day or a date", "Write it as Mon or 2027-03-01.")
    named = _weekday(parts)
    possible = _in_week(parts, monday) or _possible_dates(parts, day_first)
    if "year" in parts and not possible:
        if other := _possible_dates(parts | {"before": "", "after": ""}, day_first):
            raise CellError(f"is a {other[0]:%A}", "Correct the day or the date.")
        raise CellError("is not a date of the calendar", _EXAMPLE)
    if len(possible) > 1:
        advice = f"Write it as {possible[0]} or as {possible[1]}."
        raise CellError("may have its day or its month first", advice)
    day = possible[0].weekday() if possible else named
    if day is None:
        raise CellError("has no year", _EXAMPLE)
    minute, doubt = _time(parts["time"]) if "time" in parts else (None, None)
    return When(day, next(iter(possible), None), minute, doubt)


def date_and_time(cell: Any, day_first: bool | None = None) -> When:
    """As `when`, but a weekday alone will not do."""
    if not _parts(cell) or not (found := when(cell, day_first)).date:
        raise CellError("is not a date with its year", _EXAMPLE)
    return found


def date(cell: Any, day_first: bool | None = None) -> dt.date:
    found = date_and_time(cell, day_first)
    if found.minute or not found.date:
        raise CellError("has a time of day", "Write the date alone, as 2027-03-01.")
    return found.date


def puts_day_first(written: Iterable[Any], is_one_week: bool = False) -> bool | None:
    """Whether a table's 03/04/2027 is in April, by its other dates. None if they leave it open."""
    dated = [parts for parts in map(_parts, set(map(cells.shown, written))) if "year" in parts]
    readings = [[_date(parts, order) for parts in dated] for order in (True, False)]
    proofs = {bool(one) for one, other in zip(*readings, strict=True) if bool(one) != bool(other)}
    if is_one_week and not proofs:
        for order, found in zip((True, False), readings, strict=True):
            real = list(filter(None, found))
            if real and (max(real) - min(real)).days < 4 * len(DAYS):
                proofs.add(order)
    return proofs.pop() if len(proofs) == 1 else None


def is_day(cell: Any) -> bool:
    """Whether it has the form of a weekday or a date, with no time."""
    parts = _parts(cell)
    return bool(parts) and "time" not in parts


def lacks_year(cell: Any) -> bool:
    return not _parts(cell).keys() & {"year", "before", "after"}


def with_times_apart(line: dict[str, Any]) -> dict[str, Any]:
    """Of a visit's cells by their columns: one may hold a date and a time, or a range."""
    for column in line.keys() & {"start", "starts_at", "end", "ends_at"}:
        if "time" in (parts := _parts(line[column])):
            line[column] = parts["time"]
            if column.startswith("start") and parts.get("year") not in ("1899", "1900"):
                line.setdefault("date", parts["dated"])
    for column in line.keys() & {"start", "starts_at"}:
        ends = cells.range_ends(line[column])
        if len(ends) == 2 and all(end[:1].isdigit() for end in ends):
            line[column] = _with_half_day(*ends)
            line.setdefault("end", ends[1])
    return line


def _with_half_day(start: str, end: str) -> str:
    """In `4:30-5 pm`, the end's PM holds for the start, and in `11:30-12:15 pm` it does not."""
    with suppress(CellError):
        if re.search(r"m\.?$", end) and not re.search(r"m\.?$", start):
            halves = (f"{start} {half}" for half in ("am", "pm"))
            return min(
                halves, key=lambda time: (cells.clock(end) - cells.clock(time)) % MINUTES_A_DAY
            )
    return start


def _parts(cell: Any) -> dict[str, str]:
    """Empty for a cell of any other form."""
    if cells.is_plain_number(cell) and _SERIAL_DAYS[0] <= cells.number(cell) < _SERIAL_DAYS[1]:
        cell = _SERIAL_ZERO + dt.timedelta(minutes=round(cells.number(cell) * MINUTES_A_DAY))
    if isinstance(cell, dt.date) and cell.year <= 1900:  # a time cell of 24:00 or later
        return {}
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        cell = cell.date()
    written = _OFFSET.sub("", cells.folded(cell))
    for form in _MOMENTS:
        if (match := form.fullmatch(written)) and match["dated"]:
            if match["before"] and match["after"]:  # Mon-Fri is no one day
                return {}
            return {name: part for name, part in match.groupdict().items() if part}
    return {}


def _weekday(parts: dict[str, str]) -> int | None:
    name = parts.get("before") or parts.get("after")
    return cells.day(name) if name else None


def _in_week(parts: dict[str, str], monday: dt.date | None) -> list[dt.date]:
    """The next Monday is one of its dates, for the sake of Sunday's night."""
    week = [monday + dt.timedelta(days) for days in range(len(DAYS) + 1)] if monday else []
    orders = (True, False)
    return [
        day for day in week if day in (_date({"year": str(day.year)} | parts, o) for o in orders)
    ]


def _possible_dates(parts: dict[str, str], day_first: bool | None) -> list[dt.date]:
    found = {order: one for order in (True, False) if (one := _date(parts, order))}
    return [found[day_first]] if day_first in found else list(dict.fromkeys(found.values()))


def _date(parts: dict[str, str], day_first: bool) -> dt.date | None:
    """None unless the calendar has it, and on the weekday that is named."""
    with suppress(KeyError, ValueError):
        pair = ("one", "other") if day_first else ("other", "one")
        day, month = (parts[name] for name in (pair if "one" in parts else ("day", "month")))
        if not month.isdigit():
            month = str([name.startswith(month) for name in _MONTHS.split()].index(True) + 1)
        year = int(parts["year"].lstrip("'"))
        found = dt.date(year + 2000 * (year < 100), int(month), int(day))
        return found if _weekday(parts) in (None, found.weekday()) else None
    return None


def _time(written: str) -> tuple[float, str | None]:
    """With no window to hold it against, a bare number is minutes unless it is spelt as a clock."""
    is_bare = cells.is_plain_number(written)
    if re.fullmatch(r"\d\d?[.,][0-5]\d|0\d[0-5]\d", written):
        minute = cells.clock_of_number(written) or 0.0
    elif is_bare and cells.number(written) <= 24:
        raise CellError("has a time that may be hours or minutes", "Write it as 08:30.")
    else:
        minute = cells.clock(written)
    is_unsure = is_bare or re.fullmatch(r"[1-5] ?[:h][\d: ]*", written)
    return minute, f"is read as {cells.clock_text(minute)}" if is_unsure else None
