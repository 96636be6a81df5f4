"""From a run's tables back to plans."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ghhc_dist.runs.replan_record import record_of, with_stored_past
from ghhc_dist.runs.schemas import Row
from ghhc_dist.runs.tables import RunTables
from instances.errors import FAULTS_SHOWN_A_COLUMN, Fault, Findings, did_you_mean
from instances.model.baseline import Remit
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.guards import with_guard_options, with_usual_guards

_ROUTE = ("solution_id", "day", "caregiver_id", "shift")


def problem_of(result: RunTables) -> Problem:
    """The problem as the run solved it, with its past if it was replanned."""
    problem = result.instance.problem
    if result.objectives != problem.objectives:
        problem = replace(problem, objectives=result.objectives)
    if record := record_of(result):
        plan = plan_of(result, problem, result.recommended)
        problem = with_stored_past(result, problem, plan, record)
    return problem if result.run["continuity"][0].as_py() else problem.without_continuity()


def rows_of(table: pa.Table, solution_id: int) -> list[Row]:
    return list(table.filter(pc.field("solution_id") == solution_id).to_pylist())


def plan_of(result: RunTables, problem: Problem, solution_id: int) -> Plan:
    return plans_of(result, problem, [solution_id])[solution_id]


def plans_of(
    result: RunTables, problem: Problem | None = None, only: Collection[int] | None = None
) -> dict[int, Plan]:
    """A run's plans by `solution_id`, in terms of its own problem unless another is given.

    Raises `InputError` for all the ids that this problem lacks.
    """
    problem = problem or problem_of(result)
    ids = [i for i in result.front["solution_id"].to_pylist() if only is None or i in only]
    reader = _Reader(result, problem, ids)
    visits = reader.rows("visits", "sequence", "start", "care_id")
    vehicles = dict(reader.rows("routes", "vehicle_id"))
    breaks = dict(reader.rows("breaks", "start"))
    reader.findings.raise_faults()

    stops = defaultdict(list)
    for key, stop in visits:
        stops[key].append(stop)
    routes: dict[int, list[Route]] = {solution_id: [] for solution_id in ids}
    for key, own in sorted(stops.items()):
        solution_id, day, caregiver, shift = key
        _, starts, cares = zip(*sorted(own), strict=True)
        (vehicle,) = vehicles.get(key, [problem.caregivers[caregiver].vehicle])
        (pause,) = breaks.get(key, [None])
        routes[solution_id].append(Route(day, caregiver, vehicle, cares, starts, pause, shift - 1))
    return {solution_id: tuple(plan) for solution_id, plan in routes.items()}


def start_plan_of(result: RunTables, problem: Problem | None = None) -> Plan | None:
    """The plan that the run started from, if it stores one. It may break rules."""
    if result.start is None:
        return None
    reader = _Reader(result, problem or result.instance.problem, ())
    columns = (*_ROUTE[1:], "vehicle_id", "care_id", "start")
    rows = zip(*(reader.column("start", name) for name in columns), strict=True)
    reader.findings.raise_faults()
    stops = defaultdict(list)
    for (*key, care, start), pause in zip(
        rows, result.start["break_start"].to_pylist(), strict=True
    ):
        stops[*key, pause].append((care, start))
    routes = []
    for (day, caregiver, shift, vehicle, pause), own in stops.items():
        cares, starts = zip(*own, strict=True)
        routes.append(Route(day, caregiver, vehicle, cares, starts, pause, shift - 1))
    return tuple(sorted(routes, key=lambda route: route.duty))


def with_start_of(result: RunTables, problem: Problem) -> Problem:
    """The problem with the run's starting plan, if it has one, and the guards that held to it."""
    if (start := start_plan_of(result, problem)) is None:
        return problem
    options = json.loads(result.run["options"][0].as_py() or "{}")
    problem = replace(problem, start_plan=start, objectives=result.objectives)
    problem = with_guard_options(problem, options)
    if result.steps is None:
        return problem
    fewest = result.front.sort_by("changes")["solution_id"][0].as_py()
    remit = Remit(plan_of(result, problem, fewest), options["max_changes"])
    return replace(problem, remit=remit, settings=with_usual_guards(problem.settings))


class _Reader:
    """It reads whole columns at once, since a large front has a great many visits."""

    def __init__(self, result: RunTables, problem: Problem, ids: Collection[int]) -> None:
        self.findings = Findings()
        self._result, self._ids = result, pa.array(ids, pa.int64())
        self._known = {
            "day": list(DAYS),
            "caregiver_id": [person.id for person in problem.caregivers],
            "care_id": [care.id for care in problem.cares],
            "vehicle_id": [vehicle.id for vehicle in problem.vehicles],
        }

    def rows(self, name: str, *columns: str) -> Iterator[tuple[tuple[Any, ...], tuple[Any, ...]]]:
        """Each row's route and its cells in `columns`, with positions in place of ids."""
        table = getattr(self._result, name)
        wanted = pc.indices_nonzero(pc.is_in(table["solution_id"], self._ids).combine_chunks())
        cells = [self.column(name, column, wanted) for column in (*_ROUTE, *columns)]
        keys, rest = cells[: len(_ROUTE)], cells[len(_ROUTE) :]
        return zip(zip(*keys, strict=True), zip(*rest, strict=True), strict=True)

    def column(self, name: str, column: str, wanted: pa.Array | None = None) -> list[Any]:
        table = getattr(self._result, name)
        wanted = pa.array(range(table.num_rows), pa.int64()) if wanted is None else wanted
        stored = cells = table[column].take(wanted).combine_chunks()
        if column in self._known:
            cells = pc.index_in(stored, pa.array(self._known[column], stored.type))
        for index in pc.indices_nonzero(cells.is_null()).to_pylist():
            self._note(name, wanted[index].as_py() + 1, column, stored[index].as_py())
        return list(cells.to_pylist())

    def _note(self, name: str, row: int, column: str, value: str | None) -> None:
        cause, advice = "is empty", None
        if value is not None:
            few = len(self.findings.faults) < FAULTS_SHOWN_A_COLUMN  # a guess reads every id
            guess = did_you_mean(value, self._known[column]) if few else None
            cause = f"is not a {column.removesuffix('_id')} of the instance"
            advice = guess or "Is this the instance that the plan was made for?"
        self.findings.faults.append(Fault(f"{name}.parquet", row, column, value, cause, advice))
