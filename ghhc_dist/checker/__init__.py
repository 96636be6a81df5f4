"""Holds a plan to every rule, in plain Python and with nothing taken from the search."""

from __future__ import annotations

from ghhc_dist.checker.cares import care_violations
from ghhc_dist.checker.past import moment_violations, unexcused
from ghhc_dist.checker.repeats import repeat_violations
from ghhc_dist.checker.routes import route_violations
from ghhc_dist.checker.timeline import timeline_violations
from ghhc_dist.checker.violation import Violation
from ghhc_dist.checker.week import week_violations
from instances.model.plan import Plan
from instances.model.problem import Problem

__all__ = ["Violation", "violations"]


def violations(problem: Problem, plan: Plan) -> list[Violation]:
    """Every breach in the plan. A care that is left out breaks no rule."""
    found = _breaches(problem, plan)
    if (past := problem.past) is None:
        return found
    found = list(unexcused(problem, past, plan, found, _breaches(problem, past.plan)))
    return [*found, *moment_violations(problem, past, plan)]


def _breaches(problem: Problem, plan: Plan) -> list[Violation]:
    return [
        *(breach for route in plan for breach in route_violations(problem, route)),
        *care_violations(problem, plan),
        *repeat_violations(problem, plan),
        *timeline_violations(problem, plan),
        *week_violations(problem, plan),
    ]
