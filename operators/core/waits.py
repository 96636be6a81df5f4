"""The waiting that a route cannot avoid, and the least of it that is paid.

Less its offset along the route, a visit's start is a level, and waiting is a rise in level. Once a
wait is past its paid minutes, it can go on for nothing, up to the next visit's latest start. That
plateau spares later visits their waits. Where to make plateaus is a small dynamic programme.
"""

from operators.core.timing import on_the_grid
from operators.encoding.layout import EPSILON
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@kernel
def forced_waiting(w: Week, r: int) -> float:
    """The minutes that a route with no break waits for cares that follow others of its own."""
    v, offset, forced = w.nodes[w.routes[r].head].next, 0.0, 0.0
    while v < w.rules.visits:
        visit, node = w.visits[v], w.nodes[v]
        for seat in range(w.visits[visit.follows].copies if visit.follows >= 0 else 0):
            earlier = visit.follows + seat
            if w.nodes[earlier].route == r:  # if it is not earlier, retiming fails anyway
                wait = max(0.0, w.offsets[earlier] + on_the_grid(w, v, visit.follows_by) - offset)
                offset, forced = offset + wait, forced + wait
        w.offsets[v] = offset
        offset, v = offset + on_the_grid(w, v, node.busy + node.drive), node.next
    return forced


@inlined
def _sure_wait(w: Week, r: int, v: int) -> float:
    """After node v, at any times: the buffer, and what the step adds."""
    node = w.nodes[v]
    rest = w.shifts[r].break_minutes if w.routes[r].pause == v else 0.0
    return on_the_grid(w, v, node.lag) - w.visits[v].duration - node.drive - rest


@kernel
def waits_between_visits(w: Week, r: int, v: int, begin: float) -> tuple[float, float]:
    """All their minutes, and those that are paid, from node v on, which starts at `begin`."""
    limit = w.shifts[r].paid_wait
    w.plateaus[0].paid, w.plateaus[0].level = 0.0, begin
    count, level, offset, rises_paid, sure, sure_paid = 1, begin, 0.0, 0.0, 0.0, 0.0
    while w.nodes[v].next < w.rules.visits:
        wait, offset = _sure_wait(w, r, v), offset + on_the_grid(w, v, w.nodes[v].lag)
        sure, sure_paid, v = sure + wait, sure_paid + min(wait, limit), w.nodes[v].next
        node = w.nodes[v]
        if node.start - offset > level + EPSILON:
            level, rises_paid = node.start - offset, rises_paid + max(0.0, limit - wait)
            w.plateaus[count].paid = rises_paid
            w.plateaus[count].level = min(node.latest, node.calm) - offset
            for index in range(count):
                plateau = w.plateaus[index]
                rises_paid = min(rises_paid, plateau.paid + max(0.0, level - plateau.level))
            count += 1
    return sure + level - begin, sure_paid + rises_paid
