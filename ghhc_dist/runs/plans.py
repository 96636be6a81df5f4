"""From a run's tables back to plans."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ghhc_dist.runs.replan_record import record_of, stored_past
from ghhc_dist.runs.schemas import Row
from ghhc_dist.runs.tables import RunTables
from instances.errors import FAULTS_SHOWN_A_COLUMN, Fault, Findings, did_you_mean
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.sheets import cells
from instances.sheets.cells import CellError

NumberedRows = Iterable[tuple[int, Row]]
RouteKey = tuple[int, int, int, int]
"""Solution, day, caregiver and shift."""


def problem_of(result: RunTables) -> Problem:
    """The problem as the run solved it, with its past if it was replanned."""
    problem = result.instance.problem
    if record := record_of(result):
        plan = plans_of(result, problem)[result.recommended]
        problem = replace(problem, past=stored_past(result, problem, plan, record))
    return problem if result.run["continuity"][0].as_py() else problem.without_continuity()


def rows_of(table: pa.Table, solution_id: int) -> list[Row]:
    return list(table.filter(pc.field("solution_id") == solution_id).to_pylist())


def plans_of(result: RunTables, problem: Problem | None = None) -> dict[int, Plan]:
    """A run's plans by `solution_id`, in terms of its own problem unless another is given."""
    reader = PlanReader(problem or problem_of(result))
    reader.add_visits("visits.parquet", enumerate(result.visits.to_pylist(), 1))
    reader.add_vehicles("routes.parquet", enumerate(result.routes.to_pylist(), 1))
    reader.add_breaks("breaks.parquet", enumerate(result.breaks.to_pylist(), 1))
    return dict.fromkeys(result.front["solution_id"].to_pylist(), ()) | reader.plans()


class PlanReader:
    """Gathers rows into routes. `plans` raises `InputError` for all the rows it could not use."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._findings = problem, Findings()
        self._stops: dict[RouteKey, list[tuple[int, float, int]]] = defaultdict(list)
        self._vehicles: dict[RouteKey, int] = {}
        self._breaks: dict[RouteKey, float] = {}
        self._parsers: dict[str, Callable[[Any], Any]] = {
            "solution_id": cells.whole,
            "day": _day,
            "caregiver_id": self._finder("caregiver", problem.caregivers),
            "care_id": self._finder("care", problem.cares),
            "vehicle_id": self._finder("vehicle", problem.vehicles),
            "shift": cells.whole,
            "sequence": cells.whole,
            "start": float,
        }

    def add_visits(self, file: str, rows: NumberedRows) -> None:
        for key, (sequence, start, care) in self.parsed(file, rows, "sequence", "start", "care_id"):
            self._stops[key].append((sequence, start, care))

    def add_vehicles(self, file: str, rows: NumberedRows) -> None:
        self._vehicles |= {key: only for key, (only,) in self.parsed(file, rows, "vehicle_id")}

    def add_breaks(self, file: str, rows: NumberedRows) -> None:
        self._breaks |= {key: only for key, (only,) in self.parsed(file, rows, "start")}

    def plans(self) -> dict[int, Plan]:
        self._findings.raise_faults()
        routes = defaultdict(list)
        for key, stops in sorted(self._stops.items()):
            solution_id, day, caregiver, shift = key
            _, starts, cares = zip(*sorted(stops), strict=True)
            vehicle = self._vehicles.get(key, self._problem.caregivers[caregiver].vehicle)
            route = Route(day, caregiver, vehicle, cares, starts, self._breaks.get(key), shift)
            routes[solution_id].append(route)
        return {solution_id: tuple(plan) for solution_id, plan in routes.items()}

    def parsed(
        self, file: str, rows: NumberedRows, *columns: str
    ) -> Iterable[tuple[RouteKey, list[Any]]]:
        for number, row in rows:
            values = [
                self._cell(file, number, column, row.get(column))
                for column in ("solution_id", "day", "caregiver_id", "shift", *columns)
            ]
            if None not in values:
                yield (values[0], values[1], values[2], values[3] - 1), values[4:]

    def _cell(self, file: str, number: int, column: str, cell: Any) -> Any:
        try:
            if cells.is_empty(cell):
                raise CellError("is empty", "Fill it in.")
            return self._parsers[column](cell)
        except CellError as error:
            value = None if cells.is_empty(cell) else cells.shown(cell)
            fault = Fault(file, number, column, value, error.cause, error.suggestion)
            self._findings.faults.append(fault)
            return None

    def _finder(self, noun: str, records: Sequence[Any]) -> Callable[[Any], int]:
        positions = {record.id: position for position, record in enumerate(records)}

        def find(cell: Any) -> int:
            if (name := cell if cell in positions else cells.text(cell)) in positions:
                return positions[name]
            few = len(self._findings.faults) < FAULTS_SHOWN_A_COLUMN  # a guess reads every id
            guess = did_you_mean(name, positions) if few else None
            advice = guess or "Is this the instance that the plan was made for?"
            raise CellError(f"is not a {noun} of the instance", advice)

        return find


def _day(cell: Any) -> int:
    days = (DAYS.index(cell),) if cell in DAYS else cells.days(cell)
    if len(days) != 1:
        raise CellError("is not one day", "Give each day its own row.")
    return days[0]
