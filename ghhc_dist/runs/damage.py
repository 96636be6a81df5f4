"""Finds the rows of a stored run that nothing could draw or export: gaps and loose ends."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from instances.errors import Fault
from instances.model.problem import Problem
from instances.model.records import DAYS

_FILLED = {
    "front": "solution_id cost distance_km co2_kg lateness_minutes unserved",
    "visits": "solution_id day caregiver_id sequence care_id patient_id arrival start end shift",
    "routes": "solution_id day caregiver_id vehicle_id depart back distance_km co2_kg "
    "workload_minutes load shift",
    "breaks": "solution_id day caregiver_id after_sequence start end shift",
    "workloads": "solution_id caregiver_id workload_minutes utilisation",
    "unserved": "solution_id day care_id reason",
}
_ROUTE = ["solution_id", "day", "caregiver_id", "shift"]
_ADVICE = "The run is damaged: restore it from a copy, or solve its instance folder again."


def damage(folder: Path, tables: Mapping[str, pa.Table], problem: Problem) -> list[Fault]:
    """The first such row of each column. Wrong figures and broken rules are left to `check`."""
    return list(_bad_cells(folder, tables, problem)) or list(_loose_rows(folder, tables))


def _bad_cells(folder: Path, tables: Mapping[str, pa.Table], problem: Problem) -> Iterator[Fault]:
    known = {
        "solution_id": ("a plan of front.parquet", tables["front"]["solution_id"].to_pylist()),
        "day": ("a day", list(DAYS)),
        "caregiver_id": ("a caregiver of the run", [one.id for one in problem.caregivers]),
        "care_id": ("a care of the run", [one.id for one in problem.cares]),
        "patient_id": ("a patient of the run", [one.id for one in problem.patients]),
        "vehicle_id": ("a vehicle of the run", [one.id for one in problem.vehicles]),
    }
    for name, columns in _FILLED.items():
        file = str(folder / f"{name}.parquet")
        for column in columns.split():
            cells = tables[name][column]
            good, kind = cells.is_valid(), "a number"
            if column in known:
                kind, ids = known[column]
                good = pc.and_(good, pc.is_in(cells, pa.array(ids, cells.type)))
            elif column == "shift":
                good, kind = pc.greater(cells, 0).fill_null(False), "1 or more"
            elif pa.types.is_floating(cells.type):
                good = pc.is_finite(cells).fill_null(False)
            if (row := pc.index(good, False).as_py()) >= 0:
                if (value := cells[row].as_py()) is None:
                    yield Fault(file, row + 1, column, None, "is empty", _ADVICE)
                else:
                    yield Fault(file, row + 1, column, str(value), f"is not {kind}", _ADVICE)


def _loose_rows(folder: Path, tables: Mapping[str, pa.Table]) -> Iterator[Fault]:
    for name, other in (("visits", "routes"), ("routes", "visits"), ("breaks", "routes")):
        present = set(_routes_in(tables[other]))
        for solution_id, day, caregiver, shift in _routes_in(tables[name]):
            if (solution_id, day, caregiver, shift) not in present:
                cause = (
                    f"has no row for shift {shift} of {caregiver} on {day} in plan {solution_id}, "
                    f"and {name}.parquet has"
                )
                yield Fault(str(folder / f"{other}.parquet"), None, None, None, cause, _ADVICE)
                break


def _routes_in(table: pa.Table) -> Iterator[tuple[int, str, str, int]]:
    distinct = table.group_by(_ROUTE, use_threads=False).aggregate([])
    return zip(*(distinct[column].to_pylist() for column in _ROUTE), strict=True)
