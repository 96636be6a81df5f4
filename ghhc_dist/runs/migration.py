"""Works out the columns that the tables of older formats lack, from those that they have.

Format 1 knew one route a day and no prices, so its cost is km, lateness and preferences.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import Any

import pyarrow as pa

from ghhc_dist.runs.schemas import ALL_SCHEMAS, COST_COLUMNS, Row
from instances.model.problem import Problem
from instances.rules.cost import MONEY
from instances.rules.objectives import USUAL_AXES
from instances.rules.score import imbalance

_TIME = ("paid_minutes", "waiting_minutes")
_ADDED_BY_FORMAT_2 = {
    "front": (*_TIME, "mean_time_spread", "unserved_optional", *COST_COLUMNS.values()),
    "routes": _TIME,
    "workloads": _TIME,
}
_WITH_SHIFT = ("visits", "routes", "breaks", "risks")
_LAST_OF_FORMAT_2 = {
    **dict.fromkeys(("visits", "breaks", "risks"), "shift"),
    **dict.fromkeys(("routes", "workloads"), "waiting_minutes"),
    "front": "cost_missed_breaks",
    "unserved": "detail",
    "history": "kernel_seconds",
    "run": "total_seconds",
    "changes": "message",
    "simulation": "excess_overtime_minutes",
    "breaches": "rows",
    "comparison": "visits_retimed",
}
"""The columns after these came with format 3."""

Tables = Mapping[str, pa.Table]


def _money(plan: Row, _tables: Tables, _problem: Problem | None) -> float:
    return float(sum(plan[COST_COLUMNS[part]] for part in MONEY))


def _penalties(plan: Row, _tables: Tables, _problem: Problem | None) -> float:
    return float(max(0.0, round(plan["cost"] - plan["money"], 9)))


def _imbalance(plan: Row, tables: Tables, problem: Problem | None) -> float | None:
    if problem is None:
        return None
    rows = (r for r in tables["workloads"].to_pylist() if r["solution_id"] == plan["solution_id"])
    used = {row["caregiver_id"]: row["utilisation"] for row in rows}
    return imbalance(problem, [used.get(person.id) or 0.0 for person in problem.caregivers])


_WORKED_OUT: dict[tuple[str, str], Callable[[Row, Tables, Problem | None], Any]] = {
    ("front", "money"): _money,
    ("front", "penalties"): _penalties,
    ("front", "imbalance"): _imbalance,
    ("run", "objectives"): lambda *_: ",".join(USUAL_AXES),
}
"""A cell of format 3 from its row, in this order. Its other columns stay null in older runs."""


def widened(name: str, table: pa.Table, version: int) -> pa.Table:
    """With `shift`, and with nulls in the other columns that came after that version."""
    schema = ALL_SCHEMAS[name]
    added: list[str] = []
    if version < 2:
        if name in _WITH_SHIFT and "shift" not in table.column_names:
            table = table.append_column("shift", pa.repeat(1, table.num_rows))
        added += _ADDED_BY_FORMAT_2.get(name, ())
    if version < 3 and name in _LAST_OF_FORMAT_2:
        added += schema.names[schema.names.index(_LAST_OF_FORMAT_2[name]) + 1 :]
    for field in (schema.field(column) for column in added if column not in table.column_names):
        table = table.append_column(field, pa.nulls(table.num_rows, field.type))
    return table


def with_figures(tables: Tables, problem: Problem | None) -> dict[str, pa.Table]:
    """Fill each column that `widened` left null throughout, if the others tell it.

    Without the problem, the costs of lateness and preferences stay null in a plan that is late.
    """
    filled = dict(tables)

    def is_blank(name: str, column: str) -> bool:
        return name in filled and 0 < filled[name][column].null_count == filled[name].num_rows

    def fill(name: str, column: str, cells: list[Any]) -> None:
        place = filled[name].schema.names.index(column)
        field = filled[name].field(place)
        filled[name] = filled[name].set_column(place, field, pa.array(cells, field.type))

    blank = [(n, c) for n, columns in _ADDED_BY_FORMAT_2.items() for c in columns if is_blank(n, c)]
    if blank:
        figures = _figures({name: table.to_pylist() for name, table in tables.items()}, problem)
        for name, column in blank:
            fill(name, column, [row[column] for row in figures[name]])
    for (name, column), cell in _WORKED_OUT.items():
        if is_blank(name, column):
            fill(name, column, [cell(row, filled, problem) for row in filled[name].to_pylist()])
    return filled


def _figures(rows: Mapping[str, list[Row]], problem: Problem | None) -> dict[str, list[Row]]:
    def duty(row: Row) -> tuple[int, str, str, int]:
        return row["solution_id"], row["caregiver_id"], row["day"], row["shift"]

    rested = {duty(row): row["end"] - row["start"] for row in rows["breaks"]}
    totals: dict[Any, Counter[str]] = defaultdict(Counter)
    routes = []
    for row in rows["routes"]:
        paid = row["back"] - row["depart"] - rested.get(duty(row), 0.0)
        routes.append(
            dict(zip(_TIME, (paid, max(0.0, paid - row["workload_minutes"])), strict=True))
        )
        totals[row["solution_id"]].update(routes[-1])
        totals[row["solution_id"], row["caregiver_id"]].update(routes[-1])
    visits = defaultdict(list)
    for row in rows["visits"]:
        visits[row["solution_id"]].append(row)
    return {
        "routes": routes,
        "workloads": [totals[row["solution_id"], row["caregiver_id"]] for row in rows["workloads"]],
        "front": [
            dict.fromkeys(_ADDED_BY_FORMAT_2["front"], 0)
            | dict(totals[row["solution_id"]])
            | {"mean_time_spread": _mean_spread(visits[row["solution_id"]])}
            | _cost_parts(row, visits[row["solution_id"]], problem)
            for row in rows["front"]
        ],
    }


def _mean_spread(visits: list[Row]) -> float:
    starts: dict[str, dict[str, float]] = defaultdict(dict)
    for row in visits:
        starts[row["care_id"]][row["day"]] = row["start"]
    spreads = [max(days.values()) - min(days.values()) for days in starts.values() if len(days) > 1]
    return fmean(spreads) if spreads else 0.0


def _cost_parts(plan: Row, visits: list[Row], problem: Problem | None) -> Row:
    penalties = max(0.0, round(plan["cost"] - plan["distance_km"], 9))
    preferences = None if penalties and plan["lateness_minutes"] else penalties
    if preferences is None and problem:
        staff = {person.id: index for index, person in enumerate(problem.caregivers)}
        cares = {care.id: index for index, care in enumerate(problem.cares)}
        preferences = sum(
            problem.preference_cost(staff[row["caregiver_id"]], cares[row["care_id"]])
            for row in visits
        )
    return {
        "cost_driving": plan["distance_km"],
        "cost_preferences": preferences,
        "cost_lateness": None if preferences is None else penalties - preferences,
    }
