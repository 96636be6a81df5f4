"""A visit's own limits on its start, in the one of its windows that it is in."""

from operators.core.journal import touch
from operators.encoding.layout import EPSILON, NOWHERE
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@inlined
def opening(w: Week, v: int) -> float:
    visit = w.visits[v]
    if visit.first_window == NOWHERE:
        return visit.open
    return max(visit.open, w.windows[visit.first_window + w.nodes[v].window].open)


@inlined
def deadline(w: Week, v: int) -> float:
    visit = w.visits[v]
    if visit.first_window == NOWHERE:
        return visit.deadline
    return min(visit.deadline, w.windows[visit.first_window + w.nodes[v].window].deadline)


@kernel
def choose_window(w: Week, v: int, window: int) -> None:
    """For a visit that is off the clock."""
    if w.visits[v].first_window != NOWHERE:
        touch(w, v)
        node = w.nodes[v]
        node.window = window
        node.low, node.high = opening(w, v), deadline(w, v)
        node.close = w.windows[w.visits[v].first_window + window].close


@inlined
def window_at(w: Week, v: int, start: float) -> int:
    """The last window that has opened by then, or else the first."""
    visit = w.visits[v]
    window = w.units[visit.unit].windows - 1
    while window > 0 and w.windows[visit.first_window + window].open > start + EPSILON:
        window -= 1
    return window
