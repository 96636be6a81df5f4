"""Several windows in one cell, such as 10:00-14:00;16:00-18:00."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from instances.io.sheets import cells
from instances.io.sheets.cells import CellError, clock, clock_text, shown
from instances.io.sheets.limits import MAX_NUMBER
from instances.model.records import MINUTES_A_DAY, Window

REVERSED = "Swap them, or write 5 PM as 17:00, midnight as 24:00 and 1:30 that night as 25:30."
_EXAMPLE = "Write them as 10:00-14:00;16:00-18:00."
_BETWEEN = re.compile(r"[;,/|&\r\n]|\b(?:and|or)\b", re.IGNORECASE)
_MAY_BE_HOURS = 24
_NIGHTFALL, _DAWN = 18 * 60, 6 * 60
_MAY_BE_A_CLOCK = re.compile(r"(1\d|2[0-4])(00|15|30|45)")


def windows(cell: Any) -> tuple[Window, ...]:
    """In order. One may begin at the moment when another ends."""
    found = sorted(_with_nights(typed_windows(cell)))
    if not found and not isinstance(cell, list):
        raise CellError("names no window", _EXAMPLE)
    for one, other in pairwise(found):
        if other[0] < one[1] or one == other:
            both = f"{windows_text([one])} and {windows_text([other])}"
            raise CellError(f"has windows that overlap, {both}", "Join them into one.")
    return tuple(found)


def order_doubt(cell: Any) -> tuple[str, str] | None:
    """The cause and advice of a warning, where a morning's window is typed after a later one."""
    typed = typed_windows(cell)
    written, read = list(map(_window, typed)), list(_with_nights(typed))
    if read != written:
        return f"is read as {windows_text(sorted(read))}, into the next morning", "Write it so."
    for before, (first, last) in pairwise(written):
        if first < MINUTES_A_DAY / 2 <= before[0] and (
            first < _DAWN or before[1] > _NIGHTFALL + 120
        ):
            night = windows_text([(first + MINUTES_A_DAY, last + MINUTES_A_DAY)])
            cause = f"has {windows_text([(first, last)])} last, which is read as that same morning"
            return cause, f"Put it first, or write {night} for the next morning."
    return None


def _with_nights(typed: list[list[Any]]) -> Iterator[Window]:
    """Clock times in the small hours that follow an evening's window lie in that night."""
    latest = 0.0
    for ends in typed:
        first, last = _window(ends)
        if first < _DAWN and _NIGHTFALL <= latest < inf and not cells.is_plain_number(ends[0]):
            first, last = first + MINUTES_A_DAY, last + MINUTES_A_DAY
        latest = max(latest, last)
        yield first, last


def typed_windows(cell: Any) -> list[list[Any]]:
    """The ends of each window, as they were typed. An Arrow list may hold pairs."""
    parts = cell if isinstance(cell, list | tuple) else _BETWEEN.split(shown(cell))
    return [
        list(part) if isinstance(part, list | tuple) else cells.range_ends(part)
        for part in parts
        if not cells.is_empty(part)
    ]


def windows_text(found: Iterable[Window]) -> str:
    return ";".join("-".join(map(_end_text, window)) for window in found)


def _window(ends: list[Any]) -> Window:
    typed = "-".join(map(shown, ends))
    if len(ends) != 2 or any(map(cells.is_empty, ends)):
        raise CellError(f"has {typed!r}, which is not a window", _EXAMPLE)
    try:
        first, last = map(clock, ends)
    except CellError as error:
        raise CellError(f"has {typed!r}, of which an end {error.cause}", _EXAMPLE) from None
    bare = [end for end in ends if isinstance(end, str) and cells.is_plain_number(end)]
    if any(0 < clock(end) <= _MAY_BE_HOURS for end in bare) or (
        len(bare) == 2 and all(map(_MAY_BE_A_CLOCK.fullmatch, bare))
    ):
        raise CellError(f"has {typed!r}, which may be hours or minutes after midnight", _EXAMPLE)
    if last < first:
        raise CellError(f"has {typed!r}, which ends before it starts", REVERSED)
    if not 0 <= first <= MAX_NUMBER or MAX_NUMBER < last < inf:
        raise CellError(f"has {typed!r}, which is not a window", _EXAMPLE)
    return first, last


def _end_text(minute: float) -> str:
    """A clock time, unless only a count of minutes reads back to the last digit."""
    if minute == inf:
        return "no limit"
    written = clock_text(minute)
    is_good = minute <= _MAY_BE_HOURS or clock(written) == minute
    return written if is_good else np.format_float_positional(minute)
