"""What the page is told about every plan: its figures, their parts, and the gain on a rota."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pyarrow.compute as pc

from ghhc_dist.plans.differences import START, moves_in_words
from ghhc_dist.report.detail import extra
from ghhc_dist.runs.costs import co2_prices, cost_parts
from instances.model.problem import Problem

if TYPE_CHECKING:
    import pyarrow as pa

    from ghhc_dist.runs.schemas import Row
    from ghhc_dist.runs.tables import RunTables


def plan_totals(result: RunTables, problem: Problem) -> list[Row]:
    plans: list[Row] = result.front.to_pylist()
    prices = co2_prices(plans)
    care = _sums(result.visits, pc.subtract(result.visits["end"], result.visits["start"]))
    work = _sums(result.routes, result.routes["workload_minutes"])
    for plan in plans:
        number, waiting = plan["solution_id"], plan["waiting_minutes"]
        caring, working = care.get(number, 0.0), work.get(number, 0.0)
        plan["co2_price"], plan["parts"] = prices[number], cost_parts(plan)
        plan["minutes"] = {
            "care": caring,
            "driving": working - caring,
            "waiting": waiting,
            "guaranteed, not worked": plan["paid_minutes"] - working - waiting,
        }
        plan["simulation"] = next(iter(extra(result.simulation, number)), None)
        plan["comparison"] = _comparison(result, problem, number)
    return plans


def _sums(table: pa.Table, values: pa.ChunkedArray) -> dict[int, float]:
    groups = table.select(["solution_id"]).append_column("value", values).group_by("solution_id")
    rows = groups.aggregate([("value", "sum")]).to_pylist()
    return {row["solution_id"]: row["value_sum"] for row in rows}


def _comparison(result: RunTables, problem: Problem, solution_id: int) -> Row | None:
    rows = [*extra(result.comparison, START), *extra(result.comparison, solution_id)]
    if len(rows) < 2:
        return None
    before, after = rows
    measures = [
        ("cost" if problem.has_prices else "cost, km", "cost", 1, 0),
        ("paid hours", "paid_minutes", 60, 1),
        ("waiting hours", "waiting_minutes", 60, 1),
        ("km", "distance_km", 1, 0),
        ("CO₂, kg", "co2_kg", 1, 1),
        ("faces a patient sees", "mean_caregivers_per_patient", 1, 1),
        *([("not served", "unserved", 1, 0)] if before["unserved"] or after["unserved"] else []),
        *([("rules broken", "breaches", 1, 0)] if before["breaches"] else []),
    ]
    figures = [
        {"label": name, "before": before[key] / unit, "after": after[key] / unit, "digits": digits}
        for name, key, unit, digits in measures
    ]
    start = [before["cost"], before["co2_kg"]]
    return {"figures": figures, "note": moves_in_words(problem, before, after), "start": start}
