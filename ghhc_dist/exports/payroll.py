"""A CSV file of what is paid: a row for each route, and one for each weekly top-up."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from datetime import date
from math import floor
from pathlib import Path

from ghhc_dist.exports.chosen import Chosen
from ghhc_dist.exports.roster import date_of
from ghhc_dist.runs.plans import plan_of, problem_of, rows_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import time_of_day
from instances.io.sheets.formulas import guarded
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.itinerary import itinerary
from instances.rules.pay import by_caregiver, week_pay

_LABELS = ["caregiver_id", "caregiver_name", "kind", "day", "date", "shift", "leaves_at", "back_at"]
_AMOUNTS = [
    "care_minutes",
    "travel_minutes",
    "unpaid_travel_minutes",
    "paid_waiting_minutes",
    "unpaid_waiting_minutes",
    "top_up_minutes",
    "paid_minutes",
    "factor",
    "paid_km",
]
_MONEY = ["wages", "mileage", "shift_price", "overtime"]


def write(plans: Sequence[Chosen], path: Path) -> None:
    # Excel takes a file for UTF-8 only by its byte-order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*_LABELS, *_AMOUNTS, *_MONEY, "pay"])
        for plan in plans:
            writer.writerows(_lines(*plan))


def _lines(result: Result, solution_id: int, week: date | None) -> Iterator[list[str]]:
    problem = problem_of(result)
    rows = list(_rows(problem, plan_of(result, problem, solution_id), week))
    money = rows_of(result.front, solution_id)[0]["money"]
    pays = _in_pennies([sum(row.get(part, 0.0) for part in _MONEY) for row in rows], money)
    for row, pay in zip(rows, pays, strict=True):
        parts = _in_pennies([row.get(part, 0.0) for part in _MONEY], pay / 100)
        yield (
            [guarded(str(row.get(column, ""))) for column in _LABELS]
            + [f"{round(row.get(column, 0.0), 4) + 0.0:.10g}" for column in _AMOUNTS]
            + [f"{pennies / 100:.2f}" for pennies in (*parts, pay)]
        )


def _rows(problem: Problem, plan: Plan, monday: date | None) -> Iterator[Row]:
    all_trips = [(route, itinerary(problem, route)) for route in plan]
    for caregiver, trips in enumerate(by_caregiver(problem, all_trips)):
        week = week_pay(problem, caregiver, trips)
        whose = {"caregiver_id": week.person.id, "caregiver_name": week.person.name}
        wage = week.person.cost_per_hour / 60
        for (route, trip), pay in zip(trips, week.routes, strict=True):
            yield whose | {
                "kind": "route",
                "day": DAYS[route.day],
                "date": date_of(DAYS[route.day], monday) if monday else "",
                "shift": route.shift + 1,
                "leaves_at": time_of_day(max(0.0, trip.depart)),
                "back_at": time_of_day(trip.back),
                "care_minutes": trip.workload - trip.driving,
                "travel_minutes": trip.driving - pay.unpaid_travel,
                "unpaid_travel_minutes": pay.unpaid_travel,
                "paid_waiting_minutes": trip.waiting - pay.unpaid_waiting,
                "unpaid_waiting_minutes": pay.unpaid_waiting,
                "top_up_minutes": pay.top_up,
                "paid_minutes": pay.minutes,
                "factor": pay.factor,
                "paid_km": pay.km,
                "wages": wage * pay.minutes + pay.premium,
                "mileage": pay.mileage,
                "shift_price": pay.shift_price,
                "overtime": pay.overtime,
            }
        if week.top_up > TOLERANCE:
            minutes = dict.fromkeys(("top_up_minutes", "paid_minutes"), week.top_up)
            labels = {"kind": "top_up", "date": monday or ""}
            yield whose | labels | minutes | {"factor": 1.0, "wages": wage * week.top_up}


def _in_pennies(amounts: Sequence[float], total: float) -> list[int]:
    """Each rounded up or down, so that they add up to the total as it is printed."""
    exact = [round(100 * amount, 6) for amount in amounts]
    pennies = list(map(floor, exact))
    by_remainder = sorted(range(len(exact)), key=lambda index: pennies[index] - exact[index])
    for index in by_remainder[: max(0, round(100 * round(total, 2)) - sum(pennies))]:
        pennies[index] += 1
    return pennies
