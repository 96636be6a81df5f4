"""The day of a line, from a weekday or a date."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from instances.io.sheets import cells
from instances.io.sheets.cells import CellError
from instances.model.records import DAYS

_ISO = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ t]00:00(?::00)?)?")
_LOCAL = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)")
_NAMED = re.compile(r"([a-z]+)[.,]* \d.*")
_DATE_AND_TIME = re.compile(r"(?!1899|1900)(\d+[-/.]\d+[-/.]\d+)[ t](\d.*)")
"""A workbook's time of 24:00 or later has a date in those years."""


def with_dates_apart(line: dict[str, Any]) -> dict[str, Any]:
    """Rostering systems often put the date and the time in one cell."""
    for column in line.keys() & {"start", "starts_at", "end", "ends_at"}:
        if match := _DATE_AND_TIME.fullmatch(cells.folded(line[column])):
            line[column] = match[2]
            if column.startswith("start"):
                line.setdefault("date", match[1])
    return line


class Calendar:
    """A plan is one week, which as a rule settles whether 03/04 is in March or in April."""

    def __init__(self, written: Iterable[Any]) -> None:
        distinct = list({cells.shown(cell): cell for cell in written}.values())
        readings = {
            day_first: [_date(cell, day_first) for cell in distinct] for day_first in (True, False)
        }

        def doubt(day_first: bool) -> tuple[int, int]:
            dates = list(filter(None, readings[day_first]))
            return -len(dates), (max(dates) - min(dates)).days if dates else 0

        self._day_first = min(readings, key=doubt)
        self._is_unclear = doubt(True) == doubt(False) and readings[True] != readings[False]
        self._first = min(filter(None, readings[self._day_first]), default=None)

    def days(self, cell: Any) -> tuple[int, ...]:
        if cell in DAYS:
            return (DAYS.index(cell),)
        if (date := _date(cell, self._day_first)) and self._first:
            if self._is_unclear:
                raise CellError("may have its day or its month first", "Write it as 2027-03-01.")
            if (date - self._first).days >= len(DAYS):
                raise CellError(f"is over a week after {self._first}", "Give one week at a time.")
            return (date.weekday(),)
        named = _NAMED.fullmatch(cells.folded(cell))  # as in "Mon 1 March"
        return cells.days(named[1] if named else cell)


def _date(cell: Any, day_first: bool) -> dt.date | None:
    written = cells.folded(cell)
    with suppress(ValueError):
        if match := _ISO.fullmatch(written):
            return dt.date(*map(int, match.groups()))
        if match := _LOCAL.fullmatch(written):
            first, second, year = map(int, match.groups())
            day, month = (first, second) if day_first else (second, first)
            return dt.date(year + 2000 * (year < 100), month, day)
    return None
