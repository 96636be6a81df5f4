"""`bound`: how far from the optimum can a plan be?"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from time import monotonic

from ghhc_dist.inputs.instance import Instance, PathLike, as_instance
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.research import BOUND_SECONDS
from ghhc_dist.research.bounding.relaxation import Relaxation
from ghhc_dist.solving.options import checked_number
from instances.model.problem import Problem

_WORTH_GOING_ON = 3e-4
"""The share by which the last few cuts must have raised the bound."""
_PATIENCE = 3


@dataclass(frozen=True)
class Bound:
    """What `bound` proves.

    Attributes:
        lower_bound: No plan that serves all required care costs less. It is infinite where it is
            proven that there is no such plan.
        care_wages: The required care alone, at the lowest wage.
        seconds: How long it took.
    """

    lower_bound: float
    care_wages: float
    seconds: float


def bound(
    instance: Instance | PathLike,
    *,
    time_limit: float = BOUND_SECONDS,
    continuity: bool = True,
    week: Week | None = None,
) -> Bound:
    """A cost that no plan serving all required care can beat.

    The first bound is waited for, and `time_limit` ends the work of raising it.
    """
    time_limit, began = checked_number("time_limit", time_limit, 0, inf), monotonic()
    problem = as_instance(instance, week).problem
    problem = problem if continuity else problem.without_continuity()
    relaxation = Relaxation(problem)
    bounds = [relaxation.lp.minimum() or 0.0]
    while bounds[-1] < inf and _is_rising(bounds):
        left = began + time_limit - monotonic()
        if left <= 0 or not relaxation.cut_loops():
            break
        if (raised := relaxation.lp.minimum(left)) is None:
            break
        bounds.append(raised)
    return Bound(bounds[-1], _care_wages(problem), monotonic() - began)


def _is_rising(bounds: list[float]) -> bool:
    return len(bounds) <= _PATIENCE or bounds[-1] > bounds[-1 - _PATIENCE] * (1 + _WORTH_GOING_ON)


def _care_wages(problem: Problem) -> float:
    minutes = sum(
        care.caregivers * sum(lengths[: problem.times_due(index)])
        for index, care in enumerate(problem.cares)
        if care.unserved_cost is None
        for lengths in [sorted(problem.duration(index, day) for day in care.days)]
    )
    return minutes / 60 * min(person.cost_per_hour for person in problem.caregivers)
