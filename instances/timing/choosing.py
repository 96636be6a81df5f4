"""Choose the start times of a plan's routes, one goal after the other."""

from __future__ import annotations

from math import inf

from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import score
from instances.timing import cares, goals
from instances.timing.programme import Programme, Time
from instances.timing.revising import revised
from instances.timing.routes import Outing, by_caregiver, keep_rules

_SAME_COST = 1e-6


def timed(problem: Problem, plan: Plan) -> Plan:
    """The same routes at the best times. A valid plan stays valid, and costs no more."""
    problem = problem.as_searched
    chosen = _best_times(problem, revised(problem, plan))
    if (better := revised(problem, chosen)) != chosen:
        chosen = _best_times(problem, better)
    if not goals.times_have_a_price(problem):
        return chosen
    dearer = score(problem, chosen).cost > score(problem, plan).cost + _SAME_COST
    return plan if dearer else chosen


def _best_times(problem: Problem, plan: Plan) -> Plan:
    programme, step = Programme(problem.step), problem.step
    starts = cares.care_starts(programme, problem, plan)
    outings = [Outing(problem, route, starts) for route in plan]
    spreads = keep_rules(programme, problem, starts, outings)

    programme.minimise(goals.cost(programme, problem, starts, by_caregiver(outings)))
    programme.minimise(goals.waiting(programme, outings))
    for care, week in cares.weeks_of(starts).items():
        if care not in spreads:  # not sooner, since this joins the days into one component
            spreads[care] = cares.keep_spread(programme, week, inf)
    programme.minimise([term for spread in spreads.values() for term in spread])
    programme.minimise(goals.odd_hours(programme, problem, outings))

    def chosen(start: Time) -> float:
        if start.column is None:
            return start.offset
        # A guarantee can leave times between two steps. Rounding all alike keeps every gap.
        minutes = programme.value(start)
        return round(step.down(minutes, 0.4999 * step), 9) + 0.0

    return tuple(outing.at(tuple(map(chosen, outing.starts))) for outing in outings)
