"""Holds a line's patient and end to its care and start."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ghhc_dist.plans.reading.entries import Entry
from instances.checker.violation import Violation, breach, clock
from instances.io.sheets.cells import CellError, shown
from instances.io.sheets.names import Register
from instances.io.sheets.visit_times import Time, may_mean, time_of
from instances.model.problem import Problem


def misstatements(problem: Problem, patients: Register, entry: Entry) -> Iterator[Violation]:
    for message in (*_patient(problem, patients, entry), *_end(problem, entry)):
        message = f"row {entry.line.number} {message}" if entry.line.number else message
        found = breach(problem, "figures", message, entry.day, entry.caregiver, entry.care)
        yield replace(found, solution_id=entry.solution_id)


def _patient(problem: Problem, patients: Register, entry: Entry) -> Iterator[str]:
    line, patient = entry.line, problem.cares[entry.care].patient
    for column in ("patient_id", "patient_name"):
        found = []
        with suppress(CellError):
            found = patients.matches(line.cells.get(column))
        # Beside an id, a name that is nobody's may just be out of date.
        counts = found or column == line.first_of("patient_id", "patient_name")
        if column in line.cells and counts and patient not in found:
            stated = f"{line.headings[column]} {shown(line.cells[column])}"
            yield f"states {stated}, and the care is for {problem.patients[patient].id}"
            return


def _end(problem: Problem, entry: Entry) -> Iterator[str]:
    """In an export whose start was edited in one column, an end may go with the other."""
    line, length = entry.line, problem.duration(entry.care, entry.day)
    starts = [_time(line.cells.get(column)) for column in ("start", "starts_at")]
    ends = [start.minute + length for start in (entry.time, *starts) if start]
    for column in ("end", "ends_at"):
        if column in line.cells and not any(may_mean(line.cells[column], end) for end in ends):
            heading = (
                "the end"
                if line.headings.get(column) in (None, line.headings.get("start"))
                else line.headings[column]
            )
            written = f"{heading} {shown(line.cells[column])}"
            yield f"states {written}, and the care lasts until {clock(ends[0])}"


def _time(cell: object) -> Time | None:
    try:
        return time_of(cell)
    except CellError:
        return None
