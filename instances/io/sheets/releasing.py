"""Pins that an earlier plan kept, and whose caregiver has since been taken off.

In a replanning they are released, where any other reading has them as faults.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from math import inf
from typing import Any

from instances.calendar.absences import with_pins_released
from instances.errors import Findings
from instances.io.sheets.record import Record
from instances.model.problem import Problem
from instances.model.records import DAYS, Pin


def without_leavers(records: list[Record], staff: Collection[str], findings: Findings) -> None:
    """Takes out the rows of those who are no longer among the caregivers."""
    records[:] = [
        record
        for record in records
        if not _is_releasable(record, findings) or record.values["caregiver_id"] in staff
    ]


def with_absent_released(problem: Problem, records: list[Record], findings: Findings) -> Problem:
    """Less the days on which such pins have no shift to lie in. `records` keep in step."""
    always: dict[str, Any] = {"days": tuple(range(len(DAYS))), "shift_start": 0, "shift_end": inf}
    staff = tuple(replace(person, hours=(), **always) for person in problem.caregivers)
    on_call, kept = replace(problem, caregivers=staff), []
    whole = set(with_pins_released(on_call, problem).pins)
    for pin, record in zip(problem.pins, records, strict=True):
        left: tuple[Pin, ...] = (pin,)
        if pin not in whole and _is_releasable(record, findings):
            left = with_pins_released(on_call, replace(problem, pins=left)).pins
        kept += [(one, record) for one in left]
    records[:] = [record for _, record in kept]
    return replace(problem, pins=tuple(pin for pin, _ in kept))


def _is_releasable(record: Record, findings: Findings) -> bool:
    return (record.values.get("care_id"), record.values.get("caregiver_id")) in findings.releasable
