"""Pins that contradict a rule or each other. Only what no plan could keep is a fault."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from instances.diagnosis.drives import Drives
from instances.diagnosis.pins.alone import faults_alone
from instances.diagnosis.pins.caregivers import caregiver_faults
from instances.diagnosis.pins.cares import care_faults
from instances.diagnosis.pins.rounding import clash_as_written, rounded_pins
from instances.diagnosis.pins.visits import Diary, Drive, visits_of
from instances.errors import Fault
from instances.io.sheets.record import Record
from instances.model.problem import Problem
from instances.model.travel import TravelTable


def judged(problem: Problem, records: list[Record]) -> tuple[Problem, list[Fault]]:
    """The problem with the rounding of its pins, and their faults. `records` are their rows.

    Pins give way within their rounding only if they cannot all be kept as written.
    """
    if not problem.pins:
        return problem, []
    loose = replace(problem, pins=rounded_pins(problem, loose=True))
    if loose.pins is problem.pins:
        return problem, _pin_faults(problem, records)
    if clash_as_written(problem) or _pin_faults(problem, records):
        return loose, _pin_faults(loose, records)
    return replace(problem, pins=rounded_pins(problem, loose=False)), []


def faults_of_pins(problem: Problem) -> list[Fault]:
    """For pins that come from no sheet. They are numbered as the rows of one would be."""
    records = []
    for row, pin in enumerate(problem.pins, 2):
        values = {"care_id": problem.cares[pin.care].id} | ({"days": pin.days} if pin.days else {})
        records.append(Record("pins", row, {}, values))
    return judged(problem, records)[1]


def _pin_faults(problem: Problem, records: list[Record]) -> list[Fault]:
    found = _faults(problem, records, lambda origin, target: problem.travel.leg(origin, target)[1])
    if not (found and isinstance(problem.travel, TravelTable)):
        return found
    drives = Drives(problem)  # slow, but in a table the way by other patients may be quicker

    @cache
    def quickest(origin: int, target: int) -> float:
        return float(drives.quickest(np.array([origin]), target)[0][0])

    return _faults(problem, records, quickest)


def _faults(problem: Problem, records: list[Record], drive: Drive) -> list[Fault]:
    first_rows = dict(zip(reversed(problem.pins), reversed(records), strict=True))
    diary, rows = Diary(problem, drive), sorted(first_rows.items(), key=lambda row: row[1].row)
    if found := [fault for row in rows for fault in faults_alone(diary, *row)]:
        return found
    visits = visits_of(problem, rows)
    first: dict[int | None, Fault] = {}
    for fault in (*care_faults(problem, visits), *caregiver_faults(diary, visits)):
        first.setdefault(fault.row, fault)  # one for each row, and not for each of its days
    return list(first.values())
