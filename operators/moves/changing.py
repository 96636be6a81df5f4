"""Chooses what a step takes out where changes count: cares to open, to move again and to hold.

A held visit would only go back where it was, so such a step takes out little else.
"""

import math

from operators.core.chance import below, uniform
from operators.core.holding import is_all_out, is_open, set_open
from operators.core.journal import NOW
from operators.core.routes import detach_unit, settle
from operators.core.shifts import routes_of
from operators.encoding.layout import INFINITY, NOWHERE
from operators.encoding.week import Week
from operators.genetic.repair import sort_pending
from operators.moves.ruin import CARE_WEEK, PATIENT_WEEK, add_visit
from operators.runtime.compiling import inlined, kernel

_DRAWS = 40
_STEEPEST, _LEAST_PRICE = 5.0, 0.01
_FIRST = -1.0
_IN_THE_WAY = 45.0  # minutes between a visit's old place and another visit


@inlined
def _is_served(w: Week, v: int) -> bool:
    return 0 <= v < w.rules.visits and w.nodes[v].route >= 0


@inlined
def _may_be_held(w: Week, v: int) -> bool:
    """Whether its care is open, and not for the sake of a visit that is still to be served."""
    return is_open(w, v) and (_is_served(w, v) or w.units[w.visits[v].unit].optional)


@inlined
def _is_pending(w: Week, v: int) -> bool:
    return w.pending_batch[w.visits[v].unit] == w.state.batch


@inlined
def _room_around(w: Week, v: int) -> float:
    """Minutes of driving and of certain waiting on both sides of a served visit."""
    node = w.nodes[v]
    before, after = w.nodes[node.prev], w.nodes[node.next]
    waits = max(0.0, node.start - before.latest - before.lag)
    waits += max(0.0, after.start - node.latest - node.lag)
    return before.drive + node.drive + waits


@kernel
def draw_centre(w: Week) -> int:
    """A visit of an open care, or one around which time is wasted."""
    v = w.movable[below(w, w.state.movable)]
    if uniform(w) < w.tuning.open_centres:
        for _ in range(_DRAWS):
            if _may_be_held(w, v):
                break
            v = w.movable[below(w, w.state.movable)]
        return v
    for _ in range(below(w, w.tuning.waste_draws)):
        u = w.movable[below(w, w.state.movable)]
        if _is_served(w, u) and (not _is_served(w, v) or _room_around(w, u) > _room_around(w, v)):
            v = u
    return v


@kernel
def _neighbour(w: Week, v: int) -> int:
    """On the same day: the stop before or after, another care of the patient, or one nearby."""
    visit, node, kind = w.visits[v], w.nodes[v], uniform(w)
    if kind < w.tuning.along_route and node.route >= 0:
        return node.next if uniform(w) < 0.5 else node.prev
    if uniform(w) < w.tuning.scatter_share:
        return w.movable[below(w, w.state.movable)]
    reach = min(w.near.shape[1], w.tuning.neighbours)
    return w.lead_of[visit.day, w.near[visit.care, int(uniform(w) ** 2 * reach)]]


@kernel
def _add_to_open(w: Week, v: int, reach: int) -> None:
    if not w.units[w.visits[v].unit].locked:
        add_visit(w, v, reach, uniform(w))
        set_open(w, w.visits[v].care, True)


@kernel
def _add_to_hold(w: Week, v: int) -> None:
    care = w.visits[v].care
    if w.is_closing[care] or w.units[w.visits[v].unit].locked:
        return
    w.is_closing[care] = w.state.eager = True  # a held care is served even if that does not pay
    add_visit(w, v, CARE_WEEK, _FIRST)


@kernel
def _clear_old_place(w: Week, v: int) -> None:
    """Note the open cares that have come to where the starting plan has this visit."""
    hold, visit = w.holds[v], w.visits[v]
    first, end = routes_of(w, hold.package, visit.day)
    for r in range(first, end):
        u = w.nodes[w.routes[r].head].next
        while u < w.rules.visits:
            node = w.nodes[u]
            is_near = node.start < hold.deadline + visit.duration + _IN_THE_WAY
            is_near &= node.latest + node.busy > hold.open - _IN_THE_WAY
            if is_near and is_open(w, u) and not _is_pending(w, u):
                if uniform(w) < w.tuning.hold_on:
                    _add_to_hold(w, u)
                else:
                    add_visit(w, u, CARE_WEEK, uniform(w))
            u = node.next


@kernel
def _add_cares(w: Week, v: int, reach: int) -> None:
    """The centre, and then neighbours of what is noted already."""
    tuning = w.tuning
    if _may_be_held(w, v) and uniform(w) < tuning.hold_share:
        _add_to_hold(w, v)
    else:
        _add_to_open(w, v, reach)
    while w.state.pending > 0 and uniform(w) < tuning.open_more:
        u = _neighbour(w, w.units[w.pending[below(w, w.state.pending)]].first)
        if 0 <= u < w.rules.visits and not w.is_closing[w.visits[u].care]:
            if not is_open(w, u) and uniform(w) < tuning.shuffle_share:
                add_visit(w, u, reach, uniform(w))
            else:
                _add_to_open(w, u, reach)
    for _ in range(below(w, tuning.open_looks) if w.state.pending > 0 else 0):
        u = _neighbour(w, w.units[w.pending[below(w, w.state.pending)]].first)
        if _is_served(w, u) and is_open(w, u):
            if uniform(w) < tuning.hold_others:
                _add_to_hold(w, u)
            else:
                add_visit(w, u, reach, uniform(w))


@kernel
def ruin_changes(w: Week, v: int, reach: int) -> bool:
    """Take units out, and leave them pending. False if the rest breaks a rule."""
    _add_cares(w, v, CARE_WEEK if reach == PATIENT_WEEK else reach)
    index = 0
    while index < w.state.pending:  # the list grows on the way
        unit = w.units[w.pending[index]]
        for u in range(unit.first, unit.end):
            if w.is_closing[w.visits[u].care] and w.holds[u].package != NOWHERE:
                _clear_old_place(w, u)
        index += 1
    for index in range(w.state.pending):
        detach_unit(w, w.pending[index])
        if w.is_closing[w.visits[w.units[w.pending[index]].first].care]:
            w.pending_keys[index] = _FIRST
    for index in range(w.state.pending):
        unit = w.units[w.pending[index]]
        for u in range(unit.first, unit.end):
            if w.is_closing[w.visits[u].care]:
                w.is_closing[w.visits[u].care] = False
                set_open(w, w.visits[u].care, not is_all_out(w, w.visits[u].care))
    sort_pending(w)
    return settle(w, INFINITY)


@inlined
def steer_changes(w: Week) -> None:
    """Keep the search near its limit on changes.

    A change costs more the further the week is over it, around a price that slowly follows.
    """
    state, tuning = w.state, w.tuning
    if state.most_changes < INFINITY:
        excess = w.totals[NOW].changes - state.most_changes
        excess = max(excess * tuning.change_stiffness / math.sqrt(1 + state.most_changes), -1.0)
        state.change_guide = state.change_price * math.exp(min(excess, _STEEPEST))
        state.change_price *= 1 + tuning.change_pace * min(excess, 1.0)
        state.change_price = max(state.change_price, _LEAST_PRICE)
