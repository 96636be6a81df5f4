"""What a change costs, in the unit of the instance's cost."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean

from ghhc_dist.replanning import defaults
from ghhc_dist.solving.options import checked_number
from instances.model.baseline import Prices
from instances.model.problem import Problem

_HIGHEST_PRICE = 1e6
_IN_KM = (
    defaults.TIME_PRICE,
    defaults.CAREGIVER_PRICE,
    defaults.STRANGER_PRICE,
    defaults.EXTRA_FACE_PRICE,
)


def chosen_prices(
    problem: Problem, given: Sequence[float | None], extra_face: bool, is_urgent: bool
) -> Prices:
    """`given` are in the order of `Prices`, with None for the usual one."""
    chosen = {
        name: checked_number(f"{name}_price", price, 0, _HIGHEST_PRICE)
        for name, price in zip(Prices._fields, given, strict=True)
        if price is not None
    }
    prices = usual_prices(problem)
    if is_urgent:
        dearer = Prices(*(defaults.URGENT_FACTOR * (price or 0.0) for price in prices))
        prices = dearer._replace(stranger=prices.stranger)
    prices = prices._replace(**chosen)
    return prices if extra_face else prices._replace(extra_face=None)


def usual_prices(problem: Problem) -> Prices:
    """Rounded to two figures, as a person would set them."""
    worth = _cost_of_a_km(problem)
    return Prices(*(float(f"{km * worth:.2g}") for km in _IN_KM))


def _cost_of_a_km(problem: Problem) -> float:
    """With the driver's time, for the average caregiver. It holds in any currency."""
    if not problem.has_prices:
        return 1.0
    costs = (
        problem.vehicles[person.vehicle].cost_per_km
        + person.cost_per_hour / problem.settings.speed_kmh
        for person in problem.caregivers
    )
    return fmean(costs) or 1.0
