"""Whether a unit is due and may be served: chosen days, and cares that need another."""

from operators.core.journal import touch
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
def may_be_served(w: Week, unit: int) -> bool:
    """Whether the visits that it needs are made, and its care's other days are far enough off."""
    record = w.units[unit]
    for v in range(record.first, record.end):
        needed = w.visits[v].needs
        if needed >= 0 and w.nodes[needed].route < 0:
            return False
    midnight = w.visits[record.first].midnight
    for index in range(record.choice_first, record.choice_end):
        other = w.choices[index]
        counts = is_served(w, other) or not w.units[other].may_move
        apart = abs(w.visits[w.units[other].first].midnight - midnight)
        if other != unit and counts and apart < record.minutes_apart:
            return False
    return True


@inlined
def missing_weight(w: Week, unit: int) -> float:
    weight = 0.0
    for v in range(w.units[unit].first, w.units[unit].end):
        if w.nodes[v].route < 0:
            weight += w.visits[v].weight
    return 0.0 if is_dormant(w, unit) else weight
