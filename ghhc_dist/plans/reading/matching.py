"""Which care an entry is, by its patient and time, and whether the rest of its line agrees."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from ghhc_dist.plans.reading.entries import Entry
from instances.checker.violation import Violation, breach, clock
from instances.errors import Findings
from instances.io.sheets.cells import CellError, shown
from instances.io.sheets.references import Register
from instances.io.sheets.visit_times import (
    NEAR,
    Time,
    likeliest,
    may_mean,
    minutes_outside,
    time_of,
)
from instances.model.problem import Problem
from instances.rules.days import fixed_days

_CLEARLY_NEARER = 30.0
"""Minutes by which a time outside every window must be nearer to one than to the next."""
_ADVICE = "Name it in a column care, or give its end."


def settle_cares(problem: Problem, entries: Sequence[Entry], findings: Findings) -> None:
    """Leave each entry one care, or else note a fault."""
    unsure = [entry for entry in entries if len(entry.cares) > 1]
    for entry in unsure:
        _narrow(problem, entry)
    while unsure := [entry for entry in unsure if len(entry.cares) > 1]:
        rules = (_rule_out_taken, _fill_due, _rule_out_too_long)
        if not any(rule(problem, entries, unsure) for rule in rules):
            break
    for entry in unsure:
        ids = " or ".join(problem.cares[care].id for care in entry.cares[:5])
        column, advice = entry.line.first_of("patient_id", "patient_name"), _ADVICE
        fault = entry.line.fault(column, f"has several cares that this may be: {ids}", advice)
        if fault not in findings.faults[-1:]:
            findings.faults.append(fault)


def _narrow(problem: Problem, entry: Entry) -> None:
    when = {c: likeliest(problem, entry, c) for c in entry.cares}
    _keep(entry, lambda care: when[care][0] in problem.cares[care].days)
    off = {care: minutes_outside(problem, care, *when[care]) for care in entry.cares}
    nearest = min(off.values())
    _keep(entry, lambda care: off[care] <= nearest + (_CLEARLY_NEARER if nearest else 0))
    _keep(entry, lambda care: problem.may_serve(entry.caregiver, care))
    end = entry.line.cells.get(entry.line.first_of("end", "ends_at"))
    _keep(entry, lambda care: may_mean(end, when[care][1] + problem.duration(care, entry.day)))


def _rule_out_taken(problem: Problem, entries: Sequence[Entry], unsure: Sequence[Entry]) -> bool:
    """Drop the cares to which other entries already send enough people. Says whether any were."""
    visitors_by_task = Counter((e.solution_id, e.day, e.care) for e in entries if len(e.cares) == 1)
    before = sum(len(entry.cares) for entry in unsure)
    for entry in unsure:
        key = entry.solution_id, entry.day
        short = [
            care
            for care in entry.cares
            if visitors_by_task[*key, care] < problem.cares[care].caregivers
        ]
        entry.cares = short or entry.cares
    return sum(len(entry.cares) for entry in unsure) < before


def _fill_due(problem: Problem, entries: Sequence[Entry], unsure: Sequence[Entry]) -> bool:
    """An entry is the one care that must be given that day and that no other entry can be."""
    rivals = Counter((e.solution_id, e.day, care) for e in entries for care in e.cares)
    settled = False
    for entry in unsure:
        needed = [
            care
            for care in entry.cares
            if entry.day in fixed_days(problem, care)
            and not problem.is_optional(care, entry.day)
            and rivals[entry.solution_id, entry.day, care] <= problem.cares[care].caregivers
        ]
        if len(needed) == 1:
            entry.cares, settled = needed, True
    return settled


def _rule_out_too_long(problem: Problem, entries: Sequence[Entry], unsure: Sequence[Entry]) -> bool:
    """Drop the cares that would not be over by the caregiver's next visit."""
    starts = defaultdict(list)
    for entry in entries:
        starts[entry.solution_id, entry.day, entry.caregiver].append(entry.time.minute)
    before = sum(len(entry.cares) for entry in unsure)
    for entry in unsure:
        own, start = starts[entry.solution_id, entry.day, entry.caregiver], entry.time.minute
        room = min((later for later in own if later > start), default=inf) - start + NEAR
        entry.cares = [
            c for c in entry.cares if problem.duration(c, entry.day) <= room
        ] or entry.cares
    return sum(len(entry.cares) for entry in unsure) < before


def _keep(entry: Entry, suits: Callable[[int], bool]) -> None:
    entry.cares = list(filter(suits, entry.cares)) or entry.cares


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
