"""The day of a line, from a weekday or a date."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from instances.io.sheets import cells, dates
from instances.io.sheets.cells import CellError
from instances.model.records import DAYS


def with_dates_apart(line: dict[str, Any]) -> dict[str, Any]:
    """Rostering systems often put the date and the time in one cell."""
    for column in line.keys() & {"start", "starts_at", "end", "ends_at"}:
        if halves := dates.day_and_time_apart(line[column]):
            line[column] = halves[1]
            if column.startswith("start"):
                line.setdefault("date", halves[0])
    return line


class Calendar:
    def __init__(self, written: Iterable[Any]) -> None:
        distinct = set(map(cells.shown, written))
        self._day_first = dates.puts_day_first(distinct, is_one_week=True)
        found = []
        for cell in distinct:
            with suppress(CellError):
                found.append(dates.date(cell, self._day_first))
        self._first = min(found, default=None)

    def days(self, cell: Any) -> tuple[int, ...]:
        try:
            return cells.days(cell)
        except CellError:
            if not any(map(str.isdigit, cells.shown(cell))):
                raise
        day, date, *_ = dates.when(cell, self._day_first)
        if date and self._first and (date - self._first).days >= len(DAYS):
            raise CellError(f"is over a week after {self._first}", "Give one week at a time.")
        return (day,)
