"""Changes. A *held* care keeps its people and days, and its times within the tolerance.

An *open* one is free of that, and counts as one change wherever it is. Holding a care only narrows
its visits' windows and rows of prices, so every operator keeps to it without knowing.
"""

from operators.core.choices import is_dormant
from operators.core.journal import NOW, roll_back, save, switch_hold, touch
from operators.core.routes import open_route, settle
from operators.core.timing import seed, seed_backward
from operators.core.windows import deadline, opening
from operators.encoding.layout import EPSILON, INFINITY, NOWHERE, START, TRIAL
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@inlined
def is_open(w: Week, v: int) -> bool:
    return w.is_open[w.visits[v].care]


@inlined
def keeps_hold(w: Week, v: int, r: int, start: float) -> bool:
    """Whether the visit is unchanged on that route at that time, or with NOWHERE left out."""
    hold = w.holds[v]
    if r == NOWHERE:
        return hold.package == NOWHERE
    is_timely = hold.open - EPSILON <= start <= hold.deadline + EPSILON
    return w.routes[r].package == hold.package and is_timely


@kernel
def is_all_out(w: Week, care: int) -> bool:
    for day in range(w.rules.days):
        if w.lead_of[day, care] >= 0 and w.nodes[w.lead_of[day, care]].route >= 0:
            return False
    return True


@kernel
def set_open(w: Week, care: int, wanted: bool) -> None:
    """An edit, which is then settled. To be held, its visits are out or with their own people."""
    if w.is_open[care] == wanted:
        return
    totals = w.totals[NOW]
    totals.changes += 1 if wanted else -1
    w.switched[totals.cares_logged] = care
    totals.cares_logged += 1
    switch_hold(w, care)
    for day in range(w.rules.days):
        lead = w.lead_of[day, care]
        for v in range(lead, lead + w.visits[lead].copies if lead >= 0 else lead):
            node = w.nodes[v]
            if node.route >= 0:
                open_route(w, node.route)
                seed(w, START, v)
                seed_backward(w, v)
            touch(w, v)
            node.low, node.high, node.quiet = opening(w, v), deadline(w, v), False


@kernel
def open_dropped(w: Week) -> bool:
    """A held care that has lost a pending visit is changed too. On False the caller rolls back."""
    before = w.totals[NOW].changes
    for index in range(w.state.pending):
        unit = w.units[w.pending[index]]
        for v in range(unit.first, unit.end):
            if w.nodes[v].route < 0 and w.holds[v].package != NOWHERE:
                set_open(w, w.visits[v].care, True)
    return w.totals[NOW].changes == before or settle(w, INFINITY)


@kernel
def _set_unit(w: Week, unit: int, wanted: bool) -> bool:
    if not save(w, TRIAL):
        return False
    for v in range(w.units[unit].first, w.units[unit].end):
        set_open(w, w.visits[v].care, wanted)
    if settle(w, INFINITY):
        return True
    roll_back(w, TRIAL)
    return False


@kernel
def open_unit(w: Week, unit: int) -> bool:
    """Open the cares of an unserved unit that is due. True if all of them were held before."""
    record, was_held = w.units[unit], True
    if is_dormant(w, unit) or (record.optional and w.holds[record.first].package == NOWHERE):
        return False
    for v in range(record.first, record.end):
        was_held &= not is_open(w, v)
    return _set_unit(w, unit, True) and was_held


@kernel
def hold_unit(w: Week, unit: int) -> None:
    """Undo `open_unit` where it was in vain, if the starting plan did without the unit too."""
    record = w.units[unit]
    for v in range(record.first, record.end):
        if w.nodes[v].route >= 0 or w.holds[v].package != NOWHERE:
            return
    if not record.may_move:
        _set_unit(w, unit, False)
