"""A plan as people are told it: who goes where, when and with whom."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta

from ghhc_dist.runs.plans import problem_of, rows_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.model.problem import Problem
from instances.model.records import DAYS, Care, Caregiver, Patient


@dataclass(frozen=True)
class Visit:
    sequence: int
    start: float
    end: float
    care: Care
    patient: Patient
    others: tuple[Caregiver, ...]
    """Those who start a visit together with this one."""
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Round:
    """A caregiver's day."""

    day: str
    caregiver: Caregiver
    route: Row
    pause: Row | None
    visits: list[Visit] = field(default_factory=list)


def rounds_of(result: Result, solution_id: int) -> list[Round]:
    """By day, then in the order of the caregivers."""
    problem = problem_of(result)
    people = {person.id: index for index, person in enumerate(problem.caregivers)}
    cares = {care.id: index for index, care in enumerate(problem.cares)}
    breaks = {_route(row): row for row in rows_of(result.breaks, solution_id)}
    rounds = {
        key: Round(row["day"], problem.caregivers[people[key[1]]], row, breaks.get(key))
        for row in rows_of(result.routes, solution_id)
        for key in [_route(row)]
    }
    crews = defaultdict(list)
    for row in rows_of(result.visits, solution_id):
        day = DAYS.index(row["day"])
        crews[day, problem.start_groups[day][cares[row["care_id"]]]].append(row)
    ranked = len({care.priority for care in problem.cares}) > 1
    for crew in crews.values():
        for row in crew:
            care = problem.cares[cares[row["care_id"]]]
            others = tuple(rounds[_route(other)].caregiver for other in crew if other is not row)
            notes = _notes(problem, care, people[row["caregiver_id"]], row["start"], ranked)
            patient = problem.patients[care.patient]
            visit = Visit(row["sequence"], row["start"], row["end"], care, patient, others, notes)
            rounds[_route(row)].visits.append(visit)
    for found in rounds.values():
        found.visits.sort(key=lambda visit: visit.sequence)
    return sorted(rounds.values(), key=lambda r: (DAYS.index(r.day), people[r.caregiver.id]))


def label(person: Caregiver | Patient) -> str:
    return person.name or person.id


def labels(people: tuple[Caregiver, ...]) -> str:
    return ", ".join(map(label, people))


def date_of(day: str, monday: date) -> date:
    return monday + timedelta(days=DAYS.index(day))


def _route(row: Row) -> tuple[str, str]:
    return row["day"], row["caregiver_id"]


def _notes(
    problem: Problem, care: Care, caregiver: int, start: float, ranked: bool
) -> tuple[str, ...]:
    notes = []
    if start - care.latest >= 0.5:
        notes.append(f"{start - care.latest:.0f} min late")
    if caregiver in problem.patients[care.patient].preferred_caregivers:
        notes.append("preferred caregiver")
    if ranked:
        notes.append(f"priority {care.priority}")
    return tuple(notes)
