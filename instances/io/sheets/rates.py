"""The rows of `rates`: when, and for whom, the wage is multiplied."""

from __future__ import annotations

from instances.errors import Findings
from instances.io.sheets.record import Record
from instances.io.sheets.references import Ids
from instances.model.records import Rate

_HIGHEST_USUAL_FACTOR = 5


def read_rate(record: Record, caregivers: Ids, findings: Findings) -> Rate:
    if "days" in record.cells and "date" in record.cells:
        cause = "stands in place of days, and that is filled in too"
        findings.faults.append(record.fault("date", cause, "Empty one or the other."))
    elif "days" not in record.cells and "date" not in record.cells:
        advice = "Fill in one of them. For every day, write Mon-Sun."
        findings.faults.append(record.fault("days", "is empty, and so is date", advice))
    factor = record.values.get("factor", 1.0)
    if not 1 <= factor <= _HIGHEST_USUAL_FACTOR:
        cause = f"is read as {factor:g} times the wage"
        findings.warnings.append(record.fault("factor", cause, "For 20% on top, write 1.2."))
    return Rate(
        factor=factor,
        days=record.values.get("days", ()),
        date=record.values.get("date"),
        start=record.values.get("from", 0.0),
        caregiver=caregivers.resolve(record, "caregiver_id"),
    )
