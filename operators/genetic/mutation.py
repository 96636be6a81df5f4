"""Swap mutation: two cares change packages, on every day that they have."""

from operators.core.chance import below
from operators.core.faces import can_serve
from operators.core.holding import set_open
from operators.core.journal import commit, roll_back
from operators.core.routes import close_routes
from operators.core.shifts import routes_of
from operators.encoding.layout import NOWHERE, STEP
from operators.encoding.week import Week
from operators.genetic.repair import add_pending, clear_pending, take_out_pending
from operators.runtime.compiling import entry, kernel

_DRAWS = 50


@kernel
def wish_to_stay(w: Week, unit: int) -> None:
    """Note a unit, and wish each of its visits to be on the route where it is."""
    noted = w.state.pending
    add_pending(w, unit, 0.0)
    for index in range(noted, w.state.pending):
        for v in range(w.units[w.pending[index]].first, w.units[w.pending[index]].end):
            wish = w.wishes[v]
            wish.route, wish.after, wish.avoid = w.nodes[v].route, NOWHERE, NOWHERE


@kernel
def may_swap(w: Week, v: int, u: int) -> bool:
    if u < 0 or w.nodes[v].route < 0 or w.nodes[u].route < 0:
        return False
    one, other = w.visits[v].unit, w.visits[u].unit
    return (
        one != other
        and not (w.units[one].locked or w.units[other].locked)
        and can_serve(w, w.routes[w.nodes[u].route].package, v)
        and can_serve(w, w.routes[w.nodes[v].route].package, u)
    )


@kernel
def _wish_care_to(w: Week, v: int, package: int) -> None:
    visit = w.visits[v]
    for day in range(w.rules.days):
        lead = w.lead_of[day, visit.care]
        if lead >= 0:
            wish_to_stay(w, w.visits[lead].unit)
            w.wishes[lead + v - visit.lead].route = routes_of(w, package, day)[0]


@entry
def mutate(w: Week) -> int:
    """Take out two cares, each wished to the other's package. Returns how many units that is."""
    commit(w)
    for _ in range(_DRAWS if w.state.movable else 0):
        v = w.movable[below(w, w.state.movable)]
        u = w.lead_of[w.visits[v].day, w.near[w.visits[v].care, below(w, w.near.shape[1])]]
        if u < 0 or w.nodes[v].route == w.nodes[u].route:
            continue
        if w.rules.holds:
            set_open(w, w.visits[v].care, True)
            set_open(w, w.visits[u].care, True)
        if not may_swap(w, v, u):
            close_routes(w)
            roll_back(w, STEP)
            continue
        clear_pending(w)
        _wish_care_to(w, v, w.routes[w.nodes[u].route].package)
        _wish_care_to(w, u, w.routes[w.nodes[v].route].package)
        if take_out_pending(w):
            return w.state.pending
        roll_back(w, STEP)
    clear_pending(w)
    return 0
