"""Choose the start times of a plan's routes, one goal after the other."""

from __future__ import annotations

from math import floor, inf

from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import score
from instances.timing import cares, goals
from instances.timing.programme import Programme, Time
from instances.timing.revising import revised
from instances.timing.routes import Outing, by_caregiver, keep_rest_and_span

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
    step = problem.settings.start_step_minutes
    programme = Programme(step)
    starts = cares.care_starts(programme, problem, plan)
    begun = {route.duty: route for route in problem.past.plan} if problem.past else {}
    outings = [Outing(problem, route, starts, begun.get(route.duty)) for route in plan]
    rotas, weeks = by_caregiver(outings), cares.weeks_of(starts)

    cares.keep_windows(programme, problem, starts)
    for outing in outings:
        outing.keep_rules(programme)
    for rota in rotas.values():
        keep_rest_and_span(programme, rota)
    cares.keep_links(programme, problem, starts)
    cares.keep_patients_order(programme, problem, starts)
    spreads = {}
    for care, week in weeks.items():
        firsts, lasts = zip(*map(programme.bounds, week), strict=True)
        if max(lasts) - min(firsts) > (most := problem.time_spread(care)):
            spreads[care] = cares.keep_spread(programme, week, most)

    programme.minimise(goals.cost(programme, problem, starts, rotas))
    programme.minimise(goals.waiting(programme, outings))
    for care, week in weeks.items():
        if care not in spreads:  # not sooner, since this joins the days into one component
            spreads[care] = cares.keep_spread(programme, week, inf)
    programme.minimise([term for spread in spreads.values() for term in spread])
    programme.minimise(goals.odd_hours(programme, problem, outings))

    def chosen(start: Time) -> float:
        if start.column is None:
            return start.offset
        # A guarantee can leave times between two steps. Rounding all alike keeps every gap.
        minutes = programme.value(start)
        return round(floor(minutes / step + 0.4999) * step if step else minutes, 9) + 0.0

    return tuple(outing.at(tuple(map(chosen, outing.starts))) for outing in outings)
