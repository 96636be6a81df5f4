"""A workbook of rosters, with a sheet to print for each caregiver and each patient."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from math import isfinite
from pathlib import Path

from ghhc_dist.exports.names import sheet_names
from ghhc_dist.exports.pages import Cell, Link, Page, Time, write_pages
from ghhc_dist.exports.roster import Round, Visit, date_of, label, labels, rounds_of
from ghhc_dist.runs.plans import problem_of, rows_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.model.problem import Problem
from instances.model.records import DAYS, Caregiver, Patient

MAX_PATIENT_SHEETS = 1_000
"""Past it, the patients share one sheet."""
CONTENTS, UNSERVED, CHANGES, ALL_PATIENTS = "Contents", "Not served", "Changes", "Patients"
_PATIENT_HEADINGS = ["Day", "From", "To", "Care", "Who comes"]

Rows = list[list[Cell]]


def write(result: Result, solution_id: int, path: Path, week: date | None = None) -> None:
    problem, rounds = problem_of(result), rounds_of(result, solution_id)
    unserved = rows_of(result.unserved, solution_id)
    days: dict[str, Cell] = {day: date_of(day, week) if week else day for day in DAYS}
    own_rounds = defaultdict(list)
    for found in rounds:
        own_rounds[found.caregiver.id].append(found)
    own_cares = _rows_by_patient(problem, rounds, unserved, days)
    apart = problem.patients if len(problem.patients) <= MAX_PATIENT_SHEETS else ()
    people: list[Caregiver | Patient] = [*problem.caregivers, *apart]
    names = iter(sheet_names(map(label, people), [CONTENTS, UNSERVED, CHANGES, ALL_PATIENTS]))

    pages = [_unserved_page(problem, unserved, days)] if unserved else []
    if result.changes is not None:
        pages.append(_changes_page(rows_of(result.changes, solution_id), days))
    for person in problem.caregivers:
        pages.append(_caregiver_page(problem, next(names), person, own_rounds[person.id], days))
    for patient in apart:
        title, rows = _title(patient), own_cares[patient.id]
        pages.append(Page(next(names), "Patient", title, patient.address, _PATIENT_HEADINGS, rows))
    if not apart:
        rows = [[_title(p), *row] for p in problem.patients for row in own_cares[p.id]]
        note = "There are too many for a sheet each. Filter by patient."
        headings = ["Patient", *_PATIENT_HEADINGS]
        pages.append(Page(ALL_PATIENTS, "List", "All patients", note, headings, rows))
    write_pages([_contents(rows_of(result.front, solution_id)[0], pages, week), *pages], path)


def _title(person: Caregiver | Patient) -> str:
    return f"{person.name} ({person.id})" if person.name else person.id


def _contents(plan: Row, pages: list[Page], week: date | None) -> Page:
    title = f"Rosters for the week of {week}" if week else "Rosters for the week"
    served = f"{plan['unserved']:,} not served" if plan["unserved"] else "every care served"
    totals = f"{plan['distance_km']:,.0f} km, {plan['co2_kg']:,.0f} kg of CO2, {served}"
    rows: Rows = [[page.kind, page.title, Link(page.name)] for page in pages]
    note = f"Plan {plan['solution_id']}: {totals}"
    return Page(CONTENTS, "List", title, note, ["Kind", "For", "Sheet"], rows)


def _caregiver_page(
    problem: Problem, name: str, person: Caregiver, rounds: list[Round], days: dict[str, Cell]
) -> Page:
    hours = sum(found.route["workload_minutes"] for found in rounds) / 60
    km = sum(found.route["distance_km"] for found in rounds)
    note = f"{hours:.1f} hours of care and driving, and {km:,.0f} km."
    if isfinite(person.max_weekly_minutes):
        note += f" The weekly limit is {person.max_weekly_minutes / 60:.1f} hours."
    if buffer := problem.settings.buffer_minutes:
        note += f" Each visit has {buffer:g} minutes to spare after it."
    headings = ["Day", "From", "To", "What", "Patient", "Address", "Together with", "Notes"]
    rows = [[days[found.day], *row] for found in rounds for row in _day_rows(problem, found)]
    return Page(name, "Caregiver", _title(person), note if rounds else "No visits.", headings, rows)


def _day_rows(problem: Problem, found: Round) -> Iterator[list[Cell]]:
    route, depot = found.route, problem.depots[found.caregiver.depot].id
    stops = [_visit_row(visit) for visit in found.visits]
    if pause := found.pause:
        stops.insert(pause["after_sequence"], [Time(pause["start"]), Time(pause["end"]), "Break"])
    yield [Time(route["depart"]), "", f"Leave {depot}", "", "", "", route["vehicle_id"]]
    yield from stops
    yield [
        Time(route["back"]),
        "",
        f"Back at {depot}",
        "",
        "",
        "",
        f"{route['distance_km']:.0f} km",
    ]


def _visit_row(visit: Visit) -> list[Cell]:
    where = [label(visit.patient), visit.patient.address]
    remarks = [labels(visit.others), ", ".join(visit.notes)]
    return [Time(visit.start), Time(visit.end), visit.care.id, *where, *remarks]


def _rows_by_patient(
    problem: Problem, rounds: list[Round], unserved: list[Row], days: dict[str, Cell]
) -> dict[str, Rows]:
    """One row for each care and day, however many come."""
    crews = defaultdict(list)
    for found in rounds:
        for visit in found.visits:
            crews[found.day, visit.care.id].append((visit, found.caregiver))
    entries: list[tuple[int, float, str, list[Cell]]] = []
    for (day, care_id), crew in crews.items():
        visit, who = crew[0][0], labels(tuple(person for _, person in crew))
        cells: list[Cell] = [Time(visit.start), Time(visit.end), care_id, who]
        entries.append((DAYS.index(day), visit.start, visit.patient.id, cells))
    cares = {care.id: care for care in problem.cares}
    for row in unserved:
        care = cares[row["care_id"]]
        cells = ["", "", care.id, "Not served"]
        entries.append(
            (DAYS.index(row["day"]), care.earliest, problem.patients[care.patient].id, cells)
        )
    rows: dict[str, Rows] = defaultdict(list)
    for number, _, patient, cells in sorted(entries, key=lambda entry: entry[:2]):
        rows[patient].append([days[DAYS[number]], *cells])
    return rows


def _unserved_page(problem: Problem, unserved: list[Row], days: dict[str, Cell]) -> Page:
    cares = {care.id: care for care in problem.cares}
    rows: Rows = []
    for row in unserved:
        care = cares[row["care_id"]]
        patient = label(problem.patients[care.patient])
        rows.append([days[row["day"]], patient, care.id, care.priority, row["detail"]])
    headings = ["Day", "Patient", "Care", "Priority", "Why"]
    return Page(UNSERVED, "List", "Cares not served", "They are on no roster.", headings, rows)


def _changes_page(changes: list[Row], days: dict[str, Cell]) -> Page:
    rows: Rows = [[days[row["day"]], row["tell"], row["message"]] for row in changes]
    note = "Against the plan that this one replaces." if rows else "Nothing has changed."
    return Page(CHANGES, "List", "What changed", note, ["Day", "Tell", "What to say"], rows)
