"""Rows, cells and times that can be read, but may not be what their writer meant."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from math import inf
from typing import Any, NamedTuple

from instances.errors import Fault, Findings
from instances.io.sheets import cells
from instances.io.sheets.cells import clock_text, folded, shown
from instances.io.sheets.prices import amount_and_currency, price
from instances.io.sheets.record import Record
from instances.io.sheets.schema import TABLES
from instances.io.sheets.sheet import Sheet
from instances.io.sheets.windows import order_doubt, typed_windows

TOTAL = re.compile(
    r"((grand |sub[- ]?)?total[es]?|totaal|sum|summe|gesamt|average)( ?[:(].*| [a-z ]+s)?",
    re.IGNORECASE,
)
_REMARK = re.compile(r"^\W|\s")
_PAY = ("cost_per_hour", "cost_per_shift")
OWN_HOURS = ("days", "shift_start", "shift_end")
"""The columns of `caregivers` that rows in `shifts` replace."""
TELLING_BLANKS = {
    "cares": {"days": ("Mon-Fri", "Write the days, or none if it is not due this week.")},
    "caregivers": {
        "days": ("Mon-Fri", "Write the days, or none if they are off this week."),
        "shift_start": ("any time from midnight", "Write the time, or 00:00."),
        "shift_end": ("no limit", "Write the time, or no limit."),
        "cost_per_hour": ("0, so their time is free", "Write the wage, or 0."),
    },
    "vehicles": {"cost_per_km": ("1", "Write the price, or 0.")},
}
"""Columns in which a blank among filled cells gets a warning: what it means, and the advice."""
HALF_A_DAY = 12 * 60
SMALL_HOURS = range(1, 6)
_STARTS = {"end": "start", "shift_end": "shift_start"}
_LATE_CARES = {
    # The words in a care's id, and the hour from which it could be a morning's care after all.
    r"lunch\w*": 6,
    r"tea(time)?|dinner": 8,
    r"bed(time)?(?! ?(bath|wash|making))|tuck|supper|evening|afternoon|pm": 12,
}


def refuse_totals(records: list[Record], id_column: str, findings: Findings) -> list[Record]:
    """The other rows. A row of sums would pass for one more caregiver, or a thirsty vehicle."""
    others = []
    for record in records:
        if TOTAL.fullmatch(shown(record.cells.get(id_column)).strip()):
            advice = "Delete the row, or give it another id if it is not one."
            findings.faults.append(record.fault(id_column, "looks like a row of totals", advice))
        else:
            others.append(record)
    return others


def doubt_footnotes(records: list[Record], id_column: str, findings: Findings) -> None:
    """A line of text under a table would pass for a caregiver who works all hours."""
    bare = [record for record in records if list(record.cells) == [id_column]]
    for record in bare if len(bare) < len(records) else ():
        if _REMARK.search(shown(record.cells[id_column]).strip()):
            cause = f"is alone in its row, and is read as one more {id_column.removesuffix('_id')}"
            findings.warnings.append(record.fault(id_column, cause, "If it is a note, delete it."))


def doubt_blanks(records: dict[str, list[Record]], has_shifts: bool, findings: Findings) -> None:
    """A cell that was cleared to say "not this week" gives the most, not the least."""
    on_shifts = {record.values.get("caregiver_id") for record in records["shifts"]}
    for table, meanings in TELLING_BLANKS.items():
        for column, (meaning, advice) in meanings.items():
            rows = records[table]
            if table == "caregivers" and column in OWN_HOURS:
                rows = [row for row in rows if row.values.get("caregiver_id") not in on_shifts]
            rows = [row for row in rows if "day_patterns" not in row.cells]
            blank = [
                row for row in rows if column not in row.cells and row.values.get("days") != ()
            ]
            for record in blank if any(column in row.cells for row in records[table]) else ():
                cause = f"is empty while others are filled in, and is read as {meaning}"
                findings.warnings.append(record.fault(column, cause, advice))
    for record in records["caregivers"] if has_shifts else ():
        if record.values.get("caregiver_id") in on_shifts:
            if record.values.get("days") == ():
                cause = "is replaced by this caregiver's rows in shifts, so they are on duty"
                findings.warnings.append(record.fault("days", cause, "Write none there instead."))
        elif not any(column in record.cells for column in OWN_HOURS):
            cause = "has no row in shifts, and so is on duty at all hours from Mon to Fri"
            advice = "Add their shifts, or write none under days."
            findings.warnings.append(record.fault("caregiver_id", cause, advice))


def doubt_unpriced_km(records: dict[str, list[Record]], findings: Findings) -> None:
    """Beside wages, the default of 1 for a km is money, and several times too much."""
    if any("cost_per_km" in row.cells for row in records["vehicles"]):
        return
    paid = ((row, name) for row in records["caregivers"] for name in _PAY if row.values.get(name))
    if first := next(paid, None):
        cause = "makes the cost money, but no vehicle has a cost_per_km, so each km costs 1"
        findings.warnings.append(first[0].fault(first[1], cause, "Give that in vehicles."))


def doubt_currencies(sheets: Iterable[Sheet | None], findings: Findings) -> None:
    """Prices are added up as they stand."""
    seen: dict[str, str] = {}
    for sheet in filter(None, sheets):
        for name in (c.name for c in TABLES[sheet.table] if c.parse is price or c.name == "value"):
            for row, cell in zip(sheet.rows, sheet.cells(name), strict=True):
                currency = amount_and_currency(cell)[1] if isinstance(cell, str) else None
                if currency and currency not in seen:
                    if seen:
                        cause = f"is in another currency than {next(iter(seen.values()))}"
                        advice = "Nothing is converted, so give all prices in one."
                        findings.warnings.append(Fault(sheet.file, row, name, cell, cause, advice))
                    seen[currency] = f"{cell!r} in {sheet.file}"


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
