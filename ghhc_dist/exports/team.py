"""The workbook's sheet of the team's week: people by days, with hours, waiting and rest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from ghhc_dist.exports.pages import Cell, Figure, Flagged, Page, Rows
from ghhc_dist.exports.roster import Round, date_of, moment
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import hours_and_minutes, label
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY

TEAM = "Team"
_NOTE = (
    "When each person is out, and their hours paid and waiting. Rest is the time off since their "
    "last day, where that is under 24 hours. The week's paid hours include any that are "
    "guaranteed. 'Free' is a shift with no visits. A shaded day has a warning on the person's "
    "sheet."
)


def team_page(
    problem: Problem,
    rounds: Sequence[Round],
    workloads: Sequence[Row],
    rests: Sequence[Mapping[int, float]],
    week: date | None,
) -> Page:
    days = sorted({*problem.days, *(DAYS.index(found.day) for found in rounds)})
    worked = defaultdict(list)
    for found in rounds:
        worked[found.caregiver.id, DAYS.index(found.day)].append(found)
    totals = {row["caregiver_id"]: row for row in workloads}
    rows: Rows = []
    for index, person in enumerate(problem.caregivers):
        own = rests[index]
        cells = [
            _workday(day, worked[person.id, day], own.get(day))
            or ("free" if problem.shifts_on(day, index) else "off")
            for day in days
        ]
        least = Figure(min(own.values()) / 60) if own else ""
        rows.append([label(person), *cells, *_figures([totals[person.id]]), least])
    daily = ([found for found in rounds if found.day == DAYS[day]] for day in days)
    whole = [f"{len({r.caregiver.id for r in today})} out\n{_hours(today)}" for today in daily]
    rows.append(["Whole team", *whole, *_figures(workloads)])
    names = [f"{DAYS[d]} {date_of(DAYS[d], week).day}" if week else DAYS[d] for d in days]
    headings = ["Caregiver", *names, "Paid h", "Wait h", "Least rest"]
    return Page(TEAM, "List", "The team's week", _NOTE, headings, rows, filtered=False)


def _workday(day: int, rounds: Sequence[Round], rest: float | None) -> Cell:
    if not rounds:
        return ""
    lines = [f"{moment(day, r.route['depart'])}-{moment(day, r.route['back'])}" for r in rounds]
    lines.append(_hours(rounds))
    if rest is not None and rest < MINUTES_A_DAY:
        lines.append(f"rest {hours_and_minutes(max(0.0, rest))}")
    warned = any(r.warnings or any(visit.warnings for visit in r.visits) for r in rounds)
    return Flagged("\n".join(lines)) if warned else "\n".join(lines)


def _hours(rounds: Sequence[Round]) -> str:
    paid, waiting = _figures([found.route for found in rounds])
    return f"{paid.value:.1f} paid, {waiting.value:.1f} wait"


def _figures(rows: Sequence[Row]) -> list[Figure]:
    columns = ("paid_minutes", "waiting_minutes")
    return [Figure(sum(row[column] for row in rows) / 60) for column in columns]
