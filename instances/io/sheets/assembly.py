"""Joins the sheets into one problem."""

from __future__ import annotations

from typing import Any

from instances.diagnosis.pins import judged
from instances.errors import Fault, Findings, did_you_mean
from instances.io.sheets.care_checks import check_cares
from instances.io.sheets.consistency import check_caregivers, check_tags
from instances.io.sheets.dated import read_absence
from instances.io.sheets.doubts import doubt_blanks, doubt_currencies, doubt_unpriced_km
from instances.io.sheets.homes import Bases, has_home
from instances.io.sheets.legs import read_legs
from instances.io.sheets.limits import check_travel_places
from instances.io.sheets.pins import name_by_id, read_pins, with_pins_settled
from instances.io.sheets.places import doubt_far_places, read_positions
from instances.io.sheets.rates import read_rate
from instances.io.sheets.record import Record
from instances.io.sheets.records import read_records, read_settings
from instances.io.sheets.references import Ids, unify_spelling
from instances.io.sheets.releasing import with_absent_released, without_leavers
from instances.io.sheets.schema import ADDED_TABLES, AXES, CO2_BY_FUEL, LISTS, REQUIRED_TABLES
from instances.io.sheets.sheet import Sheet
from instances.io.sheets.shifts import read_hours, refuse_no_hours, settle_end, shifts_by_caregiver
from instances.io.sheets.sources import Sheets
from instances.model.problem import Problem
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Depot, Patient, Vehicle
from instances.model.travel import StraightLines, Travel, TravelTable


def assemble(sheets: Sheets, findings: Findings, matrices: TravelTable | None = None) -> Problem:
    """The problem, or an InputError with every fault. `matrices` stands in for a travel table."""
    records = _records(sheets, findings)
    settings = read_settings(sheets.get("settings"), findings)
    exact = all(sheet and sheet.exact for sheet in sheets.values())
    if not exact:
        staff, clients = records["caregivers"], records["patients"]
        unify_spelling([(staff, "skills"), (records["cares"], "skills"), (clients, "requires")])
        unify_spelling([(staff, "team"), (clients, "team")])
        doubt_blanks(records, bool(sheets.get("shifts")), findings)
        doubt_unpriced_km(records, findings)
        doubt_currencies(sheets.values(), findings)
    ids = {table: Ids(table[:-1], records[table], findings) for table in LISTS}
    if "vehicles" not in sheets or (sheets["vehicles"] and not records["vehicles"]):
        ids["vehicles"].positions[DEFAULT_VEHICLE.id] = 0
    bases = Bases(records, ids["depots"], findings)

    legs = sheets.get("travel")
    by_position = matrices is None and ("travel" not in sheets or bool(legs and not legs.rows))
    if legs and not legs.rows:
        cause = "has no rows, so travel is worked out from coordinates"
        findings.warnings.append(Fault(legs.file, cause=cause))
    places, first_patient = bases.records + records["patients"], len(bases.records)
    positions, geographic = read_positions(places, by_position, findings)
    if not exact:
        doubt_far_places(places, positions, geographic, by_position, findings)
    travel: Travel | None = matrices
    if legs and legs.rows and bases.records and records["patients"]:
        travel = _travel_table(legs, records, ids, bases, findings)

    depots = list(map(Depot, bases.names, positions))
    patients = [
        Patient(position=position, **_patient_fields(record, ids))
        for record, position in zip(records["patients"], positions[first_patient:], strict=True)
    ]
    cares = [_care(record, ids, findings) for record in records["cares"]]
    shifts = shifts_by_caregiver(records["shifts"], ids["caregivers"])
    caregivers = [
        _caregiver(record, shifts[position], ids, bases, findings)
        for position, record in enumerate(records["caregivers"])
    ]
    if (sheet := sheets.get("caregivers")) and not sheet.exact:  # a stored one may have such hours
        for record in (r for i, r in enumerate(records["caregivers"]) if not shifts[i]):
            refuse_no_hours(record, "shift_start", "shift_end", findings)
    vehicles = [_vehicle(record, findings) for record in records["vehicles"]]
    name_by_id(records["pins"], caregivers)
    without_leavers(records["pins"], ids["caregivers"].positions, findings)
    pins = read_pins(records["pins"], ids, cares, findings)
    rates = tuple(read_rate(record, ids["caregivers"], findings) for record in records["rates"])
    history = frozenset(_acquaintance(record, ids) for record in records["history"])
    absences = tuple(read_absence(record, ids, findings) for record in records["absences"])
    check_cares(records["cares"], cares, settings.repeats, findings)
    check_caregivers(records["caregivers"], caregivers, findings)
    check_tags(records, findings)
    findings.raise_faults()

    if travel is None:
        known = [position for position in positions if position]
        travel = StraightLines.between(
            known, geographic, settings.detour_factor, settings.speed_kmh
        )
    fleet = tuple(vehicles) or (DEFAULT_VEHICLE,)
    people = tuple(depots), tuple(patients), tuple(cares), tuple(caregivers)
    problem = Problem(
        *people,
        fleet,
        travel,
        settings,
        geographic,
        pins=pins,
        rates=rates,
        history=history,
        absences=absences,
    )
    if (sheet := sheets.get("pins")) and not sheet.exact:
        problem = with_pins_settled(problem, records["pins"], findings)
    if findings.releasable:
        problem = with_absent_released(problem, records["pins"], findings)
    problem, faults = judged(problem, records["pins"])
    if not (exact and settings.week):  # a week's absences may leave a pinned time to nobody
        found = findings.undated_faults if findings.undated_faults else findings.faults
        found += faults
    findings.raise_faults()
    return problem


def _records(sheets: Sheets, findings: Findings) -> dict[str, list[Record]]:
    records: dict[str, list[Record]] = {}
    for table in (*LISTS, *ADDED_TABLES):
        sheet = sheets.get(table)
        records[table] = read_records(sheet, findings) if sheet else []
        needs_depots = table == "depots" and not any(map(has_home, records["caregivers"]))
        if sheet and not records[table] and (table in REQUIRED_TABLES or needs_depots):
            advice = f"Add at least one {table[:-1]}."
            findings.faults.append(Fault(sheet.file, cause="has no rows", suggestion=advice))
    return records


def _travel_table(
    legs: Sheet,
    records: dict[str, list[Record]],
    ids: dict[str, Ids],
    bases: Bases,
    findings: Findings,
) -> TravelTable | None:
    depots, patients = ids["depots"].positions, ids["patients"].positions
    check_travel_places(legs.file, len(depots) + len(patients))
    shared = [records["patients"][patients[name]] for name in depots if name in patients]
    for record in shared:
        cause = "is also a depot's id, so the travel table cannot tell them apart"
        findings.faults.append(record.fault("patient_id", cause, "Rename one of them."))
    if shared or len(depots) < len(bases.records):  # a repeated id has its own fault
        return None
    return read_legs(legs, [*depots, *patients], len(depots), bases.homes, findings)


def _fields(record: Record, key: str, *left_out: str) -> dict[str, Any]:
    """The values that go into a record's type as they are."""
    kept = {name: value for name, value in record.values.items() if name not in (key, *left_out)}
    return {"id": record.values.get(key, ""), **kept}


def _patient_fields(record: Record, ids: dict[str, Ids]) -> dict[str, Any]:
    fields = _fields(record, "patient_id", *AXES)
    for column in ("excluded_caregivers", "preferred_caregivers"):
        fields[column] = ids["caregivers"].resolve_list(record, column)
    return fields


def _care(record: Record, ids: dict[str, Ids], findings: Findings) -> Care:
    fields = _fields(record, "care_id", "patient_id", "with", "after", "partner", "windows")
    fields.setdefault("duration", 0.0)
    if fields.get("days") == ():  # paused, so it is due no times at all
        fields.pop("times_per_week", None)
    if windows := record.values.get("windows"):
        if "earliest" in record.cells or "latest" in record.cells:
            cause = "stands in place of earliest and latest, and they are filled in too"
            findings.faults.append(record.fault("windows", cause, "Empty one or the other."))
        fields |= {"earliest": windows[0][0], "latest": windows[-1][1]}
        fields["windows"] = windows if len(windows) > 1 else ()
    care = Care(
        patient=ids["patients"].resolve(record, "patient_id") or 0,
        with_care=ids["cares"].resolve(record, "with"),
        after=ids["cares"].resolve(record, "after"),
        partner=ids["cares"].resolve(record, "partner"),
        **fields,
    )
    return care.with_patterns(care.day_patterns) if care.day_patterns else care


def _caregiver(
    record: Record, shifts: list[Record], ids: dict[str, Ids], bases: Bases, findings: Findings
) -> Caregiver:
    settle_end(record, "shift_start", "shift_end", findings)
    depot = bases.own(record, shifts)
    hours = read_hours(shifts, depot, bases, findings)
    if depot is None:  # one that the order of the rows leaves alone
        depot = min((row.depot for row in hours), key=bases.names.__getitem__, default=0)
    return Caregiver(
        depot=depot,
        vehicle=ids["vehicles"].resolve_or_only(record, "vehicle"),
        hours=hours,
        **_fields(record, "caregiver_id", "depot", "vehicle", *AXES),
    )


def _acquaintance(record: Record, ids: dict[str, Ids]) -> tuple[int, int]:
    patient = ids["patients"].resolve(record, "patient_id")
    return patient or 0, ids["caregivers"].resolve(record, "caregiver_id") or 0


def _vehicle(record: Record, findings: Findings) -> Vehicle:
    fields = _fields(record, "vehicle_id")
    empty = fields.setdefault("consumption_empty", 0.0)
    if fields.setdefault("consumption_full", empty) < empty:
        cause = "is less than consumption_empty"
        advice = "It is the whole consumption at full load, not the extra."
        findings.faults.append(record.fault("consumption_full", cause, advice))
    fuel = fields.get("fuel", "diesel").casefold()
    if "co2_per_unit" not in record.cells and fuel not in CO2_BY_FUEL:
        advice = did_you_mean(fuel, CO2_BY_FUEL) or "Fill in co2_per_unit."
        findings.faults.append(record.fault("fuel", "has no known CO2 figure", advice))
    fields.setdefault("co2_per_unit", CO2_BY_FUEL.get(fuel, 0.0))
    return Vehicle(**fields)
