"""Exchanges whole routes, or their ends, between two packages: on one day or all week.

Ruin and recreate moves a few visits at a time, so it cannot hand a long route to a cleaner
vehicle, or to a caregiver with other skills. This does.
"""

from operators.core.chance import uniform
from operators.core.journal import touch
from operators.core.routes import assign, close_routes, detach_unit, join, open_route
from operators.core.shifts import suits
from operators.core.timing import seed, seed_backward
from operators.encoding.layout import EPSILON, INFINITY, START
from operators.encoding.week import Week
from operators.genetic.repair import add_patient, add_pending
from operators.moves.pairing import pair_routes
from operators.runtime.compiling import inlined, kernel

_MOST_EJECTED = 3  # units for each pair of routes


@inlined
def _last_before(w: Week, r: int, time: float) -> int:
    p = w.routes[r].head
    while w.nodes[p].next < w.rules.visits and w.nodes[w.nodes[p].next].start < time:
        p = w.nodes[p].next
    return p


@kernel
def _eject_misfits(w: Week, r: int, target: int, time: float) -> bool:
    """Note the visits from `time` on that the target route cannot take. False if one must stay."""
    route, other = w.routes[r], w.routes[target]
    room, v = other.capacity + EPSILON, w.nodes[other.head].next
    while v < w.rules.visits and w.nodes[v].start < time:
        room, v = room - w.nodes[v].demand, w.nodes[v].next
    v = w.nodes[_last_before(w, r, time)].next
    while v != route.head + 1:
        node, unit = w.nodes[v], w.visits[v].unit
        fits = w.assignment_costs[w.visits[v].row, other.package] < INFINITY and suits(w, target, v)
        fits &= node.demand <= room
        for u in range(w.units[unit].first, w.units[unit].end):
            mate = w.nodes[u]
            if mate.route >= 0 and w.routes[mate.route].package == other.package:
                fits &= mate.route == target and mate.start >= time
        if w.units[unit].locked and not (fits and route.usable and w.units[unit].on_a_seam):
            return False
        if fits:
            room -= node.demand
        else:
            add_pending(w, unit, uniform(w))
        v = node.next
    return True


@kernel
def _hand_over(w: Week, p: int, first: int, last: int) -> None:
    """Make the chain from `first` to `last` the end of p's route; an empty chain has a depot."""
    r = w.nodes[p].route
    tail = w.routes[r].head + 1
    seed_backward(w, p)
    seed(w, START, tail)
    if first >= w.rules.visits:
        join(w, r, p, tail)
        return
    other_pace = w.routes[w.nodes[first].route].pace != w.routes[r].pace
    join(w, r, p, first)
    join(w, r, last, tail)
    seed(w, START, first)
    seed_backward(w, last)
    while first != tail:
        touch(w, first)
        assign(w, first, r)
        if other_pace:
            join(w, r, first, w.nodes[first].next)
            seed(w, START, first)
            seed_backward(w, first)
        first = w.nodes[first].next


@kernel
def _swap_ends(w: Week, r: int, s: int, time: float) -> None:
    open_route(w, r)
    open_route(w, s)
    p, q = _last_before(w, r, time), _last_before(w, s, time)
    first, last = w.nodes[p].next, w.nodes[w.routes[r].head + 1].prev
    _hand_over(w, p, w.nodes[q].next, w.nodes[w.routes[s].head + 1].prev)
    _hand_over(w, q, first, last)


@inlined
def _breaks_continuity(w: Week, patient: int) -> bool:
    count = w.face_counts[patient]
    for slot in range(1, count if w.rules.teams else 0):
        team = w.packages[w.faces[patient, slot].package].team_first
        if team != w.packages[w.faces[patient, 0].package].team_first:
            return True
    return count > w.patients[patient].limit


@kernel
def _eject_for_continuity(w: Week, r: int) -> bool:
    """Note the patients who now see too many faces or teams. False if one cannot be moved."""
    v = w.nodes[w.routes[r].head].next
    while v < w.rules.visits:
        patient = w.visits[v].patient
        if w.pending_batch[w.visits[v].unit] != w.state.batch and _breaks_continuity(w, patient):
            if w.units[w.visits[v].unit].locked:
                return False
            add_patient(w, patient, uniform(w))
            for index in range(w.patients[patient].first_unit, w.patients[patient].end_unit):
                unit = w.units[w.patient_units[index]]
                for u in range(unit.first, unit.end if unit.locked else unit.first):
                    if w.nodes[u].route >= 0:
                        return False
        v = w.nodes[v].next
    return True


@kernel
def exchange(w: Week, v: int) -> bool:
    """Exchange v's route, whole or from v on. What does not fit is left pending, and unsettled."""
    whole = uniform(w) < 0.3
    pair_routes(w, v, whole)
    time, swaps = -INFINITY if whole else w.nodes[v].start - 20 * uniform(w), w.state.swaps
    for index in range(2 * swaps):
        r, target = w.swaps[index // 2, index % 2], w.swaps[index // 2, 1 - index % 2]
        if not _eject_misfits(w, r, target, time):
            return False
    most = _MOST_EJECTED * swaps
    if swaps == 0 or w.state.pending > most:
        return False
    for index in range(w.state.pending):
        detach_unit(w, w.pending[index])
    for index in range(swaps):
        _swap_ends(w, w.swaps[index, 0], w.swaps[index, 1], time)
    possible = True
    for index in range(2 * swaps if w.rules.continuity else 0):
        possible &= _eject_for_continuity(w, w.swaps[index // 2, index % 2])
    if possible and w.state.pending <= most + 3 * w.rules.days:
        return True
    close_routes(w)
    return False
