"""A plan as people are told it: who goes where, when and with whom."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from ghhc_dist.exports.layout import ENDING, LEAVING, RETURNING
from ghhc_dist.runs.plans import plan_of, problem_of, rows_of
from ghhc_dist.runs.schemas import Row
from ghhc_dist.runs.tables import RunTables
from instances.diagnosis.cautions import cautions
from instances.diagnosis.wording import label, time_of_day
from instances.io.sheets.homes import OWN_HOME
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Care, Caregiver, Depot, Patient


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
    """The warnings come first."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Round:
    """What a caregiver does in one shift."""

    day: str
    caregiver: Caregiver
    origin: Depot
    target: Depot
    route: Row
    pause: Row | None
    warnings: tuple[str, ...]
    """Those about the caregiver's whole day, such as a short rest before it."""
    visits: list[Visit] = field(default_factory=list)

    @property
    def leaving(self) -> str:
        return LEAVING + self._name(self.origin)

    @property
    def returning(self) -> str:
        return (RETURNING if self.target is self.origin else ENDING) + self._name(self.target)

    def _name(self, depot: Depot) -> str:
        return OWN_HOME if depot.id == home_of(self.caregiver) else depot.id


def rounds_of(result: RunTables, solution_id: int) -> list[Round]:
    """By day, then in the order of the caregivers and of their shifts."""
    problem = problem_of(result)
    people = {person.id: index for index, person in enumerate(problem.caregivers)}
    cares = {care.id: index for index, care in enumerate(problem.cares)}
    breaks = {duty_of(row): row for row in rows_of(result.breaks, solution_id)}
    warnings = _warnings(problem, plan_of(result, problem, solution_id))
    rounds = {}
    for row in rows_of(result.routes, solution_id):
        day, who = DAYS.index(row["day"]), people[row["caregiver_id"]]
        shift = problem.shift_at(day, who, row["shift"] - 1)
        ends = problem.depots[shift.depot], problem.depots[shift.end_depot]
        pause, own = breaks.get(duty_of(row)), warnings[day, who, None]
        rounds[duty_of(row)] = Round(row["day"], problem.caregivers[who], *ends, row, pause, own)
    visitors_by_task = defaultdict(list)
    for row in rows_of(result.visits, solution_id):
        day = DAYS.index(row["day"])
        groups, index = problem.start_groups.get(day), cares[row["care_id"]]
        visitors_by_task[day, groups[index] if groups else index].append(row)
    ranked = len({care.priority for care in problem.cares}) > 1
    for (day, _), visitors in visitors_by_task.items():
        for row in visitors:
            index, who = cares[row["care_id"]], people[row["caregiver_id"]]
            care, own = problem.cares[index], warnings[day, who, index]
            along = (other for other in visitors if other["caregiver_id"] != row["caregiver_id"])
            others = tuple(rounds[duty_of(other)].caregiver for other in along)
            notes = (*own, *_notes(problem, index, day, who, row["start"], ranked))
            times, patient = (row["start"], row["end"]), problem.patients[care.patient]
            visit = Visit(row["sequence"], *times, care, patient, others, notes, own)
            rounds[duty_of(row)].visits.append(visit)
    for found in rounds.values():
        found.visits.sort(key=lambda visit: visit.sequence)
    order = sorted(rounds, key=lambda duty: (DAYS.index(duty[0]), people[duty[1]], duty[2]))
    return [rounds[duty] for duty in order]


def duty_of(row: Row) -> tuple[str, str, int]:
    """The route to which a row of visits, routes or breaks belongs."""
    return row["day"], row["caregiver_id"], row["shift"]


def home_of(person: Caregiver) -> str:
    """The id that their home has among the depots, if they set out from there."""
    return f"{OWN_HOME}-{person.id}"


def labels(people: tuple[Caregiver, ...]) -> str:
    return ", ".join(map(label, people))


def date_of(day: str, monday: date) -> date:
    return monday + timedelta(days=DAYS.index(day))


def moment(day: int, minutes: float) -> str:
    """The time on the clock, with its own day if that is past midnight."""
    days, time = divmod(round(minutes), int(MINUTES_A_DAY))
    return f"{DAYS[(day + days) % len(DAYS)]} {time_of_day(time)}" if days else time_of_day(time)


def _warnings(problem: Problem, plan: Plan) -> dict[tuple[int, int, int | None], tuple[str, ...]]:
    found: dict[tuple[int, int, int | None], tuple[str, ...]] = defaultdict(tuple)
    for caution in cautions(problem, plan):
        found[caution.day, caution.caregiver, caution.care] += (caution.message,)
    return found


def _notes(
    problem: Problem, care: int, day: int, caregiver: int, start: float, ranked: bool
) -> Iterator[str]:
    record = problem.cares[care]
    if round(start) >= MINUTES_A_DAY:
        yield f"on {moment(day, start)}"
    if (late := problem.lateness(care, day, start)) >= 0.5:
        yield f"{late:.0f} min late"
    if problem.pinned(care, day):
        yield "pinned"
    if problem.is_optional(care, day):
        yield "optional"
    if caregiver in problem.patients[record.patient].preferred_caregivers:
        yield "preferred caregiver"
    if ranked:
        yield f"priority {record.priority}"
