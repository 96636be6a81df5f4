"""Variable neighbourhood descent: first improvement, by dominance.

The four neighbourhoods of a visit are relocating it within its route, swapping it within its
route, relocating it to another package, and swapping it with a visit of another package.
"""

from operators.core.journal import NOW, commit, roll_back
from operators.core.legs import leg
from operators.core.objective import axes, shortfall
from operators.encoding.layout import CO2, EPSILON, INFINITY, NOWHERE, QUICK, STEP
from operators.encoding.week import Week
from operators.genetic.mutation import may_swap, wish_to_stay
from operators.genetic.repair import clear_pending, insist, take_out_pending
from operators.insertion.choosing import insert_unit
from operators.runtime.compiling import entry, inlined, kernel

_SWAP_PARTNERS = 12
_GAIN = 1e-6


@kernel
def _move_if_dominant(w: Week) -> bool:
    """Move the pending units as wished, and keep the result only if it dominates."""
    totals = w.totals[NOW]
    old_missing, old_shortfall, (old_first, old_second) = totals.missing, shortfall(w), axes(w)
    w.state.guided = True
    moved = take_out_pending(w)
    for index in range(w.state.pending):
        moved = moved and insert_unit(w, w.pending[index], INFINITY, QUICK)
    w.state.guided = False
    if moved:
        first, second = axes(w)
        gains, fairer = (old_first - first, old_second - second), old_shortfall - shortfall(w)
        dominates = min(gains) > -EPSILON and max(gains) > _GAIN
        if totals.missing < old_missing or fairer > 0 or (fairer == 0 and dominates):
            commit(w)
            return True
    roll_back(w, STEP)
    return False


@kernel
def _relocate(w: Week, v: int, elsewhere: bool) -> bool:
    clear_pending(w)
    wish_to_stay(w, w.visits[v].unit)
    if elsewhere:
        w.wishes[v].route, w.wishes[v].avoid = NOWHERE, w.nodes[v].route
    return _move_if_dominant(w)


@inlined
def _km_in_place_of(w: Week, v: int, u: int) -> float:
    """What u's route gains in km with v in u's place."""
    node, place = w.nodes[u], w.nodes[v].place
    before = w.nodes[node.prev]
    km = leg(w, before.place, place)[0] + leg(w, place, w.nodes[node.next].place)[0]
    return km - before.km - node.km


@kernel
def _swap(w: Week, v: int, u: int) -> bool:
    if not may_swap(w, v, u):
        return False
    adjacent = w.nodes[v].next == u or w.nodes[u].next == v
    only_km = w.totals[NOW].timing == 0 and w.totals[NOW].assignment == 0
    only_km = only_km and not (w.rules.timed or w.rules.pay_rules) and w.rules.second_axis <= CO2
    if only_km and not adjacent and _km_in_place_of(w, v, u) + _km_in_place_of(w, u, v) > EPSILON:
        return False
    clear_pending(w)
    for moved in (v, u):
        unit = w.visits[moved].unit
        wish_to_stay(w, unit)
        for x in range(w.units[unit].first, w.units[unit].end):
            seat = w.nodes[u if x == v else v if x == u else x]
            if seat.route >= 0:
                w.wishes[x].route = seat.route
                w.wishes[x].after = u if seat.prev == v else v if seat.prev == u else seat.prev
    return _move_if_dominant(w)


@kernel
def _improve(w: Week, v: int) -> bool:
    node, visit = w.nodes[v], w.visits[v]
    if _relocate(w, v, False):
        return True
    u = node.next
    while u < w.rules.visits:
        if _swap(w, v, u):
            return True
        u = w.nodes[u].next
    if _relocate(w, v, True):
        return True
    for index in range(1, min(_SWAP_PARTNERS, w.near.shape[1])):
        u = w.lead_of[visit.day, w.near[visit.care, index]]
        if u >= 0 and w.nodes[u].route != node.route and _swap(w, v, u):
            return True
    return False


@entry
def descend(w: Week, most_tries: int) -> None:
    """Improve until no visit has a move. A visit is looked at again when its neighbours change."""
    commit(w)
    improved = True
    while improved:
        improved = False
        for index in range(w.state.movable):
            v = w.movable[index]
            if w.nodes[v].quiet:
                continue
            if most_tries == 0:
                return
            most_tries -= 1
            if w.nodes[v].route < 0:
                insist(w, w.visits[v].unit)
                commit(w)
            if w.nodes[v].route >= 0 and _improve(w, v):
                improved = True
            else:
                w.nodes[v].quiet = True
