"""Stage 2 for one plan."""

from __future__ import annotations

from collections.abc import Collection
from time import monotonic

from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.guards import guards_of
from instances.rules.score import score
from stage2.from_plan import staffed, staffing_of, takers_by_depots
from stage2.outcome import OPTIMAL, SKIPPED, Balanced
from stage2.solve import improve
from stage2.staffing import EPSILON

__all__ = ["Balanced", "balance"]


def balance(
    problem: Problem, plan: Plan, time_limit: float, pinned: Collection[int] = ()
) -> Balanced:
    """Hand out the plan's routes anew, with neither axis worse, within `time_limit` seconds.

    `pinned` holds the positions in the plan of the routes that must keep their caregiver.
    """
    if time_limit <= 0 or "changes" in problem.objectives:  # a route handed on is a change
        return Balanced(plan, SKIPPED, None)
    takers = zip(plan, takers_by_depots(problem, plan), strict=True)
    if all(people <= {route.caregiver} for route, people in takers):  # as when all start from home
        return Balanced(plan, OPTIMAL, 0.0)
    deadline = monotonic() + time_limit
    given = tuple(route.caregiver for route in plan)
    holders, status, gap = improve(staffing_of(problem, plan, pinned), given, deadline)
    balanced = staffed(problem, plan, holders)
    if short := _short_of_hours(problem, plan, balanced):
        theirs = (index for index, route in enumerate(plan) if route.caregiver in short)
        return balance(problem, plan, deadline - monotonic(), {*pinned, *theirs})
    if "imbalance" in problem.objectives and (
        score(problem, balanced).imbalance > score(problem, plan).imbalance + EPSILON
    ):  # raising the lowest utilisation raised the highest by more
        return Balanced(plan, SKIPPED, None)
    return Balanced(balanced, status, gap)


def _short_of_hours(problem: Problem, plan: Plan, balanced: Plan) -> set[int]:
    """Who would lose a route, and with it hours that the guards keep for them."""
    if (guards := guards_of(problem)) is None:
        return set()
    pairs = zip(plan, balanced, strict=True)
    losers = {old.caregiver for old, new in pairs if old.caregiver != new.caregiver}
    weeks = {who: tuple(route for route in balanced if route.caregiver == who) for who in losers}
    return {who for who, routes in weeks.items() if guards.lacks_hours(who, routes)}
