"""The workbook's sheets for one person each: a caregiver's roster, and who comes to a patient."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from math import isfinite

from ghhc_dist.exports.layout import BREAK, CAREGIVER_KEY, ROSTER_HEADINGS
from ghhc_dist.exports.pages import Cell, Flagged, Page, Rows, Time
from ghhc_dist.exports.roster import Round, Visit, labels, moment
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import Reason, label
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Caregiver, Patient

PATIENT_HEADINGS = ["Day", "From", "To", "Care", "Who comes"]

Days = Mapping[str, Cell]
"""How each day is written: by name, or as a date."""


def title(person: Caregiver | Patient) -> str:
    return f"{person.name} ({person.id})" if person.name else person.id


def caregiver_page(
    problem: Problem, name: str, person: Caregiver, rounds: list[Round], days: Days
) -> Page:
    note = _totals(problem, person, rounds) if rounds else "No visits."
    rows: Rows = []
    for index, found in enumerate(rounds):
        opens_day = index == 0 or rounds[index - 1].day != found.day
        rows += [[days[found.day], *row] for row in _round_rows(found, opens_day)]
    key = CAREGIVER_KEY + person.id
    return Page(name, "Caregiver", title(person), note, list(ROSTER_HEADINGS), rows, key)


def _totals(problem: Problem, person: Caregiver, rounds: list[Round]) -> str:
    columns = ("workload_minutes", "waiting_minutes", "distance_km")
    work, waiting, km = (sum(found.route[column] for found in rounds) for column in columns)
    note = f"{work / 60:.1f} hours of care and driving, {waiting / 60:.1f} of waiting"
    note += f", and {km:,.0f} km."
    if isfinite(person.max_weekly_minutes):
        note += f" The weekly limit is {person.max_weekly_minutes / 60:.1f} hours."
    if buffer := problem.settings.buffer_minutes:
        note += f" Each visit has {buffer:g} minutes to spare after it."
    return note


def _round_rows(found: Round, opens_day: bool) -> Iterator[list[Cell]]:
    route = found.route
    stops = [_visit_row(visit) for visit in found.visits]
    if pause := found.pause:
        before = sum(visit.sequence <= pause["after_sequence"] for visit in found.visits)
        stops.insert(before, [Time(pause["start"]), Time(pause["end"]), BREAK])
    if opens_day and found.warnings:
        yield ["", "", "", "", "", "", Flagged(", ".join(found.warnings))]
    yield [Time(route["depart"]), "", found.leaving, "", "", "", route["vehicle_id"]]
    yield from stops
    driven = f"{route['distance_km']:.0f} km"
    if round(route["back"]) >= MINUTES_A_DAY:
        driven = f"on {moment(DAYS.index(found.day), route['back'])}, {driven}"
    yield [Time(route["back"]), "", found.returning, "", "", "", driven]


def _visit_row(visit: Visit) -> list[Cell]:
    where = [label(visit.patient), visit.patient.address]
    notes = ", ".join(visit.notes)
    remarks: list[Cell] = [labels(visit.others), Flagged(notes) if visit.warnings else notes]
    return [Time(visit.start), Time(visit.end), visit.care.id, *where, *remarks]


def rows_by_patient(
    problem: Problem, rounds: list[Round], unserved: list[Row], days: Days
) -> dict[str, Rows]:
    """One row for each care and day, however many come. A night's care is on its true day."""
    visitors_by_task = defaultdict(list)
    for found in rounds:
        for visit in found.visits:
            visitors_by_task[found.day, visit.care.id].append((visit, found.caregiver))
    entries: list[tuple[int, float, str, list[Cell]]] = []
    for (day, care_id), visitors in visitors_by_task.items():
        visit, who = visitors[0][0], labels(tuple(person for _, person in visitors))
        nights = round(visit.start) // int(MINUTES_A_DAY)
        start, end = (time - nights * MINUTES_A_DAY for time in (visit.start, visit.end))
        cells: list[Cell] = [Time(start), Time(end), care_id, who]
        entries.append((DAYS.index(day) + nights, start, visit.patient.id, cells))
    cares = {care.id: care for care in problem.cares}
    for row in unserved:
        care, optional = cares[row["care_id"]], row["reason"] == Reason.OPTIONAL
        cells = ["", "", care.id, "Optional, and left out" if optional else Flagged("Not served")]
        patient = problem.patients[care.patient].id
        entries.append((DAYS.index(row["day"]), care.earliest, patient, cells))
    rows: dict[str, Rows] = defaultdict(list)
    for number, _, patient, cells in sorted(entries, key=lambda entry: entry[:2]):
        rows[patient].append([_day_cell(number, days), *cells])
    return rows


def _day_cell(number: int, days: Days) -> Cell:
    """Sunday's night runs into the next week."""
    if isinstance(monday := days[DAYS[0]], date):
        return monday + timedelta(days=number)
    return DAYS[number] if number < len(DAYS) else f"next {DAYS[number % len(DAYS)]}"
