"""Holds a plan to every rule, in plain Python and with nothing taken from the search."""

from __future__ import annotations

from instances.checker.cares import care_violations
from instances.checker.past import moment_violations, unexcused
from instances.checker.repeats import repeat_violations
from instances.checker.routes import is_timed, route_violations
from instances.checker.timeline import timeline_violations
from instances.checker.violation import Violation
from instances.checker.week import continuity_violations, fleet_violations
from instances.model.plan import Plan
from instances.model.problem import Problem

__all__ = ["Violation", "breaches", "violations"]


def violations(problem: Problem, plan: Plan) -> list[Violation]:
    """Every breach in the plan. A care that is left out breaks no rule."""
    found = breaches(problem, plan)
    if (past := problem.past) is None:
        return found
    found = list(unexcused(problem, past, plan, found, breaches(problem, past.plan)))
    return [*found, *moment_violations(problem, past, plan)]


def breaches(problem: Problem, plan: Plan) -> list[Violation]:
    """As if the week had no past."""
    visits = [visit for route in filter(is_timed, plan) for visit in route.visits]
    return [
        *(breach for route in plan for breach in route_violations(problem, route)),
        *care_violations(problem, visits),
        *repeat_violations(problem, visits),
        *timeline_violations(problem, plan),
        *continuity_violations(problem, visits),
        *fleet_violations(problem, plan),
    ]
