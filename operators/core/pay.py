"""The price of time: wages, overtime, waiting and idleness, kept up as routes are retimed.

A route is priced at its least span, from its latest departure to its earliest return, and with the
least paid waiting. That is exact for a route alone. With links it is a bound, as linked routes may
not all have their way at once.
"""

from operators.core.journal import NOW, touch_route
from operators.core.shifts import is_out, week_so_far
from operators.core.timing import on_the_grid
from operators.core.waits import waits_between_visits
from operators.encoding.layout import EPSILON, INFINITY, RIVAL
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@inlined
def break_taken(w: Week, r: int) -> float:
    return w.shifts[r].break_minutes if w.routes[r].pause >= 0 else 0.0


@inlined
def wage_on(w: Week, r: int) -> float:
    return w.packages[w.routes[r].package].wage + w.shifts[r].premium


@inlined
def unpaid_commute(w: Week, r: int) -> tuple[float, float]:
    """Its km and minutes."""
    shift, head = w.shifts[r], w.routes[r].head
    out, home = w.nodes[head], w.nodes[w.nodes[head + 1].prev]
    km = shift.unpaid_out * out.km + shift.unpaid_home * home.km
    return km, shift.unpaid_out * out.drive + shift.unpaid_home * home.drive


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
    """When a route's first visit starts, its minutes on duty, and the cost of its waiting."""
    route, rules = w.routes[r], w.rules
    head, tail = w.nodes[route.head], w.nodes[route.head + 1]
    first = w.nodes[head.next]
    least = route.tight + max(0.0, route.gaps - break_taken(w, r))  # a break may fill a gap
    unhurried = tail.start - (least + break_taken(w, r) - head.lag)
    begin, lateness = min(first.latest, first.calm, unhurried), 0.0
    if rules.soft and begin < unhurried:
        price = wage_on(w, r) * (not route.under_way) + rules.waiting_price
        begin, lateness = _begin_late(w, r, begin, min(first.latest, unhurried), price)
    on_duty = least + unhurried - begin - rules.buffer * (route.stops > 0)
    waiting_cost = rules.waiting_price * (on_duty - route.work) + lateness
    on_duty += max(0.0, begin - head.lag - (head.start if route.under_way else head.latest))
    return begin, on_duty, waiting_cost


@kernel
def _earned(w: Week, r: int, begin: float, on_duty: float) -> tuple[float, float]:
    """The minutes of work and of waiting that the pay rules pay."""
    route = w.routes[r]
    head = w.nodes[route.head]
    if route.under_way:
        waits, paid_waits = waits_between_visits(w, r, route.head, head.start)
    else:
        waits, paid_waits = waits_between_visits(w, r, head.next, begin)
    if not w.shifts[r].unpaid_home:  # a break on the way out or home can add a wait there
        paid_waits += max(0.0, on_duty - route.work - waits)
    return route.work - unpaid_commute(w, r)[1], paid_waits


@kernel
def _reprice(w: Week, r: int) -> None:
    route, totals, shift = w.routes[r], w.totals[NOW], w.shifts[r]
    on_duty = paid = paid_waiting = top_up = overtime = waiting_cost = 0.0
    if is_out(route):
        begin, on_duty, waiting_cost = _time_out(w, r)
        overtime = max(0.0, w.nodes[route.head + 1].start - w.rules.buffer - shift.end)
        paid, paid_waiting = on_duty, on_duty - route.work
        if w.rules.pay_rules:
            work, paid_waiting = _earned(w, r, begin, on_duty)
            paid = max(work + paid_waiting, shift.least_paid)
            top_up = paid - work - paid_waiting
    package, more = w.packages[route.package], paid - route.paid
    totals.wages += shift.premium * more
    if package.guaranteed > 0 and more != 0:
        before = week_so_far(w, route.package)[1]
        more = max(before + more, package.guaranteed) - max(before, package.guaranteed)
    totals.wages += package.wage * more + package.overtime_price * (overtime - route.overtime)
    totals.waiting += waiting_cost - route.waiting_cost
    totals.on_duty += on_duty - route.on_duty
    minutes = on_duty, paid, paid_waiting, top_up
    is_same = minutes == (route.on_duty, route.paid, route.paid_waiting, route.top_up)
    if not (is_same and overtime == route.overtime and waiting_cost == route.waiting_cost):
        touch_route(w, r)
        route.on_duty, route.paid, route.paid_waiting, route.top_up = minutes
        route.overtime, route.waiting_cost = overtime, waiting_cost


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
