"""Times of day that can be read, but may not be what their writer meant."""

from __future__ import annotations

import datetime as dt
import re
from math import inf
from typing import Any, NamedTuple

from instances.errors import Fault, Findings
from instances.io.sheets import cells
from instances.io.sheets.cells import clock_text, folded
from instances.io.sheets.record import Record
from instances.io.sheets.windows import order_doubt, typed_windows

HALF_A_DAY = 12 * 60
SMALL_HOURS = range(1, 6)
_STARTS = {"end": "start", "shift_end": "shift_start"}
_LATE_CARES = {
    # The words in a care's id, and the hour from which it could be a morning's care after all.
    r"lunch\w*": 6,
    r"tea(time)?|dinner": 8,
    r"bed(time)?(?! ?(bath|wash|making))|tuck|supper|evening|afternoon|pm": 12,
}


class _Time(NamedTuple):
    column: str
    cell: Any
    minute: float


def doubt_bare_hours(records: list[Record], columns: list[str], findings: Findings) -> None:
    """A bare number is minutes after midnight, but may have been meant as hours, or as 0830."""
    bare = [
        (record, name, record.values[name])
        for record in records
        for name in columns
        if 0 < record.values.get(name, 0) < inf and cells.is_plain_number(record.cells[name])
    ]
    values = [value for _, _, value in bare]
    like_clocks = all(100 <= value <= 2400 and value % 100 in (0, 15, 30, 45) for value in values)
    are_minutes = any(value > 24 for value in values)
    for record, name, value in bare:
        if like_clocks and value % 15:
            cause = f"is read as minutes after midnight, {clock_text(value)}"
            advice = f"If you mean the clock, write {value // 100:02.0f}:{value % 100:02.0f}."
            findings.warnings.append(record.fault(name, cause, advice))
        elif value > 24 or (are_minutes and name not in ("start", "end")):
            continue
        elif (
            name in ("start", "end")
            or value % 1
            or folded(record.cells[name])[-3:] in (".00", ",00")
        ):
            cause = "may be hours, a share of the day or minutes after midnight"
            findings.faults.append(record.fault(name, cause, "Write it as 08:30."))
            del record.values[name]
        else:
            cause = f"is read as minutes after midnight, 00:{value:02.0f}"
            advice = f"If you mean the hour, write {value:02.0f}:00."
            findings.warnings.append(record.fault(name, cause, advice))


def doubt_afternoons(records: list[Record], columns: list[str], findings: Findings) -> None:
    """4:30 may be from a twelve-hour clock, whatever the other rows are in."""
    for record in records:
        times, doubted = _times(record, columns), dict[str, Fault]()
        for time in times:
            if _may_be_afternoon(record, time, times):
                early, late = clock_text(time.minute), clock_text(time.minute + HALF_A_DAY)
                part = "at night" if time.minute // 60 in SMALL_HOURS else "in the morning"
                cause = f"is read as {early} {part}"
                advice = f"If you mean PM, write {late}; if not, {early.lstrip('0')} AM."
                doubted.setdefault(time.column, record.fault(time.column, cause, advice))
        findings.warnings += doubted.values()
        if "windows" in record.values and (doubt := order_doubt(record.cells["windows"])):
            findings.warnings.append(record.fault("windows", *doubt))


def _times(record: Record, columns: list[str]) -> list[_Time]:
    times = [_Time(n, record.cells[n], record.values[n]) for n in columns if n in record.values]
    if "windows" in record.values:
        ends = (end for window in typed_windows(record.cells["windows"]) for end in window)
        times += [_Time("windows", end, cells.clock(end)) for end in ends]
    return times


def _may_be_afternoon(record: Record, time: _Time, row: list[_Time]) -> bool:
    written, hour = folded(time.cell), time.minute // 60
    if not 1 <= hour < 12 or cells.is_plain_number(time.cell) or "m" in written:
        return False
    if time.minute < record.values.get(_STARTS.get(time.column, ""), 0):
        return False  # an end on the next morning, which is judged with its shift
    is_sure = (HALF_A_DAY < other.minute < time.minute + HALF_A_DAY for other in row)
    if time.column != "windows" and any(is_sure):
        return False  # as an afternoon it would come after the row's later time
    # A time cell does not show whether it was typed with a leading 0.
    if hour in SMALL_HOURS and (isinstance(time.cell, dt.time | dt.timedelta) or written[0] != "0"):
        return True
    words = re.sub(r"[\W\d_]+", " ", folded(record.cells.get("care_id")))
    is_late_care = any(hour < h and re.search(rf"\b({w})\b", words) for w, h in _LATE_CARES.items())
    return is_late_care and all(other.minute < HALF_A_DAY for other in row)
