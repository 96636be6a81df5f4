"""Plans that come as one table of visits, from a planner or another solver."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ghhc_dist.checker.violation import Violation, breach, clock
from ghhc_dist.runs.plans import PlanReader, time_of
from ghhc_dist.runs.schemas import Row
from instances.errors import Fault, Findings, InputError, refusal
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.breaks import with_break
from instances.sheets.cells import CellError, is_empty, shown, text
from instances.sheets.delimited import decode
from instances.sheets.limits import MAX_BENCHMARK_BYTES, check_limit
from instances.sheets.schema import squeezed

REQUIRED = ("day", "caregiver_id", "sequence", "care_id", "start")
_OPTIONAL = ("solution_id", "shift", "vehicle_id", "patient_id", "end")
_COLUMNS = {squeezed(name): name for name in (*REQUIRED, *_OPTIONAL)}
_END_SLACK = 1.0
"""Minutes by which an end may be off, since people round both it and the start."""


def read_plans(problem: Problem, path: Path) -> tuple[dict[int, Plan], list[Violation]]:
    """The plans, and what the table states of them that is not so.

    It states no breaks, so each route gets its break wherever one fits.
    """
    header, body = _grid(path)
    places = {_COLUMNS[key]: i for i, key in enumerate(map(squeezed, header)) if key in _COLUMNS}
    if missing := [name for name in REQUIRED if name not in places]:
        advice = f"A plan has the columns {', '.join(REQUIRED)}."
        raise InputError(Fault(path.name, 1, name, None, "is missing", advice) for name in missing)
    rows: list[tuple[int, Row]] = [
        (
            number,
            {"solution_id": 1, "shift": 1}
            | {name: row[i] for name, i in places.items() if i < len(row)},
        )
        for number, row in body
        if not all(map(is_empty, row))
    ]
    reader = PlanReader(problem)
    reader.add_visits(path.name, rows)
    reader.add_vehicles(path.name, (r for r in rows if not is_empty(r[1].get("vehicle_id"))))
    plans = {
        solution_id: tuple(with_break(problem, route) or route for route in plan)
        for solution_id, plan in (reader.plans() or {1: ()}).items()
    }
    misstated = []
    for number, row in rows:
        visits = reader.parsed(path.name, [(number, row)], "start", "care_id")
        for (solution_id, day, caregiver, _), (start, care) in visits:
            for message in _misstatements(problem, row, day, care, start):
                found = breach(problem, "figures", f"row {number} {message}", day, caregiver, care)
                misstated.append(replace(found, solution_id=solution_id))
    return plans, misstated


def _misstatements(problem: Problem, row: Row, day: int, care: int, start: float) -> Iterator[str]:
    patient = problem.patients[problem.cares[care].patient].id
    stated = row.get("patient_id")
    if not is_empty(stated) and patient not in (stated, text(shown(stated))):
        yield f"states patient_id {shown(stated)}, and the care is for {patient}"
    if not is_empty(stated := row.get("end")):
        end = start + problem.duration(care, day)
        if not _is_near(stated, end):
            yield f"states end {shown(stated)}, and the care lasts until {clock(end)}"


def _is_near(cell: object, minutes: float) -> bool:
    """An end past midnight may be written as the clock shows it."""
    try:
        stated = time_of(cell)
    except CellError:
        return False
    return any(abs(stated - time) <= _END_SLACK for time in (minutes, minutes % (24 * 60)))


def _grid(path: Path) -> tuple[list[str], list[tuple[int, list[object]]]]:
    """The header, and the numbered rows under it."""
    if not path.is_file():
        raise refusal(str(path), "does not exist", "Name a run's folder, or a table of visits.")
    try:
        check_limit(path.name, path.stat().st_size, MAX_BENCHMARK_BYTES, "bytes")
        if path.suffix.lower() == ".parquet":
            table = pq.read_table(path)
            rows = enumerate(table.to_pylist(), 1)
            return table.column_names, [(number, list(row.values())) for number, row in rows]
        content = decode(path.name, path.read_bytes(), Findings())
        separator = max(",;\t", key=content.partition("\n")[0].count)
        lines = csv.reader(io.StringIO(content, newline=""), delimiter=separator)
        return next(lines, []), [(number, list(row)) for number, row in enumerate(lines, 2)]
    except (OSError, csv.Error, pa.ArrowException) as error:
        raise refusal(path.name, f"cannot be read: {error}") from None
