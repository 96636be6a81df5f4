"""How the summary and the report speak of cost: its unit, its parts, and the price of CO2."""

from __future__ import annotations

from collections.abc import Sequence

from ghhc_dist.runs.schemas import COST_COLUMNS, Row
from instances.model.problem import Problem

PART_LABELS = {
    "driving": "driving",
    "wages": "wages",
    "shifts": "pay for each shift",
    "overtime": "overtime",
    "lateness": "lateness",
    "preferences": "preferences not met",
    "faces": "further faces",
    "unserved": "optional care left out",
    "waiting": "waiting",
    "idle": "the idlest shift",
    "missed_breaks": "missed breaks",
}
_NOTHING = 5e-3


def cost_unit(problem: Problem) -> str:
    """An instance names no currency, so a priced cost is just "money"."""
    return "money" if problem.has_prices else "km"


def cost_parts(plan: Row) -> list[tuple[str, float]]:
    """Label and amount of each part that a row of the front has, the largest first."""
    parts = [(PART_LABELS[part], plan[column] or 0.0) for part, column in COST_COLUMNS.items()]
    return sorted((part for part in parts if part[1] >= _NOTHING), key=lambda part: -part[1])


def co2_prices(front: Sequence[Row]) -> dict[int, float | None]:
    """By `solution_id`, the added cost of each kg saved against the cheapest plan, if any is."""
    cheapest = min(front, key=lambda plan: plan["cost"])
    prices = {}
    for plan in front:
        saved = cheapest["co2_kg"] - plan["co2_kg"]
        prices[plan["solution_id"]] = (
            (plan["cost"] - cheapest["cost"]) / saved if saved > 0 else None
        )
    return prices
