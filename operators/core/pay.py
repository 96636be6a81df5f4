"""The price of time: wages, overtime, waiting and idleness, kept up as routes are retimed.

A route is priced at its least span: from its latest departure to its earliest return. That is exact
for a route alone. With links it is a bound, as linked routes may not all have their way at once.
"""

from operators.core.journal import NOW, touch_route
from operators.core.shifts import is_out, week_so_far
from operators.core.timing import on_the_grid
from operators.encoding.layout import EPSILON, INFINITY, RIVAL
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@inlined
def break_taken(w: Week, r: int) -> float:
    return w.shifts[r].break_minutes if w.routes[r].pause >= 0 else 0.0


@inlined
def idle_minutes(w: Week, r: int) -> float:
    route = w.routes[r]
    return w.shifts[r].length + route.overtime - route.work - break_taken(w, r)


@inlined
def _calm_for_links(w: Week, v: int) -> float:
    """The latest start that makes no linked visit later than it is."""
    node, calm = w.nodes[v], INFINITY
    for index in range(node.first_link, node.end_link):
        link = w.links[index]
        other = w.nodes[link.other]
        binds = link.ahead > -INFINITY and (link.kind != RIVAL or node.rank < other.rank)
        if other.route >= 0 and binds:
            calm = min(calm, other.calm - link.ahead)
    return calm


@kernel
def _begin_late(w: Week, r: int, begin: float, until: float, price: float) -> tuple[float, float]:
    """Put off the first visit for as long as the lateness costs less than the waiting saved.

    Returns its start, and the cost of that lateness.
    """
    route, cost = w.routes[r], 0.0
    worst = w.totals[NOW].worst[route.day]
    while begin < until - EPSILON:
        slope, kink, offset, worst_from = 0.0, until, 0.0, INFINITY
        v = w.nodes[route.head].next
        while v < w.rules.visits:
            node = w.nodes[v]
            until = min(until, _calm_for_links(w, v) - offset)
            late_from = max(node.start, node.close) - offset
            worst_from = min(worst_from, node.close + worst - offset)
            if late_from <= begin + EPSILON:
                slope += w.visits[v].late_price
            else:
                kink = min(kink, late_from)
            offset, v = offset + on_the_grid(w, v, node.lag), node.next
        if worst_from <= begin + EPSILON:
            slope += w.rules.worst_price
        else:
            kink = min(kink, worst_from)
        kink = min(kink, until)
        if slope >= price or kink <= begin:
            break
        cost, begin = cost + slope * (kink - begin), kink
    return begin, cost


@inlined
def _time_out(w: Week, r: int) -> tuple[float, float, float]:
    """A route's paid minutes, its minutes of overtime, and the cost of its waiting."""
    route, rules = w.routes[r], w.rules
    head, tail = w.nodes[route.head], w.nodes[route.head + 1]
    first = w.nodes[head.next]
    unhurried = tail.start - (route.tight + break_taken(w, r) - head.lag)
    begin, lateness = min(first.latest, first.calm, unhurried), 0.0
    if rules.soft and begin < unhurried:
        price = w.packages[route.package].wage * (not route.under_way) + rules.waiting_price
        begin, lateness = _begin_late(w, r, begin, min(first.latest, unhurried), price)
    paid = route.tight + unhurried - begin - rules.buffer * (route.stops > 0)
    waiting_cost = rules.waiting_price * (paid - route.work) + lateness
    paid += max(0.0, begin - head.lag - (head.start if route.under_way else head.latest))
    return paid, max(0.0, tail.start - rules.buffer - w.shifts[r].end), waiting_cost


@kernel
def _reprice(w: Week, r: int) -> None:
    route, totals = w.routes[r], w.totals[NOW]
    paid, overtime, waiting_cost = _time_out(w, r) if is_out(route) else (0.0, 0.0, 0.0)
    if paid == route.paid and overtime == route.overtime and waiting_cost == route.waiting_cost:
        return
    package, more = w.packages[route.package], paid - route.paid
    totals.paid += more
    if package.guaranteed > 0:
        before = week_so_far(w, route.package)[1]
        more = max(before + more, package.guaranteed) - max(before, package.guaranteed)
    totals.wages += package.wage * more + package.overtime_price * (overtime - route.overtime)
    totals.waiting += waiting_cost - route.waiting_cost
    touch_route(w, r)
    route.paid, route.overtime, route.waiting_cost = paid, overtime, waiting_cost


@kernel
def measure_idleness(w: Week) -> None:
    totals, focus = w.totals[NOW], w.tuning.idle_focus
    first = second = third = fourth = excess = 0.0
    for r in range(len(w.routes)):
        idle = idle_minutes(w, r)
        excess += max(0.0, idle - w.state.idle_target)
        if idle > fourth:
            fourth, third = min(idle, third), max(min(idle, second), third)
            second, first = max(min(idle, first), second), max(idle, first)
    weights = 1 + focus * (1 + focus * (1 + focus))
    totals.high_idle = (first + focus * (second + focus * (third + focus * fourth))) / weights
    totals.worst_idle, totals.excess_idle = first, excess


@kernel
def price_time(w: Week) -> None:
    """Price every route that has had a node edited or retimed since the last savepoint."""
    totals = w.totals[NOW]
    w.state.pricing += 1
    for index in range(totals.logged_at_save, totals.nodes_logged):
        r = w.nodes[w.saved_node_ids[index]].route
        if r >= 0 and w.route_priced[r] != w.state.pricing:
            w.route_priced[r] = w.state.pricing
            _reprice(w, r)
    if w.rules.idle_price > 0:
        measure_idleness(w)
