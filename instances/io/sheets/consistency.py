"""Checks on cells that can each be read, but that do not agree with each other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf

from instances.errors import Fault, Findings, did_you_mean
from instances.io.sheets.cells import clock_text, shown
from instances.io.sheets.record import Record
from instances.io.sheets.windows import REVERSED
from instances.model.records import MINUTES_A_DAY, Caregiver

_HOURS_AT_MOST = {
    "max_daily_minutes": 24,
    "max_weekly_minutes": 60,
    "guaranteed_weekly_minutes": 60,
    "min_rest_minutes": 24,
    "max_span_minutes": 24,
    "break_after_minutes": 12,
    "max_overtime_minutes": 4,
    "min_shift_minutes": 12,
}
"""Up to which value a count of minutes is likelier to be one of hours."""


def check_caregivers(records: list[Record], staff: Sequence[Caregiver], findings: Findings) -> None:
    for record, person in zip(records, staff, strict=True):
        check_order(record, "break_earliest", "break_latest", REVERSED, findings)
        findings.warnings += _break_doubts(record, person)
        for column, hours in _HOURS_AT_MOST.items():
            if 0 < record.values.get(column, 0) <= hours:
                cause, advice = "is read as minutes", "If it is hours, multiply it by 60."
                findings.warnings.append(record.fault(column, cause, advice))
        if person.overtime_cost_per_hour and not person.max_overtime_minutes:
            cause, advice = (
                "has no effect, since no overtime is allowed",
                "Fill in max_overtime_minutes.",
            )
            if "max_overtime_minutes" not in record.cells:
                findings.warnings.append(record.fault("overtime_cost_per_hour", cause, advice))


def _break_doubts(record: Record, person: Caregiver) -> Iterator[Fault]:
    if not person.break_minutes:
        if person.break_after_minutes and "break_minutes" not in record.cells:
            cause = "has no effect, since the break has no length"
            yield record.fault("break_after_minutes", cause, "Fill in break_minutes.")
    elif person.break_latest == inf and "break_after_minutes" not in record.cells:
        advice = "Fill in break_latest or break_after_minutes."
        yield record.fault("break_minutes", "is never due, since it has no window", advice)
    else:
        shifts = [(h.start, h.end) for h in person.hours] or [
            (person.shift_start, person.shift_end)
        ]
        night = person.break_latest + MINUTES_A_DAY
        if all(person.break_latest < start for start, _ in shifts):
            is_night = any(night <= end < inf for _, end in shifts)
            advice = f"For that night, write {clock_text(night)}." if is_night else "Move it."
            yield record.fault("break_latest", "is before this caregiver's shift starts", advice)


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


def check_order(record: Record, first: str, last: str, advice: str, findings: Findings) -> None:
    if record.values.get(last, inf) < record.values.get(
        first, -inf if first in record.cells else 0
    ):
        cause = f"is before {first}, {shown(record.cells.get(first, 0))}: the window is reversed"
        findings.faults.append(record.fault(last, cause, advice))
