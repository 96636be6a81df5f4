"""Checks on cells that can each be read, but that do not agree with each other."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from instances.errors import Findings, did_you_mean
from instances.model.records import Care
from instances.sheets.cells import shown
from instances.sheets.record import Record

_SWAP = "Swap them, or write 5 PM as 17:00, midnight as 24:00 and 1:30 that night as 25:30."


def check_cares(records: list[Record], cares: Sequence[Care], findings: Findings) -> None:
    for index, (record, care) in enumerate(zip(records, cares, strict=True)):
        _check_order(record, "earliest", "latest", _SWAP, findings)
        if "after" in record.cells:
            _check_order(record, "min_gap", "max_gap", "Swap them.", findings)
        elif care.min_gap or care.max_gap < inf:
            gap = "min_gap" if care.min_gap else "max_gap"
            findings.warnings.append(record.fault(gap, "has no effect while after is empty"))
        if 0 < care.duration < 1:
            cause, advice = "is read as less than a minute", "Durations are minutes, not hours."
            findings.warnings.append(record.fault("duration", cause, advice))
        if care.with_care == index:
            advice = "Name another care, or set caregivers to 2 for a double visit."
            findings.faults.append(record.fault("with", "is this care itself", advice))
        for column, other in (("with", care.with_care), ("after", care.after)):
            if other is not None and not set(care.days) & set(cares[other].days):
                cause = "shares no day with this care, so the link never binds"
                findings.warnings.append(record.fault(column, cause))
    _check_loops(records, cares, findings)


def check_caregivers(records: list[Record], findings: Findings) -> None:
    for record in records:
        _check_order(record, "break_earliest", "break_latest", _SWAP, findings)
        is_timed = (
            record.values.get("break_latest", inf) < inf or "break_after_minutes" in record.cells
        )
        if record.values.get("break_minutes") and not is_timed:
            cause, advice = "is never due, since it has no window", "Fill in break_latest."
            findings.warnings.append(record.fault("break_minutes", cause, advice))
        for column, hours in (("max_daily_minutes", 24), ("max_weekly_minutes", 60)):
            if 0 < record.values.get(column, 0) <= hours:
                cause, advice = "is read as minutes", "If it is hours, multiply it by 60."
                findings.warnings.append(record.fault(column, cause, advice))


def check_tags(records: dict[str, list[Record]], findings: Findings) -> None:
    """Skills that nobody has and teams that nobody is in."""
    staff = [record.values for record in records["caregivers"]]
    skills = {skill for person in staff for skill in person.get("skills", ())}
    teams = {person["team"] for person in staff if "team" in person}
    named = set(skills)
    for table, column in (("cares", "skills"), ("patients", "requires")):
        for record in records[table] if staff else ():
            for skill in sorted(record.values.get(column, frozenset()) - named):
                named.add(skill)
                cause = "is a skill that no caregiver has"
                fault = record.fault(column, cause, did_you_mean(skill, skills))
                findings.warnings.append(fault._replace(value=skill))
    for record in records["patients"] if staff else ():
        if (team := record.values.get("team")) and team not in teams:
            advice = did_you_mean(team, teams) or "Give some caregivers that team."
            found = findings.faults if teams else findings.warnings
            found.append(record.fault("team", "is no caregiver's team", advice))


def _check_order(record: Record, first: str, last: str, advice: str, findings: Findings) -> None:
    if record.values.get(last, inf) < record.values.get(
        first, -inf if first in record.cells else 0
    ):
        cause = f"is before {first}, {shown(record.cells.get(first, 0))}: the window is reversed"
        findings.faults.append(record.fault(last, cause, advice))


def _check_loops(records: list[Record], cares: Sequence[Care], findings: Findings) -> None:
    reached_from: dict[int, int] = {}
    for start in range(len(cares)):
        path: list[int] = []
        care: int | None = start
        while care is not None and care not in reached_from:
            reached_from[care] = start
            path.append(care)
            care = cares[care].after
        if care in path:
            loop = " after ".join(cares[index].id for index in [*path[path.index(care) :], care])
            advice = "Empty the after cell of the care that comes first."
            findings.faults.append(records[care].fault("after", f"makes a loop: {loop}", advice))
