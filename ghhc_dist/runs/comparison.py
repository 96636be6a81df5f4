"""Sets a run's plans beside the plan that its search started from."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from ghhc_dist.checker import violations
from ghhc_dist.runs.plans import plans_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.rows import figures
from ghhc_dist.runs.schemas import Row, table_of
from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.rules.score import score

START = 0
"""The `solution_id` of the starting plan."""
SAME_TIME = 15.0
"""Minutes by which a visit may shift and not count as moved."""

Crews = dict[Task, dict[int, float]]
"""For each care-day that is served, each caregiver's start."""


def with_comparison(result: Result, problem: Problem, start: Plan) -> Result:
    before, plans = _crews(start), plans_of(result, problem)
    own = {"solution_id": START, "breaches": len(violations(problem, start))}
    rows = [figures(score(problem, start)) | own | _moves(before, before)]
    for row in result.front.to_pylist():
        rows.append(row | {"breaches": 0} | _moves(before, _crews(plans[row["solution_id"]])))
    return replace(result, comparison=table_of("comparison", rows))


def _crews(plan: Plan) -> Crews:
    crews: Crews = defaultdict(dict)
    for route in plan:
        for care, start in zip(route.cares, route.starts, strict=True):
            crews[route.day, care][route.caregiver] = start
    return dict(crews)


def _moves(before: Crews, after: Crews) -> Row:
    kept = [(crew, after[task]) for task, crew in before.items() if task in after]
    reassigned = sum(old.keys() != new.keys() for old, new in kept)
    retimed = sum(
        old.keys() == new.keys()
        and any(abs(new[who] - old[who]) > SAME_TIME + TOLERANCE for who in old)
        for old, new in kept
    )
    return {
        "visits": len(after),
        "visits_moved": reassigned + retimed + len(before) - len(kept),
        "visits_reassigned": reassigned,
        "visits_retimed": retimed,
    }
