"""A workbook of rosters, with a sheet to print for the team, each caregiver and each patient."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from ghhc_dist.exports import comparison, visit_list
from ghhc_dist.exports.layout import CONTENTS, PLAN_KEY, VISITS, Line, mark_of
from ghhc_dist.exports.names import sheet_names
from ghhc_dist.exports.pages import Link, Page, Rows, write_pages
from ghhc_dist.exports.personal import (
    PATIENT_HEADINGS,
    Days,
    caregiver_page,
    rows_by_patient,
    title,
)
from ghhc_dist.exports.roster import Round, date_of, rounds_of
from ghhc_dist.exports.team import TEAM, team_page
from ghhc_dist.plans.effects import effects_of
from ghhc_dist.runs.costs import money_apart
from ghhc_dist.runs.plans import plan_of, problem_of, rows_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.causes import unserved_by_cause
from instances.diagnosis.cautions import rests_of
from instances.diagnosis.wording import label
from instances.model.problem import Problem
from instances.model.records import DAYS, Caregiver, Patient

MAX_PATIENT_SHEETS = 1_000
"""Past it, the patients share one sheet."""
CAUSES, UNSERVED, BREACHES = "Why not served", "Not served", "Rules broken"
STEPS, CHANGES, ALL_PATIENTS = "Steps", "Changes", "Patients"
_TAKEN = (
    CONTENTS,
    TEAM,
    CAUSES,
    UNSERVED,
    BREACHES,
    STEPS,
    CHANGES,
    VISITS,
    ALL_PATIENTS,
    *comparison.SHEETS,
)


def write(result: Result, solution_id: int, path: Path, week: date | None = None) -> None:
    problem, rounds = problem_of(result), rounds_of(result, solution_id)
    unserved = rows_of(result.unserved, solution_id)
    days: Days = {day: date_of(day, week) if week else day for day in DAYS}
    rests = rests_of(problem, plan_of(result, problem, solution_id))

    pages = [team_page(problem, rounds, rows_of(result.workloads, solution_id), rests, week)]
    if result.breaches is not None and (breaches := rows_of(result.breaches, solution_id)):
        pages.append(_breaches_page(problem, breaches, days))
    if unserved:
        pages += [_causes_page(problem, unserved), _unserved_page(problem, unserved, days)]
    if effects := effects_of(result, solution_id):
        pages += comparison.comparison_pages(effects)
    if result.steps is not None and solution_id == result.recommended:
        pages.append(_steps_page(result.steps.to_pylist()))
    if result.changes is not None and solution_id == result.recommended:
        pages.append(_changes_page(rows_of(result.changes, solution_id), days))
    visits, columns = list(visit_list.rows(rounds, week)), visit_list.COLUMNS.split()
    pages.append(Page(VISITS, "List", "Every visit, to edit", "", columns, visits, bare=True))
    pages += _personal_pages(problem, rounds, unserved, days)
    totals = _totals(problem, rows_of(result.front, solution_id)[0])
    write_pages([_contents(totals, pages, week, mark_of(_lines(rounds))), *pages], path)


def _personal_pages(
    problem: Problem, rounds: list[Round], unserved: list[Row], days: Days
) -> Iterator[Page]:
    own_rounds = defaultdict(list)
    for found in rounds:
        own_rounds[found.caregiver.id].append(found)
    own_cares = rows_by_patient(problem, rounds, unserved, days)
    apart = problem.patients if len(problem.patients) <= MAX_PATIENT_SHEETS else ()
    people: list[Caregiver | Patient] = [*problem.caregivers, *apart]
    names = iter(sheet_names(map(label, people), _TAKEN))
    for person in problem.caregivers:
        yield caregiver_page(problem, next(names), person, own_rounds[person.id], days)
    for patient in apart:
        rows = own_cares[patient.id]
        yield Page(next(names), "Patient", title(patient), patient.address, PATIENT_HEADINGS, rows)
    if not apart:
        rows = [[title(p), *row] for p in problem.patients for row in own_cares[p.id]]
        note = "There are too many for a sheet each. Filter by patient."
        headings = ["Patient", *PATIENT_HEADINGS]
        yield Page(ALL_PATIENTS, "List", "All patients", note, headings, rows)


def _lines(rounds: list[Round]) -> Iterator[Line]:
    for found in rounds:
        whose = found.day, found.caregiver.id
        yield from ((*whose, visit.care.id, round(visit.start)) for visit in found.visits)
        if found.pause:
            yield *whose, "", round(found.pause["start"])


def _totals(problem: Problem, plan: Row) -> str:
    optional = plan["unserved_optional"]
    required = plan["unserved"] - optional
    parts = [
        f"costs {plan['money']:,.2f}" if problem.has_prices else "",
        f"{plan['penalties']:,.2f} in penalties" if money_apart(problem, [plan]) else "",
        f"{plan['paid_minutes'] / 60:,.0f} hours paid",
        f"{plan['waiting_minutes'] / 60:,.0f} hours of waiting",
        f"{plan['distance_km']:,.0f} km",
        f"{plan['co2_kg']:,.0f} kg of CO2",
        f"{required:,} not served" if required else "",
        f"{optional:,} optional left out" if optional else "",
        "" if plan["unserved"] else "every care served",
    ]
    return f"Plan {plan['solution_id']}: {', '.join(filter(None, parts))}"


def _contents(totals: str, pages: list[Page], week: date | None, mark: str) -> Page:
    heading = f"Rosters for the week of {week}" if week else "Rosters for the week"
    rows: Rows = [[page.kind, page.title, Link(page.name)] for page in pages]
    return Page(CONTENTS, "List", heading, totals, ["Kind", "For", "Sheet"], rows, PLAN_KEY + mark)


def _causes_page(problem: Problem, unserved: list[Row]) -> Page:
    rows: Rows = [
        [len(cause.rows), len(cause.care_ids), cause.title, cause.remedy]
        for cause in unserved_by_cause(problem, unserved)
    ]
    headings = ["Care-days", "Cares", "Cause", "What would help most"]
    note = f"The sheet {UNSERVED!r} names each of them."
    return Page(CAUSES, "List", "Cares not served, by cause", note, headings, rows, filtered=False)


def _unserved_page(problem: Problem, unserved: list[Row], days: Days) -> Page:
    cares = {care.id: care for care in problem.cares}
    rows: Rows = []
    for cause in unserved_by_cause(problem, unserved):
        for row in cause.rows:
            care = cares[row["care_id"]]
            patient = label(problem.patients[care.patient])
            rows.append([days[row["day"]], patient, care.id, care.priority, row["detail"]])
    headings = ["Day", "Patient", "Care", "Priority", "Why"]
    return Page(UNSERVED, "List", "Cares not served", "They are on no roster.", headings, rows)


def _breaches_page(problem: Problem, breaches: list[Row], days: Days) -> Page:
    names = {person.id: label(person) for person in problem.caregivers}
    rows: Rows = [
        [
            days.get(row["day"], ""),
            names.get(row["caregiver_id"], ""),
            *(row[column] or "" for column in ("care_id", "rule", "message")),
        ]
        for row in breaches
    ]
    headings = ["Day", "Caregiver", "Care", "Rule", "How"]
    note = "The plan was adopted as it stood."
    return Page(BREACHES, "List", "Rules that this plan breaks", note, headings, rows)


def _steps_page(steps: list[Row]) -> Page:
    rows: Rows = [[row["step"], row["needs"].replace(";", ", "), row["message"]] for row in steps]
    note = "Step 0 is always taken. ghhc adopt --steps makes rosters with only some of the others."
    return Page(STEPS, "List", "Steps to this plan", note, ["Step", "Needs", "What to do"], rows)


def _changes_page(changes: list[Row], days: Days) -> Page:
    rows: Rows = [[days[row["day"]], row["tell"], row["message"]] for row in changes]
    note = "Against the plan that this one replaces." if rows else "Nothing has changed."
    return Page(CHANGES, "List", "What changed", note, ["Day", "Tell", "What to say"], rows)
