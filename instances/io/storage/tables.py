"""A problem as canonical Arrow tables, which read back to an equal problem."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from instances.io.sheets import cells
from instances.io.sheets.cells import days_text
from instances.io.sheets.dated import DATE_COLUMNS, absence_cells
from instances.io.sheets.schema import (
    ADDED_TABLES,
    AXES,
    FORMAT_VERSION,
    SETTINGS,
    TABLES,
    VERSION_KEY,
    Column,
)
from instances.io.sheets.windows import windows, windows_text
from instances.model.problem import Problem
from instances.model.records import Care, Caregiver, Depot, Patient, Settings, Vehicle
from instances.model.travel import TravelTable

Row = dict[str, Any]


def to_tables(problem: Problem) -> dict[str, pa.Table]:
    """Times are minutes, "no limit" is infinity, and lists are Arrow lists.

    They are in the oldest format version that holds the problem, which older releases then read.
    """
    rows = to_rows(problem)
    version = _oldest_version(problem, rows)
    rows["settings"] = setting_rows(problem.settings, version)
    own_axes = ("lat", "lon") if problem.geographic else ("x", "y")
    tables = {}
    for name in rows:
        unused = [axis for axis in AXES if axis not in own_axes or name == "caregivers"]
        columns = (c for c in TABLES[name] if c.name not in unused and c.since <= version)
        schema = pa.schema([(column.name, arrow_type(column)) for column in columns])
        tables[name] = pa.Table.from_pylist(rows[name], schema)
    if isinstance(problem.travel, TravelTable):
        tables["travel"] = travel_rows(problem, problem.travel)
    metadata = {VERSION_KEY: str(version)}
    return {name: table.replace_schema_metadata(metadata) for name, table in tables.items()}


def to_rows(problem: Problem) -> dict[str, list[Row]]:
    """Every table but travel, with ids in place of positions. A home is a row of `depots`."""
    axes = ("lat", "lon") if problem.geographic else ("x", "y")

    def place(record: Depot | Patient) -> Row:
        return dict(zip(axes, record.position or (None, None), strict=True))

    def staff(positions: Iterable[int]) -> list[str]:
        return sorted(problem.caregivers[position].id for position in positions)

    def care_id(position: int | None) -> str | None:
        return None if position is None else problem.cares[position].id

    def other_depot(person: Caregiver, position: int) -> str | None:
        return None if position == person.depot else problem.depots[position].id

    tables = {
        "patients": [
            record_row("patients", patient)
            | place(patient)
            | {"excluded_caregivers": staff(patient.excluded_caregivers)}
            | {"preferred_caregivers": staff(patient.preferred_caregivers)}
            for patient in problem.patients
        ],
        "cares": [
            record_row("cares", care)
            | {"patient_id": problem.patients[care.patient].id}
            | {"with": care_id(care.with_care), "after": care_id(care.after)}
            | {"partner": care_id(care.partner)}
            | ({"earliest": None, "latest": None} if care.windows else {})
            | ({"days": None, "times_per_week": None} if care.day_patterns else {})
            for care in problem.cares
        ],
        "caregivers": [
            record_row("caregivers", person)
            | {"depot": problem.depots[person.depot].id}
            | {"vehicle": problem.vehicles[person.vehicle].id}
            for person in problem.caregivers
        ],
        "depots": [record_row("depots", depot) | place(depot) for depot in problem.depots],
        "vehicles": [record_row("vehicles", vehicle) for vehicle in problem.vehicles],
        "settings": setting_rows(problem.settings),
        "shifts": [
            {"caregiver_id": person.id, "days": days_text(hours.days)}
            | {"start": hours.start, "end": hours.end}
            | {"depot": other_depot(person, hours.depot)}
            | {"end_depot": other_depot(person, hours.end_depot)}
            | {name: _plain(getattr(hours, name)) for name in DATE_COLUMNS}
            | {"max_overtime_minutes": hours.overtime}
            for person in problem.caregivers
            for hours in person.hours
        ],
        "pins": [
            {"care_id": care_id(pin.care), "days": days_text(pin.days) if pin.days else None}
            | {"caregiver_id": None if pin.caregiver is None else staff([pin.caregiver])[0]}
            | {"start": pin.start}
            for pin in problem.pins
        ],
        "absences": [
            {"caregiver_id": None if away.caregiver is None else staff([away.caregiver])[0]}
            | {"patient_id": None if away.patient is None else problem.patients[away.patient].id}
            | absence_cells(away)
            for away in problem.absences
        ],
        "history": [
            {"patient_id": problem.patients[patient].id, "caregiver_id": staff([who])[0]}
            for patient, who in sorted(problem.history)
        ],
        "rates": [
            {"days": None if rate.date else days_text(rate.days)}
            | {"date": rate.date and rate.date.isoformat(), "from": rate.start or None}
            | {"caregiver_id": None if rate.caregiver is None else staff([rate.caregiver])[0]}
            | {"factor": rate.factor}
            for rate in problem.rates
        ],
    }
    return {name: rows for name, rows in tables.items() if rows or name not in ADDED_TABLES}


def setting_rows(settings: Settings, version: int = FORMAT_VERSION) -> list[Row]:
    return [
        {"key": column.name, "value": cell_text(value)}
        for column in SETTINGS
        if (value := getattr(settings, column.name)) is not None and column.since <= version
    ]


def cell_text(value: Any) -> str:
    return ("no", "yes")[value] if isinstance(value, bool) else cells.shown(value)


def travel_rows(problem: Problem, travel: TravelTable) -> pa.Table:
    """A row for each ordered pair of different places."""
    ids = pa.array([depot.id for depot in problem.depots] + [home.id for home in problem.patients])
    apart = ~np.eye(len(ids), dtype=bool)
    origins, targets = np.nonzero(apart)
    ends = {"from": ids.take(origins), "to": ids.take(targets)}
    return pa.table(ends | {"km": travel.km[apart], "minutes": travel.minutes[apart]})


def record_row(table: str, record: Any) -> Row:
    key, *columns = TABLES[table]
    row = {key.name: record.id}
    for column in columns:
        value = getattr(record, column.name, None)
        if column.parse is cells.days_or_none:
            value = days_text(record.days)
        elif column.parse is cells.day_patterns:
            value = cells.patterns_text(record.day_patterns) or None
        elif column.parse is windows:
            value = windows_text(value or ()) or None
        row[column.name] = _plain(value)
    return row


def _plain(value: Any) -> Any:
    if isinstance(value, dt.date):
        return value.isoformat()
    return sorted(value) if isinstance(value, frozenset) else value


DEFAULTS = {
    "patients": record_row("patients", Patient("")),
    "cares": record_row("cares", Care("", 0, 0.0)),
    "caregivers": record_row("caregivers", Caregiver("")),
    "shifts": dict.fromkeys(column.name for column in TABLES["shifts"]) | {"every_weeks": 1},
    "vehicles": record_row("vehicles", Vehicle("", 0.0, 0.0, 0.0))
    | dict.fromkeys(("consumption_full", "co2_per_unit")),
}
"""What an empty cell stands for, where that depends on no other cell."""


def _oldest_version(problem: Problem, tables: dict[str, list[Row]]) -> int:
    used = [
        column.since
        for name, rows in tables.items()
        for column in TABLES[name]
        if column.since > 1
        and any(row[column.name] != DEFAULTS.get(name, {}).get(column.name) for row in rows)
    ]
    own, usual = asdict(problem.settings), asdict(Settings())
    used += [column.since for column in SETTINGS if own[column.name] != usual[column.name]]
    if not all(record.days for record in problem.cares + problem.caregivers):
        used.append(2)
    if any(row.end == np.inf for person in problem.caregivers for row in person.hours):
        used.append(3)
    return max(used, default=1)


def arrow_type(column: Column) -> pa.DataType:
    if column.parse in (cells.tags, cells.items):
        return pa.list_(pa.string())
    if column.parse is cells.yes_or_no:
        return pa.bool_()
    if column.parse is cells.whole:
        return pa.int64()
    return pa.float64() if column.numeric else pa.string()
