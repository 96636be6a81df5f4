"""A step for travel tables with shortcuts, where a visit may fit only beside another.

Insertion places one unit at a time, and each must keep the rules. A leap takes the pending units
out and threads some of them back by distance alone, and only then asks whether the rules hold.
"""

from operators.core.chance import below, uniform
from operators.core.choices import is_dormant, may_be_served
from operators.core.legs import leg
from operators.core.routes import attach, close_routes, detach_unit, settle
from operators.core.windows import choose_window
from operators.encoding.layout import DESPERATE, INFINITY, NOWHERE
from operators.encoding.week import Week
from operators.insertion.candidates import admits, gather_routes
from operators.runtime.compiling import inlined, kernel

_MOST_THREADED = 8


@inlined
def _has_a_mate(w: Week, v: int, r: int) -> bool:
    for u in range(w.units[w.visits[v].unit].first, v):
        if w.routes[w.nodes[u].route].package == w.routes[r].package:
            return True
    return False


@kernel
def _thread(w: Week, v: int, by_chance: bool) -> bool:
    """Attach a visit where it adds the least driving, give or take; or anywhere."""
    best, least, here = NOWHERE, INFINITY, w.nodes[v].place
    w.state.uncovered = 0
    for index in range(gather_routes(w, v, DESPERATE)):
        r = w.candidates[index]
        p = w.routes[r].head
        while admits(w, v, r) and not _has_a_mate(w, v, r) and w.nodes[p].next != p:
            node = w.nodes[p]
            km_in, minutes_in = leg(w, node.place, here)
            km_out, minutes_out = leg(w, here, w.nodes[node.next].place)
            added = (km_in + minutes_in + km_out + minutes_out) * (1 + uniform(w))
            added = uniform(w) if by_chance else added - node.km - node.drive
            if added < least:
                best, least = p, added
            p = node.next
    if best != NOWHERE:
        attach(w, v, best)
        visit = w.visits[v]
        w.nodes[v].rank = visit.midnight + max(visit.open, w.nodes[best].start) + uniform(w)
    return best != NOWHERE


@kernel
def leap(w: Week) -> bool:
    """The units that it does not thread stay pending. On False the caller rolls back."""
    for index in range(w.state.pending):
        detach_unit(w, w.pending[index])
    by_chance = uniform(w) < 0.5
    for index in range(min(w.state.pending, 2 + below(w, _MOST_THREADED - 1))):
        unit = w.units[w.pending[index]]
        if is_dormant(w, w.pending[index]) or not may_be_served(w, w.pending[index]):
            continue
        window = below(w, unit.windows)
        for v in range(unit.first, unit.end):
            choose_window(w, v, window)
            if not _thread(w, v, by_chance):
                close_routes(w)
                return False
    return settle(w, INFINITY)
