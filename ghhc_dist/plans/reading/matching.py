"""Settles which care an entry is, where its line names only a patient and a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from ghhc_dist.plans.reading.entries import Entry
from instances.errors import Findings
from instances.io.sheets.visit_times import likeliest, may_mean, minutes_outside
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
        if not (_rule_out_taken(problem, entries, unsure) or _fill_due(problem, entries, unsure)):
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


def _keep(entry: Entry, suits: Callable[[int], bool]) -> None:
    entry.cares = list(filter(suits, entry.cares)) or entry.cares
