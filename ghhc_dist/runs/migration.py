"""Works out the columns that the tables of format 1 lack, from those that they have.

Format 1 knew one route a day and no prices, so its cost is km, lateness and preferences.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from statistics import fmean
from typing import Any

import pyarrow as pa

from ghhc_dist.runs.schemas import COST_COLUMNS, SCHEMAS, Row
from instances.model.problem import Problem

_TIME = ("paid_minutes", "waiting_minutes")
ADDED_COLUMNS = {
    "front": (*_TIME, "mean_time_spread", "unserved_optional", *COST_COLUMNS.values()),
    "routes": _TIME,
    "workloads": _TIME,
}
_WITH_SHIFT = ("visits", "routes", "breaks", "risks")
CHANGED_TABLES = ("front", "visits", "routes", "breaks", "workloads")


def widened(name: str, table: pa.Table) -> pa.Table:
    """With `shift`, and with nulls in the columns that `with_figures` fills."""
    if name in _WITH_SHIFT and "shift" not in table.column_names:
        table = table.append_column("shift", pa.repeat(1, table.num_rows))
    for column in ADDED_COLUMNS.get(name, ()):
        if column not in table.column_names:
            field = SCHEMAS[name].field(column)
            table = table.append_column(field, pa.nulls(table.num_rows, field.type))
    return table


def with_figures(tables: Mapping[str, pa.Table], problem: Problem | None) -> dict[str, pa.Table]:
    """Fill each of `ADDED_COLUMNS` that is null throughout.

    Without the problem, the costs of lateness and preferences stay null in a plan that is late.
    """
    blank = {
        name: [c for c in columns if 0 < tables[name][c].null_count == tables[name].num_rows]
        for name, columns in ADDED_COLUMNS.items()
    }
    filled = dict(tables)
    if any(blank.values()):
        figures = _figures({name: table.to_pylist() for name, table in tables.items()}, problem)
        for name, columns in blank.items():
            for column in columns:
                schema = filled[name].schema
                cells = pa.array([row[column] for row in figures[name]], schema.field(column).type)
                filled[name] = filled[name].set_column(schema.names.index(column), column, cells)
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
            dict.fromkeys(ADDED_COLUMNS["front"], 0)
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
