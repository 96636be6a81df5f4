"""Inserts a unit: the most promising combinations are tried for real, and the best one stays."""

from operators.core.chance import uniform
from operators.core.journal import NOW, roll_back, save
from operators.core.objective import insertion_energy, recoverable
from operators.core.routes import attach, settle
from operators.encoding.layout import (
    EPSILON,
    INFINITY,
    MOST_COMBINATIONS,
    MOST_OPTIONS,
    QUICK,
    RIVAL,
    TRIAL,
)
from operators.encoding.week import Week
from operators.insertion.combinations import anchor_time, combine, keeps_promises, picked_start
from operators.insertion.shortlist import shortlist
from operators.runtime.compiling import inlined, kernel


@kernel
def _rank_among_rivals(w: Week, slot_index: int, start: float) -> float:
    """Decide, for each care that must not overlap this one, which of the two goes first."""
    slot = w.slots[slot_index]
    node, option = w.nodes[slot.visit], w.options[slot.options, slot.pick]
    lowest, highest = -INFINITY, INFINITY
    for index in range(node.first_link, node.end_link):
        link = w.links[index]
        rival = w.nodes[link.other]
        if link.kind != RIVAL or rival.start == -INFINITY:
            continue
        end, rival_end = start + link.ahead, rival.start + link.behind
        if rival.route == option.route:
            goes_first = rival.start > w.nodes[option.after].start
        elif end <= rival.start or rival_end > option.latest:
            goes_first = True
        elif start >= rival_end or end > rival.latest:
            goes_first = False
        else:
            goes_first = uniform(w) < 0.5
        if goes_first:
            highest = min(highest, rival.rank)
        else:
            lowest = max(lowest, rival.rank)
    if lowest == -INFINITY:
        return w.visits[slot.visit].midnight + start if highest == INFINITY else highest - 1
    return lowest + 1 if highest == INFINITY else (lowest + highest) / 2


@kernel
def _try(w: Week, slots: int, combination: int, ceiling: float) -> bool:
    """Apply a combination. If it fails, the week is as it was."""
    if not save(w, TRIAL):
        return False
    for index in range(slots):
        w.slots[index].pick = w.combinations[combination, index]
    anchor = anchor_time(w, slots)
    holds = w.rules.move_price > 0 and not w.state.loose and keeps_promises(w, slots, anchor)
    for index in range(slots):
        slot = w.slots[index]
        node = w.nodes[slot.visit]
        attach(w, slot.visit, w.options[slot.options, slot.pick].after)
        if node.end_link > node.first_link:
            node.rank = _rank_among_rivals(w, index, picked_start(w, index, anchor))
        if holds:
            node.low = max(node.low, w.visits[slot.visit].promised)
    if settle(w, ceiling):
        return True
    roll_back(w, TRIAL)
    return False


@inlined
def _shortlist_all(w: Week, slots: int, budget: float, effort: int) -> bool:
    for index in range(slots):
        slot = w.slots[index]
        visit = w.visits[slot.visit]
        is_copy = visit.lead != slot.visit and visit.row == w.visits[slot.visit - 1].row
        if is_copy and not w.state.guided:
            slot.options, slot.found = w.slots[index - 1].options, w.slots[index - 1].found
        else:
            size = w.tuning.options
            if effort != QUICK:
                size = MOST_OPTIONS
            elif slots > 1:
                size = min(w.tuning.joint_options * visit.copies, MOST_OPTIONS)
            elif w.nodes[slot.visit].end_link > w.nodes[slot.visit].first_link:
                size *= 2
            slot.options = index
            shortlist(w, index, size, budget, effort)
        if slot.found == 0:
            return False
        budget -= max(0.0, w.options[slot.options, 0].score)
    return True


@kernel
def list_combinations(w: Week, first: int, end: int, budget: float, effort: int) -> tuple[int, int]:
    """For the unserved visits in a span of one unit. Returns their number, and that of the ways."""
    slots = 0
    for v in range(first, end):
        if w.nodes[v].route < 0:
            w.slots[slots].visit = v
            slots += 1
    if slots == 0 or not _shortlist_all(w, slots, budget, effort):
        return slots, 0
    size = w.tuning.options + 1 if effort == QUICK else MOST_COMBINATIONS
    return slots, combine(w, slots, size, budget)


@kernel
def insert_visits(w: Week, first: int, end: int, budget: float, effort: int) -> bool:
    """Insert together the unserved visits in a span of one unit, for less energy than `budget`.

    What is saved by no longer leaving them out does not count.
    """
    slots, found = list_combinations(w, first, end, budget, effort)
    if found == 0:
        return slots == 0
    before, timing, best = insertion_energy(w), w.totals[NOW].timing, -1
    for index in range(slots):
        before -= w.state.cost_weight * w.visits[w.slots[index].visit].refund
    for index in range(found):
        if w.combination_bounds[index] >= budget:
            break
        if not _try(w, slots, index, timing + (budget + recoverable(w)) / w.state.cost_weight):
            continue
        added = insertion_energy(w) - before
        if added < budget:
            if index + 1 == found or added <= w.combination_bounds[index + 1] + EPSILON:
                return True
            best, budget = index, added
        roll_back(w, TRIAL)
    return best >= 0 and _try(w, slots, best, INFINITY)
