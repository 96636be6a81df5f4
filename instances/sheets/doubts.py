"""Rows and times that can be read, but may not be what their writer meant."""

from __future__ import annotations

import re

from instances.errors import Findings
from instances.sheets import cells
from instances.sheets.cells import shown
from instances.sheets.record import Record

_TOTAL = re.compile(
    r"((grand |sub[- ]?)?total[es]?|totaal|sum|summe|gesamt|average)( ?[:(].*| [a-z ]+s)?",
    re.IGNORECASE,
)
_REMARK = re.compile(r"^\W|\s")
_SMALL_HOURS = re.compile(r"[1-5]:\d\d(:\d\d)?")


def refuse_totals(records: list[Record], id_column: str, findings: Findings) -> list[Record]:
    """The other rows. A row of sums would pass for one more caregiver, or a thirsty vehicle."""
    others = []
    for record in records:
        if _TOTAL.fullmatch(shown(record.cells.get(id_column)).strip()):
            advice = "Delete the row, or give it another id if it is not one."
            findings.faults.append(record.fault(id_column, "looks like a row of totals", advice))
        else:
            others.append(record)
    return others


def doubt_bare_hours(records: list[Record], columns: list[str], findings: Findings) -> None:
    """A bare number is minutes after midnight, but where none is over 24 it was meant as hours."""
    bare = [
        (record, name, record.values[name])
        for record in records
        for name in columns
        if 0 < record.values.get(name, 0) < float("inf")
        and cells.is_plain_number(record.cells[name])
    ]
    if any(value > 24 for _, _, value in bare):
        return
    for record, name, value in bare:
        if value.is_integer() and not shown(record.cells[name]).endswith((".00", ",00")):
            cause = f"is read as minutes after midnight, 00:{value:02.0f}"
            advice = f"If you mean the hour, write {value:02.0f}:00."
            findings.warnings.append(record.fault(name, cause, advice))
        else:
            cause = "may be hours, a share of the day or minutes after midnight"
            findings.faults.append(record.fault(name, cause, "Write it as 08:30."))


def doubt_footnotes(records: list[Record], id_column: str, findings: Findings) -> None:
    """A line of text under a table would pass for a caregiver who works all hours."""
    bare = [record for record in records if list(record.cells) == [id_column]]
    for record in bare if len(bare) < len(records) else ():
        if _REMARK.search(shown(record.cells[id_column]).strip()):
            cause = f"is alone in its row, and is read as one more {id_column.removesuffix('_id')}"
            findings.warnings.append(record.fault(id_column, cause, "If it is a note, delete it."))


def doubt_afternoons(records: list[Record], columns: list[str], findings: Findings) -> None:
    """Where no time is 13:00 or later, 2:30 may be from a twelve-hour clock."""
    times = [(record, name) for record in records for name in columns if name in record.values]
    if any(13 * 60 <= record.values[name] < float("inf") for record, name in times):
        return
    for record, name in times:
        if _SMALL_HOURS.fullmatch(written := shown(record.cells[name]).strip()):
            advice = f"If you mean the afternoon, write {int(written[0]) + 12}{written[1:]}."
            findings.warnings.append(record.fault(name, "is read as a time of night", advice))
