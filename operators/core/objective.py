"""What a week costs, its other objectives, and their weighted sums."""

import math

from operators.core.evenness import imbalance, utilisation
from operators.core.journal import NOW
from operators.encoding.layout import CO2, COST, FACES, IMBALANCE
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

SHORTFALL_STEP = 0.005
"""Shortfalls are rounded up to this, so that plans that are about as fair compete on cost."""
_HALF_A_CENT = 0.005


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


@kernel
def objective(w: Week, which: int) -> float:
    totals = w.totals[NOW]
    if which == COST:
        return cost(w)
    if which == CO2:
        return totals.co2
    if which == FACES:
        return totals.faces / max(1, totals.faces - totals.extra_faces)
    return imbalance(w) if which == IMBALANCE else float(totals.changes)


@inlined
def axes(w: Week) -> tuple[float, float]:
    return objective(w, w.rules.first_axis), objective(w, w.rules.second_axis)


@inlined
def _with_co2_and_faces(w: Week, price: float) -> float:
    totals, state = w.totals[NOW], w.state
    faces = state.faces_weight * totals.extra_faces
    return state.cost_weight * price + state.co2_weight * totals.co2 + faces


@inlined
def _weighted_totals(w: Week) -> float:
    return _with_co2_and_faces(w, cost(w)) + w.state.changes_weight * w.totals[NOW].changes


@inlined
def weighted(w: Week) -> float:
    """The objectives, each times its weight."""
    weight = w.state.imbalance_weight
    return _weighted_totals(w) + (weight * imbalance(w) if weight > 0 else 0.0)


@inlined
def sunk(w: Week) -> float:
    """The part of the energy that serving another visit cannot lower."""
    return _with_co2_and_faces(w, _rising_cost(w)) + w.state.changes_weight * w.totals[NOW].changes


@inlined
def energy(w: Week) -> float:
    """What annealing minimises. The idlest shift alone is a plateau, so the next few count too."""
    totals, state = w.totals[NOW], w.state
    smoothing = state.cost_weight * w.rules.idle_price * (totals.high_idle - totals.worst_idle)
    steering = state.fair_price * totals.deficit + state.change_guide * totals.changes
    return _weighted_totals(w) + smoothing + steering + totals.unevenness


@inlined
def recoverable(w: Week) -> float:
    """What insertion can win back."""
    totals, state = w.totals[NOW], w.state
    steering = state.fair_price * totals.deficit + state.idle_guide * totals.excess_idle
    steering += totals.unevenness + state.cost_weight * w.rules.hours_guide * totals.lacking_care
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


@kernel
def fair_floor(w: Week) -> float:
    total = 0.0
    for package in range(len(w.packages)):
        total += utilisation(w, package)
    return w.rules.fair_share * total / len(w.packages)


@inlined
def overstep(w: Week) -> int:
    """How far the week is outside the guards, with a day off or a stranger as an hour of care."""
    totals = w.totals[NOW]
    dearer = totals.driving + totals.wages > w.rules.most_money + _HALF_A_CENT
    return totals.lacking_care + 60 * (totals.oversteps + dearer)


@inlined
def excess(w: Week) -> float:
    """Over the guards, and over the limit on changes."""
    return overstep(w) + max(0.0, w.totals[NOW].changes - w.rules.most_changes)


@kernel
def shortfall(w: Week) -> float:
    """What counts next after serving: the guards and the limit on changes, then the fair share."""
    return excess(w) * len(w.packages) + _unfairness(w)


@kernel
def _unfairness(w: Week) -> float:
    """The utilisation that all packages together lack for the fair share."""
    if w.rules.fair_share == 0:
        return 0.0
    floor, lacking = fair_floor(w), 0.0
    for package in range(len(w.packages)):
        lacking += max(0.0, floor - utilisation(w, package))
    lacking = max(0.0, lacking - w.rules.excused_shortfall)
    return SHORTFALL_STEP * math.ceil(lacking / SHORTFALL_STEP - 1e-9)
