"""What the benchmark formats share: one Monday, no continuity and no limit on workload."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from instances.errors import Findings, refusal
from instances.io.sheets.assembly import assemble
from instances.io.sheets.limits import MAX_NUMBER, check_rows
from instances.io.sheets.sheet import Sheet
from instances.io.sheets.sources import Sheets
from instances.model.problem import Problem
from instances.model.records import DEFAULT_VEHICLE
from instances.model.travel import TravelTable

Row = dict[str, Any]


def one_day_problem(
    file: str, tables: dict[str, list[Row]], settings: Row, distances: Any, findings: Findings
) -> Problem:
    """Validates the rows like any tables. A distance is both km and minutes."""
    size = len(tables["depots"]) + len(tables["patients"])
    matrix = np.array(distances, dtype=np.float64)
    if matrix.shape != (size, size) or not np.all((matrix >= 0) & (matrix <= MAX_NUMBER)):
        raise refusal(file, f"needs {size} by {size} distances, each a number of 0 or more")
    np.fill_diagonal(matrix, 0)
    if shared := {row["depot_id"] for row in tables["depots"]}.intersection(
        row["patient_id"] for row in tables["patients"]
    ):
        raise refusal(file, f"has a depot and a patient with the id {shared.pop()!r}")

    tables = tables | {
        "cares": [row | {"days": "Mon"} for row in tables["cares"]],
        "caregivers": [
            row | {"days": "Mon", "max_daily_minutes": inf} for row in tables["caregivers"]
        ],
        "settings": [{"key": k, "value": v} for k, v in (settings | {"continuity": "no"}).items()],
    }
    sheets: Sheets = {}
    for table, rows in tables.items():
        check_rows(file, table, len(rows))
        names = dict.fromkeys(name for row in rows for name in row)
        columns = {name: [row.get(name) for row in rows] for name in names}
        sheets[table] = Sheet(f"{file}, {table}", table, columns, range(1, len(rows) + 1), True)
    return assemble(sheets, findings, TravelTable(matrix, matrix.copy()))


def only_vehicle(**columns: Any) -> Row:
    car = DEFAULT_VEHICLE
    usual = {"vehicle_id": car.id, "fuel": car.fuel, "consumption_empty": car.consumption_empty}
    return usual | columns


def reordered(file: str, distances: Any, order: list[int]) -> Any:
    """The matrix in the order of our places."""
    if min(order) < 0 or max(order) >= len(distances):
        raise refusal(file, "has a distance_matrix_index outside its distances")
    return np.array(distances, dtype=np.float64)[np.ix_(order, order)]
