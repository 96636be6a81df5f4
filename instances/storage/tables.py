"""A problem as canonical Arrow tables, which read back to an equal problem."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from instances.model.problem import Problem
from instances.model.records import DAYS, Depot, Patient, Settings
from instances.model.travel import TravelTable
from instances.sheets import cells
from instances.sheets.schema import FORMAT_VERSION, SETTINGS, TABLES, VERSION_KEY, Column

Row = dict[str, Any]


def to_tables(problem: Problem) -> dict[str, pa.Table]:
    """Times are minutes, "no limit" is infinity, and lists are Arrow lists."""
    unused_axes = ("x", "y") if problem.geographic else ("lat", "lon")
    tables = {}
    for name, rows in to_rows(problem).items():
        columns = (column for column in TABLES[name] if column.name not in unused_axes)
        schema = pa.schema([(column.name, _arrow_type(column)) for column in columns])
        tables[name] = pa.Table.from_pylist(rows, schema)
    if isinstance(problem.travel, TravelTable):
        tables["travel"] = travel_rows(problem, problem.travel)
    version = {VERSION_KEY: str(FORMAT_VERSION)}
    return {name: table.replace_schema_metadata(version) for name, table in tables.items()}


def to_rows(problem: Problem) -> dict[str, list[Row]]:
    """Every table but travel, with ids in place of positions."""
    axes = ("lat", "lon") if problem.geographic else ("x", "y")

    def place(record: Depot | Patient) -> Row:
        return dict(zip(axes, record.position or (None, None), strict=True))

    def staff(positions: Iterable[int]) -> list[str]:
        return sorted(problem.caregivers[position].id for position in positions)

    def care_id(position: int | None) -> str | None:
        return None if position is None else problem.cares[position].id

    return {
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
    }


def setting_rows(settings: Settings) -> list[Row]:
    return [
        {
            "key": key,
            "value": ("no", "yes")[value] if isinstance(value, bool) else cells.shown(value),
        }
        for key, value in asdict(settings).items()
        if value is not None and key in {column.name for column in SETTINGS}
    ]


def travel_rows(problem: Problem, travel: TravelTable) -> pa.Table:
    """A row for each ordered pair of different places."""
    ids = pa.array([depot.id for depot in problem.depots] + [home.id for home in problem.patients])
    apart = ~np.eye(len(ids), dtype=bool)
    origins, targets = np.nonzero(apart)
    ends = {"from": ids.take(origins), "to": ids.take(targets)}
    return pa.table(ends | {"km": travel.km[apart], "minutes": travel.minutes[apart]})


def days_text(days: Iterable[int]) -> str:
    ordered = sorted(days)
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"{DAYS[ordered[0]]}-{DAYS[ordered[-1]]}"
    return ";".join(DAYS[day] for day in ordered)


def record_row(table: str, record: Any) -> Row:
    key, *columns = TABLES[table]
    row = {key.name: record.id}
    for column in columns:
        value = getattr(record, column.name, None)
        if column.parse is cells.days:
            value = days_text(record.days)
        row[column.name] = sorted(value) if isinstance(value, frozenset) else value
    return row


def _arrow_type(column: Column) -> pa.DataType:
    if column.parse in (cells.tags, cells.items):
        return pa.list_(pa.string())
    if column.parse is cells.whole:
        return pa.int64()
    return pa.float64() if column.numeric else pa.string()
