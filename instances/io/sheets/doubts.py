"""Rows and cells that can be read, but may not be what their writer meant."""

from __future__ import annotations

import re
from collections.abc import Iterable

from instances.errors import Fault, Findings
from instances.io.sheets.cells import shown
from instances.io.sheets.prices import amount_and_currency, price
from instances.io.sheets.record import Record
from instances.io.sheets.schema import TABLES
from instances.io.sheets.sheet import Sheet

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
