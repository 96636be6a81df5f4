"""A line for each rolled week: money, changes from the master and why, and what is unserved."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

import pyarrow as pa

from ghhc_dist.replanning.merging import Positions
from ghhc_dist.rolling.master import Master
from ghhc_dist.runs.plans import plan_of, problem_of, rows_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.calendar.weeks import minutes_of
from instances.diagnosis.wording import counted, some_of
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.rules.changes import Difference
from instances.rules.days import may_work_in_row

SUMMARY = pa.schema(
    {
        "week": pa.date32(),
        "status": pa.string(),
        "money": pa.float64(),
        "cost": pa.float64(),
        "changes": pa.int64(),
        "why": pa.string(),
        "not_due": pa.int64(),
        "unserved": pa.int64(),
        "unserved_optional": pa.int64(),
    }
)
_MAKING_ROOM = "to make room"


def summary_row(dated: Problem, master: Master, monday: dt.date, result: Result) -> Row:
    week = problem_of(result)
    (front,) = rows_of(result.front, result.recommended)
    departures = master.departures(week, plan_of(result, week, result.recommended))
    blame = _Blame(dated, week, monday)
    causes = Counter(blame.cause(differences) for differences in departures.values())
    if (command := result.run["command"][0].as_py()) != "roll":
        causes[f"by ghhc {command}"] = causes.pop(_MAKING_ROOM, 0)
    elif master.breaches:
        causes["to mend the master, or to make room"] = causes.pop(_MAKING_ROOM, 0)
    why = [f"{count} {cause}" for cause, count in causes.most_common() if count]
    due = {(day, care.id) for care in week.cares for day in care.days}
    if not_due := [care for day, care in master.visitors if (day, care) not in due]:
        homes = {care.id: master.problem.patients[care.patient] for care in master.problem.cares}
        names = dict.fromkeys(homes[care].name or homes[care].id for care in not_due)
        why.append(f"{counted(len(not_due), 'visit')} not due ({some_of(names)})")
    figures = {name: front[name] for name in ("money", "cost", "unserved", "unserved_optional")}
    return figures | {"changes": len(departures), "why": "; ".join(why), "not_due": len(not_due)}


class _Blame:
    def __init__(self, dated: Problem, week: Problem, monday: dt.date) -> None:
        self._week, self._at = week, Positions(week)
        self._absences = [
            (dated.caregivers[absence.caregiver].id, *minutes_of(absence, monday))
            for absence in dated.absences
            if absence.caregiver is not None
        ]

    def cause(self, differences: Sequence[Difference[str]]) -> str:
        """Why one care is changed."""
        if forced := [cause for one in differences for cause in self._forces(one)]:
            return forced[0]
        is_added = all(one.old is None for one in differences)
        return "not in the master" if is_added else _MAKING_ROOM

    def _forces(self, difference: Difference[str]) -> Iterator[str]:
        if (old := difference.old) is None:
            return
        week, day, care = self._week, difference.day, self._at.cares[difference.care]
        if (who := self._at.caregivers.get(old.caregiver)) is None:
            yield f"as {old.caregiver} has left"
            return
        name, end = week.caregivers[who].name or old.caregiver, old.start + week.duration(care, day)
        shifts = [
            s for s in week.shifts_on(day, who) if s.rostered_start <= old.start <= s.last_return
        ]
        if not any(end <= shift.last_return for shift in shifts):
            first, last = day * MINUTES_A_DAY, day * MINUTES_A_DAY + max(end, MINUTES_A_DAY)
            is_away = any(
                id == old.caregiver and a < last and b > first for id, a, b in self._absences
            )
            yield f"as {name} is absent" if is_away else f"as {name} has no shift"
        elif week.caregivers[who].days_in_row and not may_work_in_row(week, who, range(day + 1)):
            yield f"as {name} needs a day off"
        elif any(shift.rested_late for shift in shifts):
            yield f"as {name} rests after the week before"
        elif week.cares[care].days_since:
            yield "to keep days apart from the week before"
        elif week.patients[week.cares[care].patient].away:
            yield "as the patient is not free then"
