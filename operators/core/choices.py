"""Whether a unit is due and may be served: chosen days, and cares that need another."""

from operators.core.journal import touch
from operators.core.shifts import is_among
from operators.encoding.layout import NOWHERE, Genome
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@inlined
def is_served(w: Week, unit: int) -> bool:
    return w.nodes[w.units[unit].first].route >= 0


@inlined
def is_dormant(w: Week, unit: int) -> bool:
    return w.nodes[w.units[unit].first].dormant


@kernel
def move_to_day(w: Week, unit: int, other: int) -> None:
    """Make a dormant unit due in place of an unserved one of the same care."""
    given_up, taken = w.units[unit].first, w.units[other].first
    touch(w, given_up)
    touch(w, taken)
    w.nodes[given_up].dormant = True
    w.nodes[taken].dormant = False


@kernel
def take_day_from(w: Week, donor: Genome, unit: int) -> None:
    """Wake a dormant unit that the donor serves, in place of one that it does not."""
    record = w.units[unit]
    if not is_dormant(w, unit) or donor[record.first].next == NOWHERE:
        return
    for index in range(record.choice_first, record.choice_end):
        other = w.choices[index]
        is_free = w.units[other].may_move and not (is_dormant(w, other) or is_served(w, other))
        if is_free and donor[w.units[other].first].next == NOWHERE:
            move_to_day(w, other, unit)
            return


@inlined
def day_of(w: Week, unit: int) -> int:
    return w.visits[w.units[unit].first].day


@kernel
def visit_on_any_day(w: Week, care: int, first_day: int) -> int:
    """The care's first served visit from that day on, round the week; or NOWHERE."""
    for turn in range(w.rules.days):
        v = w.lead_of[(first_day + turn) % w.rules.days, care]
        if v >= 0 and w.nodes[v].route >= 0:
            return v
    return NOWHERE


@kernel
def days_taken(w: Week, unit: int) -> int:
    """A bit for each chosen day on which the unit's care is served or pinned."""
    days = 0
    for index in range(w.units[unit].choice_first, w.units[unit].choice_end):
        other = w.choices[index]
        if is_served(w, other) or not w.units[other].may_move:
            days |= 1 << day_of(w, other)
    return days


@kernel
def may_be_served(w: Week, unit: int) -> bool:
    """Whether the visits that it needs are made, and its day goes with its care's others."""
    record = w.units[unit]
    for v in range(record.first, record.end):
        needed = w.visits[v].needs
        if needed >= 0 and w.nodes[needed].route < 0:
            return False
    return not is_among(days_taken(w, unit) | 1 << day_of(w, unit), record.barred)


@inlined
def missing_weight(w: Week, unit: int) -> float:
    weight = 0.0
    for v in range(w.units[unit].first, w.units[unit].end):
        if w.nodes[v].route < 0:
            weight += w.visits[v].weight
    return 0.0 if is_dormant(w, unit) else weight
