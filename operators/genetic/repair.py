"""The repair heuristic: whatever an operator took out goes back where the rules allow."""

from operators.core.chance import below, uniform
from operators.core.choices import missing_weight
from operators.core.holding import hold_unit, open_unit
from operators.core.journal import NOW, commit
from operators.core.routes import detach_unit, settle
from operators.encoding.layout import DESPERATE, INFINITY, QUICK, THOROUGH
from operators.encoding.week import Week
from operators.insertion.choosing import insert_unit
from operators.insertion.placing import insert_visits
from operators.runtime.compiling import entry, inlined, kernel

_PATIENCE = 30  # steps that fail to serve a unit, before it may go to any route


@inlined
def clear_pending(w: Week) -> None:
    w.state.pending = 0
    w.state.batch += 1


@kernel
def add_pending(w: Week, first: int, key: float) -> None:
    """Note a unit for taking out and putting back, with any that may need it.

    Lower keys go back first, once sorted.
    """
    record = w.units[first]
    for unit in range(first, record.job_end if record.chained else first + 1):
        if w.pending_batch[unit] != w.state.batch and not w.units[unit].locked:
            w.pending_batch[unit] = w.state.batch
            w.pending[w.state.pending], w.pending_keys[w.state.pending] = unit, key
            w.state.pending += 1


@kernel
def add_job(w: Week, unit: int, key: float) -> None:
    """Note a unit's job, usually outward from its largest unit, which is the hardest to place."""
    first, end = w.units[unit].job_first, w.units[unit].job_end
    anchor = first
    if end - first > 1 and not w.units[unit].chained and uniform(w) < w.tuning.anchor_share:
        for member in range(first + 1, end):
            if (
                w.units[member].end - w.units[member].first
                > w.units[anchor].end - w.units[anchor].first
            ):
                anchor = member
    for member in range(anchor, end):
        add_pending(w, member, key)
    for member in range(anchor - 1, first - 1, -1):
        add_pending(w, member, key)


@kernel
def add_patient(w: Week, patient: int, key: float) -> None:
    """Note a patient's whole week, from a random day on: the first day picks the faces."""
    record = w.patients[patient]
    count = record.end_unit - record.first_unit
    offset = below(w, count)
    for index in range(count):
        unit = w.patient_units[record.first_unit + (offset + index) % count]
        if w.pending_batch[unit] != w.state.batch and not w.units[unit].locked:
            add_job(w, unit, key)


@kernel
def add_care(w: Week, care: int, first_day: int, key: float) -> None:
    """Note a care on all of its days, from one of them on."""
    for turn in range(w.rules.days):
        lead = w.lead_of[(first_day + turn) % w.rules.days, care]
        if lead >= 0 and w.units[w.visits[lead].unit].tight:
            add_job(w, w.visits[lead].unit, key)
        elif lead >= 0:
            add_pending(w, w.visits[lead].unit, key)


@kernel
def sort_pending(w: Week) -> None:
    """A stable insertion sort: a ruin is short."""
    for index in range(1, w.state.pending):
        unit, key, position = w.pending[index], w.pending_keys[index], index
        while position > 0 and w.pending_keys[position - 1] > key:
            w.pending[position] = w.pending[position - 1]
            w.pending_keys[position] = w.pending_keys[position - 1]
            position -= 1
        w.pending[position], w.pending_keys[position] = unit, key


@kernel
def take_out_pending(w: Week) -> bool:
    """False if the rest breaks a rule, as it can where a visit was a shortcut."""
    for index in range(w.state.pending):
        detach_unit(w, w.pending[index])
    return settle(w, INFINITY)


@kernel
def insist(w: Week, unit: int) -> None:
    """Serve as much of a unit as can be served, at any cost.

    Early in a large search that stops short of far-off routes: the drive there would use up the
    room that their own patients need, and nearby room is still being made.
    """
    first, end = w.units[unit].first, w.units[unit].end
    opened = w.rules.holds and open_unit(w, unit)
    hopeful, w.state.hopeful = w.state.hopeful, w.rules.breaks
    row = w.visits[first].row
    waits = w.tuning.insistent and w.able_spans[row + 1] - w.able_spans[row] > w.tuning.scan_all
    effort = THOROUGH if waits and w.absences[unit] < _PATIENCE else DESPERATE
    placed = insert_unit(w, unit, INFINITY, THOROUGH)
    placed = placed or (effort == DESPERATE and insert_unit(w, unit, INFINITY, effort))
    if not placed and not w.units[unit].whole:
        backward = below(w, 2)
        for index in range(end - first):
            v = end - 1 - index if backward else first + index
            if w.visits[v].lead == v:
                insert_visits(w, v, v + w.visits[v].copies, INFINITY, effort)
    w.state.hopeful = hopeful
    if opened and not placed:
        hold_unit(w, unit)


@kernel
def pool_pending(w: Week) -> None:
    """Remember the pending units that stayed out, so that later steps come back to them."""
    if w.totals[NOW].missing == 0:
        return
    for index in range(w.state.pending):
        unit = w.pending[index]
        if not w.is_pooled[unit] and missing_weight(w, unit) > 0:
            w.is_pooled[unit] = True
            w.pool[w.state.pool] = unit
            w.state.pool += 1


@entry
def repair(w: Week, wished: int) -> None:
    """Put the pending units back and commit.

    The first `wished` of them go where their wishes say, if that fits. The rest go to their best
    places.
    """
    commit(w)
    for turn in range(wished + w.state.pending):
        w.state.guided = turn < wished
        unit = w.pending[turn if turn < wished else turn - wished]
        placed = insert_unit(w, unit, INFINITY, QUICK)
        if not placed and turn >= wished:
            insist(w, unit)
        commit(w)
    w.state.guided = False
    pool_pending(w)
