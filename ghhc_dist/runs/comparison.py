"""Sets a run's plans beside the plan that its search started from."""

from __future__ import annotations

from dataclasses import replace

from ghhc_dist.checker import violations
from ghhc_dist.plans.differences import START, moves
from ghhc_dist.runs.plans import plans_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.rows import figures
from ghhc_dist.runs.schemas import table_of
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import score


def with_comparison(result: Result, problem: Problem, start: Plan) -> Result:
    plans = plans_of(result, problem)
    own = {"solution_id": START, "breaches": len(violations(problem, start))}
    rows = [figures(score(problem, start)) | own | moves(problem, start, start)]
    for row in result.front.to_pylist():
        rows.append(row | {"breaches": 0} | moves(problem, start, plans[row["solution_id"]]))
    return replace(result, comparison=table_of("comparison", rows))
