"""The rows that have dates: absences, and cares and shifts that hold only in some weeks."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from typing import Any

from instances.errors import Fault, Findings
from instances.io.sheets.cells import shown
from instances.io.sheets.dates import When
from instances.io.sheets.record import Record
from instances.io.sheets.references import Ids
from instances.model.records import MINUTES_A_DAY, Absence

DATE_COLUMNS = ("first_date", "last_date", "every_weeks")


def read_absence(record: Record, ids: dict[str, Ids], findings: Findings) -> Absence:
    if ("caregiver_id" in record.cells) == ("patient_id" in record.cells):
        is_both = "caregiver_id" in record.cells
        cause = (
            "is filled in, and so is patient_id" if is_both else "is empty, and so is patient_id"
        )
        findings.faults.append(record.fault("caregiver_id", cause, "Name one person in each row."))
    given: dict[str, When] = {n: record.values[n] for n in ("from", "until") if n in record.values}
    findings.warnings += [record.fault(n, when.doubt) for n, when in given.items() if when.doubt]
    start, end = _instant(given.get("from"), 0.0), _instant(given.get("until"), MINUTES_A_DAY)
    if start and end and end <= start:
        cause = f"is before from, {shown(record.cells['from'])}"
        if end == start and given["until"].minute is not None:
            cause = "is the same as from"
        findings.faults.append(record.fault("until", cause, "Correct one, or swap them."))
    caregiver = ids["caregivers"].resolve(record, "caregiver_id")
    return Absence(
        start or dt.datetime.min, end, caregiver, ids["patients"].resolve(record, "patient_id")
    )


def absence_cells(absence: Absence) -> dict[str, Any]:
    """What `read_absence` reads back: bare dates, where it is of whole days."""

    def written(instant: dt.datetime, days_back: int) -> str:
        if instant.time() == dt.time():
            return (instant.date() - dt.timedelta(days_back)).isoformat()
        return instant.isoformat(" ", "seconds" if instant.second else "minutes")

    return {"from": written(absence.start, 0), "until": absence.end and written(absence.end, 1)}


def date_faults(record: Record) -> Iterator[Fault]:
    first, last = (record.values.get(name) for name in ("first_date", "last_date"))
    if first and last and last < first:
        cause = f"is before first_date, {shown(record.cells['first_date'])}"
        yield record.fault("last_date", cause, "Correct one, or swap them.")
    if record.values.get("every_weeks", 1) > 1 and "first_date" not in record.cells:
        advice = "Fill in first_date, with any date in the first week in which the row holds."
        yield record.fault("every_weeks", "has no first_date to count from", advice)


def _instant(when: When | None, minute_if_bare: float) -> dt.datetime | None:
    if when is None or when.date is None:
        return None
    minute = minute_if_bare if when.minute is None else when.minute
    day = min(when.date, dt.date.max - dt.timedelta(weeks=520))  # 9999-12-31 stands for "open"
    return dt.datetime.combine(day, dt.time()) + dt.timedelta(seconds=round(60 * minute))
