"""The plans that the page can show: a run's own, its starting plan, and any other of its week."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ghhc_dist.plans.differences import START
from ghhc_dist.plans.effects import effects_of
from ghhc_dist.report.comparison import comparison, stored_comparison
from ghhc_dist.report.detail import Details, difference_records
from ghhc_dist.runs.costs import co2_prices, cost_parts
from ghhc_dist.runs.fairness import underused
from ghhc_dist.runs.plans import rows_of
from ghhc_dist.runs.rows import plan_rows
from instances.checker import violations
from instances.diagnosis.wording import Reason
from instances.model.baseline import Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.changes import differences
from instances.rules.cost import MONEY, PENALTIES
from instances.rules.score import score

if TYPE_CHECKING:
    import pyarrow as pa

    from ghhc_dist.runs.schemas import Row
    from ghhc_dist.runs.tables import RunTables

MAX_VISITS_COMPARED = 40_000
"""Over all plans. Past it, only the recommended plan's effects on each person are worked out."""


def stored_totals(result: RunTables, problem: Problem) -> list[Row]:
    plans: list[Row] = result.front.to_pylist()
    prices = co2_prices(plans)
    for plan in plans:
        number = plan["solution_id"]
        plan |= _parts(plan)
        plan["co2_price"] = prices[number]
        plan["simulation"] = next(iter(_own(result.simulation, number)), None)
        plan["comparison"] = stored_comparison(result, problem, number)
    return plans


def stored_detail(
    result: RunTables, problem: Problem, number: int, plan: Plan, start: Plan | None
) -> Row:
    """What one of the run's plans gains, where the page is to show its routes."""
    names = "workloads", "unserved", "breaches", "changes", "messages", "caveats", "risks"
    rows = {name: _own(getattr(result, name), number) for name in names}
    causes = {one.caregiver_id: one.cause for one in underused(result, number, problem)}
    for row in rows["workloads"]:
        row["cause"] = causes.get(row["caregiver_id"])
    details = Details(problem)
    broken = violations(problem, plan) if rows["breaches"] else []
    detail = details.review(plan, rows) | {
        "routes": details.routes(plan),
        "breaches": details.breaches(broken, rows["breaches"]),
        "differences": details.changes(rows["changes"])
        if start is None
        else difference_records(differences(problem, start, plan)),
    }
    is_recommended = number == result.recommended
    if start is None or (result.visits.num_rows > MAX_VISITS_COMPARED and not is_recommended):
        return {"detail": detail}
    found = effects_of(result, number, simulated=is_recommended)
    return {"detail": detail, "comparison": comparison(problem, start, plan, found)}


def starting_totals(result: RunTables) -> list[Row]:
    """The starting plan as far as `comparison` tells it, if the run has one."""
    parts = {"parts": [[], []], "changes": 0, "unserved_optional": 0}
    named = parts | {"title": "The starting plan"}
    return [named | _stated(row) for row in _own(result.comparison, START)]


def _stated(row: Row) -> Row:
    return {"money": row["cost"]} | {key: cell for key, cell in row.items() if cell is not None}


def unstored_plan(problem: Problem, plan: Plan, start: Plan | None) -> Row:
    """With its detail. It may break rules."""
    entry, details = reviewed(problem, plan), Details(problem)
    changed = [] if start is None else differences(problem, start, plan)
    entry["detail"] |= {
        "routes": details.routes(plan),
        "breaches": details.breaches(violations(problem, plan)),
        "differences": difference_records(changed),
    }
    return entry


def reviewed(problem: Problem, plan: Plan) -> Row:
    """The totals of a plan that no run holds, and the part of its detail that is its review."""
    scored = score(problem, plan)
    rows = plan_rows(problem, plan, scored)
    (totals,) = rows["front"]
    rows["unserved"] = left_out(problem, scored.unserved)
    detail = Details(problem).review(plan, rows)
    return totals | _parts(totals) | {"detail": detail}


def left_out(problem: Problem, tasks: Iterable[Task]) -> list[Row]:
    """Rows of `unserved` that seek no reason."""
    return [
        {
            "day": DAYS[day],
            "care_id": problem.cares[care].id,
            "reason": Reason.OPTIONAL if problem.is_optional(care, day) else Reason.NOT_IN_PLAN,
            "detail": "The plan has no visit for it.",
        }
        for day, care in tasks
    ]


def _parts(plan: Row) -> Row:
    return {"parts": [cost_parts(plan, MONEY), cost_parts(plan, PENALTIES)]}


def _own(table: pa.Table | None, solution_id: int) -> list[Row]:
    return [] if table is None else rows_of(table, solution_id)
