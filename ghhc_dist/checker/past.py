"""The rules of a replanned week: its past is excused, and the rest comes after it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ghhc_dist.checker.routes import is_timed
from ghhc_dist.checker.violation import Violation, breach, clock
from instances.model.baseline import Past
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.itinerary import break_leg, itinerary
from instances.rules.outset import outset


def unexcused(
    problem: Problem, past: Past, plan: Plan, found: Iterable[Violation], old: Iterable[Violation]
) -> Iterator[Violation]:
    """What was `found` in the plan, less what is `old`: found in the past by itself."""
    excused, today = set(old), past.moment.day
    going_on = {
        (DAYS[today], problem.caregivers[route.caregiver].id): route.caregiver
        for route in plan
        if route.day == today and past.fixed_stops(route) < len(route.cares)
    }
    for violation in found:
        caregiver = going_on.get((violation.day or "", violation.caregiver_id or ""))
        if caregiver is not None and violation.rule == "break":
            stands = not outset(problem, today, caregiver).rested
        elif caregiver is not None and violation.rule == "working_day":
            stands = True
        else:
            stands = violation not in excused
        if stands:
            yield violation


def moment_violations(problem: Problem, past: Past, plan: Plan) -> Iterator[Violation]:
    for route in filter(is_timed, plan):
        leg = past.fixed_stops(route)
        if route.day != past.moment.day or leg >= len(route.cares):
            continue
        start, trip = outset(problem, route.day, route.caregiver), itinerary(problem, route)
        soonest = start.ready + trip.drives[leg]
        pauses = route.break_start is not None and not start.rested
        if pauses and break_leg(route, trip.ends) == leg:
            soonest += problem.caregivers[route.caregiver].break_minutes
        if route.starts[leg] < soonest - TOLERANCE:
            message = (
                f"starts at {clock(route.starts[leg])}, and after replanning at "
                f"{clock(past.moment.minute)} cannot start before {clock(soonest)}"
            )
            yield breach(problem, "moment", message, route.day, route.caregiver, route.cares[leg])
