"""A visit's own limits on its start, in the one of its windows that it is in."""

from instances.model.plan import TOLERANCE
from operators.core.journal import touch
from operators.encoding.layout import NOWHERE, Genome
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


@kernel
def window_in(w: Week, v: int, genome: Genome) -> int:
    """The last of its unit's windows that has opened for all of them, or else the first."""
    unit = w.units[w.visits[v].unit]
    window = unit.windows - 1
    for u in range(unit.first, unit.end if window else unit.first):
        first, gene = w.visits[u].first_window, genome[u]
        while window and gene.next >= 0 and w.windows[first + window].open > gene.start + TOLERANCE:
            window -= 1
    return window
