"""Keeps every node's three times true after an edit, touching only the nodes that it affects.

Routes and links form one graph of "starts at least this long after". START is the longest path
to a node. LATEST and CALM are longest paths in the reversed graph, with times negated, so one
routine serves all three. An edit names the nodes whose support it changed as *seeds*.
"""

import numpy as np

from operators.core.journal import NOW, touch
from operators.core.shifts import is_out
from operators.encoding.layout import CALM, DUTY, EPSILON, INFINITY, LATEST, RIVAL, START, Node
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

PROMISE_TOLERANCE = 0.01
_NOISE = 1e-9


@inlined
def seed(w: Week, label: int, v: int) -> None:
    if not w.is_seed[label, v]:
        w.is_seed[label, v] = True
        w.seeds[label, w.seed_counts[label]] = v
        w.seed_counts[label] += 1


@inlined
def seed_backward(w: Week, v: int) -> None:
    if w.rules.deadlines:
        seed(w, LATEST, v)
    if w.rules.soft:
        seed(w, CALM, v)


@kernel
def seed_with_links(w: Week, v: int) -> None:
    """For a node whose links begin or cease to bind."""
    seed(w, START, v)
    seed_backward(w, v)
    node = w.nodes[v]
    for index in range(node.first_link, node.end_link):
        other = w.links[index].other
        if w.nodes[other].route >= 0:
            seed(w, START, other)
            seed_backward(w, other)


@inlined
def on_the_grid(w: Week, v: int, time: float) -> float:
    """A visit's time, rounded up to the next start that the step allows."""
    step = w.rules.step
    if step == 0 or v >= w.rules.visits:
        return time
    return np.ceil(time / step - EPSILON) * step


@inlined
def is_moved(promised: float, start: float) -> bool:
    return promised >= 0 and start > -INFINITY and abs(start - promised) > PROMISE_TOLERANCE


@kernel
def _reprice(w: Week, v: int, old: float, new: float) -> None:
    visit, totals, close = w.visits[v], w.totals[NOW], w.nodes[v].close
    totals.timing += w.rules.move_price * (
        int(is_moved(visit.promised, new)) - int(is_moved(visit.promised, old))
    )
    was_late, late = max(0.0, old - close), max(0.0, new - close)
    if was_late == late:
        return
    totals.timing += visit.late_price * (late - was_late)
    seed(w, CALM, v)
    worst = totals.worst[visit.day]
    if late >= worst:
        totals.worst_sum += late - worst
        totals.worst[visit.day] = late
        totals.stale_days &= ~(1 << visit.day)
    elif was_late >= worst:
        totals.stale_days |= 1 << visit.day


@inlined
def set_start(w: Week, v: int, start: float) -> None:
    """A start of minus infinity takes the visit off the clock."""
    node = w.nodes[v]
    if max(start, node.start) > node.close or w.rules.move_price > 0:
        _reprice(w, v, node.start, start)
    node.start = start


@kernel
def _find_worst_lateness(w: Week) -> None:
    totals = w.totals[NOW]
    for day in range(w.rules.days):
        if totals.stale_days >> day & 1:
            worst = 0.0
            for v in range(w.day_spans[day], w.day_spans[day + 1]):
                worst = max(worst, w.nodes[v].start - w.nodes[v].close)
            totals.worst_sum += worst - totals.worst[day]
            totals.worst[day] = worst
    totals.stale_days = 0


@inlined
def _time(node: Node, label: int) -> float:
    return node.start if label == START else -node.latest if label == LATEST else -node.calm


@inlined
def _own_bound(node: Node, label: int) -> float:
    if label == START:
        return node.low
    return -node.high if label == LATEST else -max(node.close, node.start)


@inlined
def _set_time(w: Week, v: int, label: int, time: float) -> None:
    touch(w, v)
    if label == START:
        set_start(w, v, time)
    elif label == LATEST:
        w.nodes[v].latest = -time
    else:
        w.nodes[v].calm = -time


@inlined
def _along_route(w: Week, v: int, forward: bool) -> tuple[int, float]:
    """The next node that way and the lag to it. A depot leads to itself, with no lag at all."""
    node = w.nodes[v]
    x = node.next if forward else node.prev
    if x == v:
        return x, -INFINITY
    return x, node.lag if forward else w.nodes[x].lag


@inlined
def _along_leash(w: Week, v: int, forward: bool) -> tuple[int, float]:
    """The one link that moves: from a break, or the end of a short route, back to its head."""
    route = w.routes[w.nodes[v].route]
    if forward and v == route.leashed:
        return route.head, route.leash
    if not forward and v == route.head and route.leashed >= 0:
        return np.uint32(route.leashed), route.leash  # type: ignore[return-value]
    return route.head, -INFINITY


@inlined
def _along_link(w: Week, v: int, index: int, forward: bool) -> tuple[int, float]:
    """The linked node and the lag to it, which is minus infinity if the link does not bind.

    The index before a node's first link stands for its route's leash.
    """
    node = w.nodes[v]
    if index < node.first_link:
        return _along_leash(w, v, forward)
    link = w.links[index]
    other = w.nodes[link.other]
    if other.route < 0:
        return link.other, -INFINITY
    if link.kind == RIVAL and (node.rank > other.rank if forward else node.rank < other.rank):
        return link.other, -INFINITY
    if link.kind == DUTY and not (is_out(w.routes[node.route]) and is_out(w.routes[other.route])):
        return link.other, -INFINITY
    return link.other, link.ahead if forward else link.behind


@inlined
def _doubt(w: Week, label: int, x: int, support: float) -> None:
    node = w.nodes[x]
    time = _time(node, label)
    if time <= support + w.rules.step + EPSILON and time > _own_bound(node, label):
        seed(w, label, x)


@inlined
def seed_linked(w: Week, v: int) -> None:
    """For a visit that is about to leave: the linked ones whose times rest on it. Few do."""
    node = w.nodes[v]
    for index in range(node.first_link, node.end_link):
        x, lag = _along_link(w, v, index, True)
        _doubt(w, START, x, node.start + lag)
        x, lag = _along_link(w, v, index, False)
        if w.rules.deadlines:
            _doubt(w, LATEST, x, lag - node.latest)
        if w.rules.soft:
            _doubt(w, CALM, x, lag - node.calm)


@inlined
def _reset_seeds(w: Week, label: int) -> None:
    """Add to the seeds every node whose time rests on one, and drop them to their own bounds."""
    forward, done = label == START, 0
    while done < w.seed_counts[label]:
        v = w.seeds[label, done]
        done += 1
        node = w.nodes[v]
        time = _time(node, label)
        if time == -INFINITY:
            continue  # just attached, or detached
        x, lag = _along_route(w, v, forward)
        while _time(w.nodes[x], label) == -INFINITY and x < w.rules.visits:
            x, further = _along_route(w, x, forward)  # what rested on v is now beyond a newcomer
            lag += further
        _doubt(w, label, x, time + lag)
        for index in range(node.first_link - w.rules.leashes, node.end_link):
            x, lag = _along_link(w, v, index, forward)
            _doubt(w, label, x, time + lag)
    for index in range(done):
        v = w.seeds[label, index]
        if w.nodes[v].route >= 0:
            _set_time(w, v, label, on_the_grid(w, v, _own_bound(w.nodes[v], label)))


@inlined
def _pull(w: Week, v: int, label: int) -> None:
    node, backward = w.nodes[v], label != START
    x, lag = _along_route(w, v, backward)
    time = _time(w.nodes[x], label) + lag
    for index in range(node.first_link - w.rules.leashes, node.end_link):
        x, lag = _along_link(w, v, index, backward)
        time = max(time, _time(w.nodes[x], label) + lag)
    if time > _time(node, label):
        _set_time(w, v, label, on_the_grid(w, v, time))


@inlined
def _push(w: Week, label: int, x: int, time: float, end: int) -> int:
    """Raise a node's time and queue it. Returns the new end of the circular queue."""
    time = on_the_grid(w, x, time)
    if time <= _time(w.nodes[x], label) + _NOISE:
        return end
    _set_time(w, x, label, time)
    if w.is_seed[label, x]:
        return end
    w.is_seed[label, x] = True
    w.seeds[label, end] = x
    return end + 1 if end + 1 < w.seeds.shape[1] else 0


@inlined
def _retime(w: Week, label: int, ceiling: float, patience: int) -> bool:
    _reset_seeds(w, label)
    forward, totals = label == START, w.totals[NOW]
    front, end = 0, w.seed_counts[label]
    w.seed_counts[label] = 0
    for index in range(end):
        if w.nodes[w.seeds[label, index]].route >= 0:
            _pull(w, w.seeds[label, index], label)
    feasible, pushes = True, 0
    while front != end:
        v = w.seeds[label, front]
        front = front + 1 if front + 1 < w.seeds.shape[1] else 0
        w.is_seed[label, v] = False
        node = w.nodes[v]
        if not feasible or node.route < 0:
            continue  # the rest of the queue is only emptied
        time = _time(node, label)
        if forward:
            pushes += 1
            # Pushes that go on and on among the same few nodes are going round a cycle.
            endless = pushes > patience * (8 + totals.nodes_logged)
            feasible = time <= node.high + EPSILON and totals.timing <= ceiling and not endless
        x, lag = _along_route(w, v, forward)
        end = _push(w, label, x, time + lag, end)
        for index in range(node.first_link - w.rules.leashes, node.end_link):
            x, lag = _along_link(w, v, index, forward)
            end = _push(w, label, x, time + lag, end)
    return feasible


@kernel
def retime(w: Week, ceiling: float, patience: int) -> bool:
    """False if no schedule exists, or if its price is above the ceiling. Roll back then."""
    if not _retime(w, START, ceiling, patience):
        return False
    if w.totals[NOW].stale_days:
        _find_worst_lateness(w)
    if w.rules.deadlines:
        _retime(w, LATEST, INFINITY, 0)
    if w.rules.soft:
        _retime(w, CALM, INFINITY, 0)
    return True


PATIENCE = 6
"""Pushes for each node touched, after which an edit counts as a cycle."""
