"""How the summary and the report speak of cost: its unit, its parts, and the price of CO2."""

from __future__ import annotations

from collections.abc import Sequence

from ghhc_dist.runs.schemas import COST_COLUMNS, Row
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.cost import Cost
from instances.rules.itinerary import itinerary
from instances.rules.pay import payroll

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


def cost_parts(plan: Row, among: Sequence[str] = Cost._fields) -> list[tuple[str, float]]:
    """Label and amount of each part that a row of the front has, the largest first."""
    parts = [(PART_LABELS[part], plan[COST_COLUMNS[part]] or 0.0) for part in among]
    return sorted((part for part in parts if part[1] >= _NOTHING), key=lambda part: -part[1])


def money_apart(problem: Problem, plans: Sequence[Row]) -> list[str]:
    """The columns to show beside `cost`. Without prices, money is just the km."""
    if all(plan["penalties"] < _NOTHING for plan in plans):
        return []
    return ["money", "penalties"] if problem.has_prices else ["penalties"]


def minutes_by_use(problem: Problem, plan: Plan) -> tuple[dict[str, float], dict[str, float]]:
    """By label: those that are paid, which add up to `paid_minutes`, and those that are not."""
    trips = [(route, itinerary(problem, route)) for route in plan]
    weeks = payroll(problem, trips)
    pays = [pay for week in weeks for pay in week.routes]
    driving = sum(trip.driving for _, trip in trips)
    unpaid = {
        "commuting": sum(pay.unpaid_travel for pay in pays),
        "waiting": sum(pay.unpaid_waiting for pay in pays),
    }
    paid = {
        "care": sum(trip.workload for _, trip in trips) - driving,
        "driving": driving - unpaid["commuting"],
        "waiting": sum(trip.waiting for _, trip in trips) - unpaid["waiting"],
        "short shifts topped up": sum(pay.top_up for pay in pays),
        "guaranteed, not worked": sum(week.top_up for week in weeks),
    }
    return paid, unpaid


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
