"""Wages as a goal for the times.

Where only the start of a wait is paid, pay is concave in the times. So it is first settled which
waits are long. Those are priced at their limit and the others in full, which never prices too low.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.rules.pay import rate_factor
from instances.timing.programme import Programme, Sum, constant, scaled
from instances.timing.routes import Outing

_LEAN = 1e-3


def wages(programme: Programme, problem: Problem, weeks: Sequence[Sequence[Outing]]) -> Sum:
    weeks = [week for week in weeks if week[0].person.cost_per_hour]
    _gather_waits(programme, problem, [outing for week in weeks for outing in week])
    return [term for week in weeks for term in _wages_of(programme, problem, week)]


def _gather_waits(programme: Programme, problem: Problem, outings: Sequence[Outing]) -> None:
    """Moves to times whose waits are few and long, and binds nothing.

    Each route aims at the cheaper of two patterns: its waits as early as can be, or as late.
    """
    limits = [problem.pay_rules[outing.route.caregiver].paid_wait_minutes for outing in outings]
    if all(limit in (0, inf) for limit in limits):
        return
    routes = list(map(_waits, outings))

    def lengths(lean: float) -> list[list[float]]:
        legs = (pair for waits in routes for pair in enumerate(waits))
        goal = [term for leg, wait in legs for term in scaled(wait, 1 + lean * leg)]
        programme.minimise(goal, binding=False)
        return [[max(0.0, programme.total(wait)) for wait in waits] for waits in routes]

    goal: Sum = []
    for waits, limit, *patterns in zip(
        routes, limits, lengths(_LEAN), lengths(-_LEAN), strict=True
    ):
        cheaper = min(patterns, key=lambda pattern: sum(min(one, limit) for one in pattern))
        for wait, length in zip(waits, cheaper, strict=True) if limit else ():
            goal += scaled(wait, 1 / (1 + length / limit))  # a long one counts for less
    programme.minimise(goal, binding=False)


def _wages_of(programme: Programme, problem: Problem, week: Sequence[Outing]) -> Sum:
    person, rules = week[0].person, problem.pay_rules[week[0].route.caregiver]
    paid: Sum = []
    premium: Sum = []
    least = 0.0
    for outing in week:
        minutes, work = _earned(programme, problem, outing)
        if rules.min_shift_minutes > work:
            minutes = programme.largest([minutes], rules.min_shift_minutes)
        paid, least = paid + minutes, least + work
        if (factor := rate_factor(problem, outing.shift)) != 1:
            premium += scaled(minutes, factor - 1)
    if person.guaranteed_weekly_minutes > least:
        paid = programme.largest([paid], person.guaranteed_weekly_minutes)
    return scaled(paid + premium, person.cost_per_hour / 60)


def _earned(programme: Programme, problem: Problem, outing: Outing) -> tuple[Sum, float]:
    """A route's paid minutes before any top-up, and those of them that are work."""
    rules, trip, waits = problem.pay_rules[outing.route.caregiver], outing.trip, _waits(outing)
    if rules.commute_paid:
        work, minutes = trip.workload, outing.paid(programme)
    else:
        work = trip.workload - trip.drives[0] - trip.drives[-1]
        minutes = constant(work) + [term for wait in waits for term in wait]
    for wait in waits:
        if programme.total(wait) >= rules.paid_wait_minutes - TOLERANCE:
            minutes += scaled(wait, -1.0) + constant(rules.paid_wait_minutes)
    return minutes, work


def _waits(outing: Outing) -> list[Sum]:
    """Between each two visits."""
    return [
        outing.starts[leg].as_sum()
        + outing.ends[leg - 1].as_sum(-1.0)
        + constant(-outing.trip.drives[leg] - (leg == outing.leg) * outing.person.break_minutes)
        for leg in range(1, len(outing.starts))
    ]
