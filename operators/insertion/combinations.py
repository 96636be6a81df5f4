"""Picks one option for each visit of a unit, so that together they fit and cost least."""

from operators.core.faces import is_new_face
from operators.core.pay import wage_on
from operators.core.timing import PROMISE_TOLERANCE
from operators.encoding.layout import EPSILON, INFINITY
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

_MOST_TRIES = 4000


@inlined
def anchor_time(w: Week, slots: int) -> float:
    """The soonest start of the unit's first visit that the picks allow."""
    anchor = -INFINITY
    for index in range(slots):
        slot = w.slots[index]
        anchor = max(anchor, w.options[slot.options, slot.pick].soonest - w.visits[slot.visit].most)
    return anchor


@inlined
def picked_start(w: Week, index: int, anchor: float) -> float:
    slot = w.slots[index]
    return max(w.options[slot.options, slot.pick].soonest, anchor + w.visits[slot.visit].least)


@kernel
def keeps_promises(w: Week, slots: int, anchor: float) -> bool:
    for index in range(slots):
        slot = w.slots[index]
        promised, latest = w.visits[slot.visit].promised, w.options[slot.options, slot.pick].latest
        too_soon = promised < picked_start(w, index, anchor) - PROMISE_TOLERANCE
        if promised >= 0 and (too_soon or promised > latest + EPSILON):
            return False
    return True


@inlined
def _clashes(w: Week, last: int) -> bool:
    """Whether the last pick shares a package with an earlier one, or breaks continuity."""
    slot = w.slots[last]
    r, patient = w.options[slot.options, slot.pick].route, w.visits[slot.visit].patient
    package = w.routes[r].package
    is_new = is_new_face(w, patient, package)
    faces = w.face_counts[patient] + 1
    for index in range(last):
        earlier = w.slots[index]
        colleague = w.routes[w.options[earlier.options, earlier.pick].route].package
        if colleague == package:
            return True
        if is_new and w.visits[earlier.visit].patient == patient:
            faces += is_new_face(w, patient, colleague)
            if w.packages[colleague].team_first != w.packages[package].team_first:
                return True
    return is_new and faces > w.patients[patient].limit


@inlined
def _cost_of_meeting(w: Week, slots: int, anchor: float) -> float:
    """The waiting that the picked routes add by having to be there at the same time."""
    last, cost = INFINITY, 0.0
    for index in range(slots):
        slot = w.slots[index]
        last = min(last, w.options[slot.options, slot.pick].latest - w.visits[slot.visit].least)
    for index in range(slots):
        slot = w.slots[index]
        option = w.options[slot.options, slot.pick]
        back = max(option.back, picked_start(w, index, anchor) + option.lead_out)
        leave = min(option.leave, last + w.visits[slot.visit].most - option.lead_in)
        waiting = max(0.0, back - leave - option.span)
        cost += wage_on(w, option.route) * min(waiting, option.paid_wait)
        cost += w.rules.waiting_price * waiting
    return w.state.cost_weight * cost


@inlined
def _bound(w: Week, slots: int) -> float:
    anchor, bound = anchor_time(w, slots), 0.0
    for index in range(slots):
        slot = w.slots[index]
        option, start = w.options[slot.options, slot.pick], picked_start(w, index, anchor)
        if start > option.latest + EPSILON:
            return INFINITY
        late = w.visits[slot.visit].late_price * max(0.0, start - w.nodes[slot.visit].close)
        pushed = w.rules.late_price * max(0.0, start - option.calm)
        bound += option.price + w.state.cost_weight * (late + pushed)
    if w.rules.timed and slots > 1:
        bound += _cost_of_meeting(w, slots, anchor)
    if w.rules.move_price > 0 and not keeps_promises(w, slots, anchor):
        bound += w.state.cost_weight * w.rules.move_price
    return bound


@inlined
def _keep(w: Week, slots: int, bound: float, position: int) -> None:
    while position > 0 and w.combination_bounds[position - 1] > bound:
        w.combination_bounds[position] = w.combination_bounds[position - 1]
        for index in range(slots):
            w.combinations[position, index] = w.combinations[position - 1, index]
        position -= 1
    w.combination_bounds[position] = bound
    for index in range(slots):
        w.combinations[position, index] = w.slots[index].pick


@kernel
def combine(w: Week, slots: int, size: int, cutoff: float) -> int:
    """Fill `combinations`, best first, by branch and bound. Returns their number."""
    rest = 0.0
    for index in range(slots - 1, -1, -1):
        w.slots[index].rest = rest
        rest += w.options[w.slots[index].options, 0].score
    found, depth = 0, 0
    w.slots[0].pick, w.slots[0].spent = -1, 0.0
    for _ in range(_MOST_TRIES):
        slot = w.slots[depth]
        slot.pick += 1
        spent = INFINITY
        if slot.pick < slot.found:
            spent = slot.spent + w.options[slot.options, slot.pick].score
        if spent + slot.rest >= cutoff:
            if depth == 0:
                break
            depth -= 1
            continue
        bound = _bound(w, depth + 1)
        if bound + slot.rest >= cutoff or _clashes(w, depth):
            continue
        if depth + 1 < slots:
            depth += 1
            deeper = w.slots[depth]
            deeper.pick = slot.pick if deeper.options == slot.options else -1
            deeper.spent = spent
            continue
        _keep(w, slots, bound, min(found, size - 1))
        found = min(found + 1, size)
        if found == size:
            cutoff = w.combination_bounds[size - 1]
    return found
