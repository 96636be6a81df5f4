"""What the researchers' section is told about the search."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from instances.model.problem import Problem

if TYPE_CHECKING:
    from ghhc_dist.runs.schemas import Row
    from ghhc_dist.runs.tables import RunTables

MAX_HISTORY_POINTS = 3_000


def search_data(result: RunTables, problem: Problem) -> Row:
    unit = "" if problem.has_prices else ", km"
    measures = {
        "best_cost": {"label": "Cost", "title": f"Estimated cost{unit}", "remark": _gap(result)},
        "best_co2_kg": {"label": "CO₂", "title": "Lowest CO₂, kg"},
        "hypervolume": {"label": "Hypervolume", "title": "Hypervolume: higher is better"},
    }
    if any(result.history["unserved"].to_pylist()):
        measures["unserved"] = {"label": "Not served", "title": "Care-days not served"}
    history = _history(result, ["seconds", *measures])
    return {"measures": measures, "history": history, "operators": _operators(result)}


def _gap(result: RunTables) -> str:
    """Why the search's estimate is not the cheapest plan's cost."""
    last = {row["island"]: row["best_cost"] for row in result.history.sort_by("round").to_pylist()}
    cheapest = min(result.front["cost"].to_pylist())
    estimate = min((cost for cost in last.values() if cost is not None), default=cheapest)
    if abs(estimate - cheapest) < 5e-3:
        return ""
    if estimate > cheapest:
        return f"Choosing the start times and balancing then lowered the cost to {cheapest:,.2f}."
    return (
        "The search prices each route at its own best times, which routes that share visits or "
        f"steady times cannot all have. So its estimate, {estimate:,.2f}, is below the cost at the "
        f"times chosen afterwards, {cheapest:,.2f}."
    )


def _operators(result: RunTables) -> list[list[Any]]:
    """Summed over the islands."""
    if result.operators is None:
        return []
    columns = ["calls", "cpu_seconds", "kept", "gain"]
    sums = result.operators.group_by("operator").aggregate([(name, "sum") for name in columns])
    rows = sums.sort_by([("cpu_seconds_sum", "descending")]).to_pylist()
    return [[row["operator"], *(row[f"{name}_sum"] for name in columns)] for row in rows]


def _history(result: RunTables, columns: list[str]) -> list[Row]:
    islands = defaultdict(list)
    order = [("island", "ascending"), ("round", "ascending")]
    for row in result.history.sort_by(order).to_pylist():
        islands[row["island"], row["variant"]].append({name: row[name] for name in columns})
    step = 1 + result.history.num_rows // MAX_HISTORY_POINTS
    return [
        {"island": island, "variant": variant, "rounds": [*rounds[:-1:step], rounds[-1]]}
        for (island, variant), rounds in islands.items()
    ]
