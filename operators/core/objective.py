"""What a week costs."""

import math

from operators.core.journal import NOW
from operators.core.shifts import week_so_far
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

SHORTFALL_STEP = 0.005
"""Shortfalls are rounded up to this, so that plans that are about as fair compete on cost."""


@inlined
def _rising_cost(w: Week) -> float:
    totals = w.totals[NOW]
    late = totals.timing + w.rules.worst_price * totals.worst_sum
    return totals.driving + late + totals.assignment + totals.wages


@inlined
def cost(w: Week) -> float:
    totals = w.totals[NOW]
    return (
        _rising_cost(w) + totals.waiting + totals.forgone + w.rules.idle_price * totals.worst_idle
    )


@inlined
def weighted(w: Week) -> float:
    return w.state.cost_weight * cost(w) + w.state.co2_weight * w.totals[NOW].co2


@inlined
def sunk(w: Week) -> float:
    """The part of the energy that serving another visit cannot lower."""
    return w.state.cost_weight * _rising_cost(w) + w.state.co2_weight * w.totals[NOW].co2


@inlined
def energy(w: Week) -> float:
    """What annealing minimises. The idlest shift alone is a plateau, so the next few count too."""
    totals, state = w.totals[NOW], w.state
    smoothing = state.cost_weight * w.rules.idle_price * (totals.high_idle - totals.worst_idle)
    return weighted(w) + smoothing + state.fair_price * totals.deficit


@inlined
def recoverable(w: Week) -> float:
    """What insertion can win back."""
    totals, state = w.totals[NOW], w.state
    steering = state.fair_price * totals.deficit + state.idle_guide * totals.excess_idle
    return state.cost_weight * (totals.waiting + totals.forgone) + steering


@inlined
def insertion_energy(w: Week) -> float:
    """What insertion minimises. It sees only one visit, so guides stand in for those to come."""
    return sunk(w) + recoverable(w) + w.state.face_guide * w.totals[NOW].faces


@inlined
def deficit(w: Week, package: int) -> float:
    """Minutes that the package lacks for the fair share. Driving more does not make up for any."""
    record, work = w.packages[package], w.driven[package]
    for r in range(record.first_route, record.end_route):
        work += w.routes[r].care
    return max(0.0, w.state.fair_floor * record.contract - work)


@inlined
def _utilisation(w: Week, package: int) -> float:
    contract = w.packages[package].contract
    return week_so_far(w, package)[0] / contract if contract > 0 else 0.0


@kernel
def fair_floor(w: Week) -> float:
    total = 0.0
    for package in range(len(w.packages)):
        total += _utilisation(w, package)
    return w.rules.fair_share * total / len(w.packages)


@kernel
def shortfall(w: Week) -> float:
    """The utilisation that all packages together lack for the fair share."""
    if w.rules.fair_share == 0:
        return 0.0
    floor, lacking = fair_floor(w), 0.0
    for package in range(len(w.packages)):
        lacking += max(0.0, floor - _utilisation(w, package))
    return SHORTFALL_STEP * math.ceil(lacking / SHORTFALL_STEP - 1e-9)
