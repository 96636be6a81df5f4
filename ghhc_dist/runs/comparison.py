"""Sets a run's plans beside the plan that its search started from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ghhc_dist.checker import violations
from ghhc_dist.plans.differences import START, change_rows, moves
from ghhc_dist.runs.plans import plan_of, plans_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.rows import figures
from ghhc_dist.runs.schemas import Row, table_of
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.score import score


def with_comparison(
    result: Result, problem: Problem, start: Plan, money_when_run: float | None = None
) -> Result:
    """The run with its starting plan, and with the figures of both."""
    plans = plans_of(result, problem)
    own = {"solution_id": START, "breaches": len(violations(problem, start))}
    rows = [figures(score(problem, start)) | own | moves(problem, start, start)]
    if money_when_run is not None and round(money_when_run - rows[0]["money"], 2):
        rows[0]["money_when_run"] = money_when_run
    for row in result.front.to_pylist():
        rows.append(row | {"breaches": 0} | moves(problem, start, plans[row["solution_id"]]))
    stored = table_of("start", _start_rows(problem, start))
    return replace(result, comparison=table_of("comparison", rows), start=stored)


def with_changes(
    result: Result, problem: Problem, start: Plan, steps: Mapping[str, int] | None = None
) -> Result:
    """List the recommended plan's visits that differ. `steps` has the step of each care's id."""
    chosen, tolerance = result.recommended, problem.settings.change_tolerance_minutes
    rows = change_rows(problem, start, problem, plan_of(result, problem, chosen), tolerance)
    for row in rows:
        row |= {"solution_id": chosen, "step": steps.get(row["care_id"]) if steps else None}
    return replace(result, changes=table_of("changes", rows))


def _start_rows(problem: Problem, start: Plan) -> list[Row]:
    return [
        {
            "day": DAYS[route.day],
            "caregiver_id": problem.caregivers[route.caregiver].id,
            "shift": route.shift + 1,
            "care_id": problem.cares[visit.care].id,
            "patient_id": problem.patients[problem.cares[visit.care].patient].id,
            "start": visit.start,
            "vehicle_id": problem.vehicles[route.vehicle].id,
            "break_start": route.break_start,
        }
        for route in start
        for visit in route.visits
    ]
