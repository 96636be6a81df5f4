"""The rules of a replanned week: its past is excused, and the rest comes after it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from instances.checker.routes import is_timed, route_violations
from instances.checker.violation import Violation, breach, clock
from instances.model.baseline import Past
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.rules.itinerary import break_length, is_break_on, itinerary
from instances.rules.outset import outset
from instances.rules.owed import steady_range


def unexcused(
    problem: Problem, past: Past, plan: Plan, found: Iterable[Violation], old: Iterable[Violation]
) -> Iterator[Violation]:
    """What was `found` in the plan, less what is `old`: found in the past by itself."""
    excused = Counter(old)
    for route in plan:
        if 0 < past.fixed_stops(route) < len(route.cares):  # it goes on, so is judged afresh
            so_far = route_violations(problem, past.routes[route.duty])
            excused.subtract(v for v in so_far if v.rule in ("break", "working_day"))
            if outset(problem, *route.duty).rested:
                excused.update(v for v in route_violations(problem, route) if v.rule == "break")
    for violation in found:
        excused[violation] -= 1
        if violation.rule == "time_spread":
            care = [record.id for record in problem.cares].index(violation.care_id or "")
            if not _is_steady(problem, past, plan, care):
                yield violation
        elif excused[violation] < 0:
            yield violation


def _is_steady(problem: Problem, past: Past, plan: Plan, care: int) -> bool:
    """Whether the starts to come are close to each other, and to the past's that still count."""
    starts = [
        route.starts[route.cares.index(care)]
        for route in plan
        if care in route.cares and (route.day, care) not in past.starts and is_timed(route)
    ]
    if not starts:
        return True
    (low, high), first, last = steady_range(problem, care), min(starts), max(starts)
    return max(low - first, last - high, last - first - problem.time_spread(care)) <= TOLERANCE


def moment_violations(problem: Problem, past: Past, plan: Plan) -> Iterator[Violation]:
    for route in filter(is_timed, plan):
        leg, now = past.fixed_stops(route), past.moment.on(route.day).minute
        if leg >= len(route.cares) or route.day < past.moment.day or (now < 0 and not leg):
            continue
        start, trip = outset(problem, *route.duty), itinerary(problem, route)
        soonest = start.ready + trip.drives[leg]
        if not start.rested and is_break_on(leg, route, trip.ends):
            soonest += break_length(problem, route)
        if route.starts[leg] < soonest - TOLERANCE:
            message = (
                f"starts at {clock(route.starts[leg])}, and after replanning at "
                f"{clock(now % MINUTES_A_DAY)} cannot start before {clock(soonest)}"
            )
            visit = route.visits[leg]
            where = visit.day, visit.caregiver, visit.care
            yield breach(problem, "moment", message, *where, [visit], soonest - visit.start)
