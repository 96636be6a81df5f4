"""The edits from which every operator is made: attach, detach, and then settle."""

from operators.core.breaks import lift_break, pin_break
from operators.core.journal import NOW, edit_face, touch, touch_route
from operators.core.legs import expect_scan, leg
from operators.core.objective import deficit, weekly_work
from operators.core.timing import PATIENCE, retime, seed, seed_backward, set_start
from operators.encoding.layout import EPSILON, INFINITY, NO_BREAK, NOWHERE, START
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@kernel
def open_route(w: Week, r: int) -> None:
    """Call before editing a route."""
    if not w.is_opened[r]:
        w.is_opened[r] = True
        w.opened[w.state.opened] = r
        w.state.opened += 1
        touch_route(w, r)
        if w.routes[r].pause != NO_BREAK:
            lift_break(w, r)


@kernel
def close_routes(w: Week) -> None:
    for index in range(w.state.opened):
        w.is_opened[w.opened[index]] = False
    w.state.opened = 0


@kernel
def join(w: Week, p: int, q: int) -> None:
    touch(w, p)
    touch(w, q)
    before, after = w.nodes[p], w.nodes[q]
    before.next, after.prev = q, p
    before.km, before.drive = leg(w, before.place, after.place)
    before.lag = before.busy + before.drive
    before.quiet = after.quiet = 0


@inlined
def _book(w: Week, v: int, r: int, change: int) -> None:
    visit, totals, package = w.visits[v], w.totals[NOW], w.routes[r].package
    edit_face(w, visit.patient, package, change)
    totals.tolls += change * w.tolls[visit.row, package]
    totals.missing -= change * visit.weight
    totals.served += change


@kernel
def assign(w: Week, v: int, r: int) -> None:
    """Book a touched visit to a route, or to NOWHERE, without linking it."""
    node = w.nodes[v]
    if node.route >= 0:
        _book(w, v, node.route, -1)
    if r >= 0:
        _book(w, v, r, 1)
    node.route = r


@kernel
def attach(w: Week, v: int, p: int) -> None:
    """Put a visit after node p."""
    before, node = w.nodes[p], w.nodes[v]
    open_route(w, before.route)
    q, old_lag = before.next, before.lag
    join(w, p, v)
    join(w, v, q)
    assign(w, v, before.route)
    seed(w, START, v)
    seed_backward(w, v)
    if before.lag + node.lag < old_lag:  # a shortcut: travel need not obey the triangle inequality
        seed(w, START, q)
        seed_backward(w, p)


@kernel
def detach(w: Week, v: int) -> None:
    node = w.nodes[v]
    expect_scan(w, node.place)
    open_route(w, node.route)
    touch(w, v)
    join(w, node.prev, node.next)
    seed(w, START, node.next)
    seed_backward(w, node.prev)
    for index in range(node.first_link, node.end_link):
        other = w.links[index].other
        if w.nodes[other].route >= 0:
            seed(w, START, other)
            seed_backward(w, other)
    assign(w, v, NOWHERE)
    set_start(w, v, -INFINITY)
    node.latest = node.calm = INFINITY
    node.low = w.visits[v].open


@kernel
def detach_unit(w: Week, unit: int) -> None:
    for v in range(w.units[unit].first, w.units[unit].end):
        if w.nodes[v].route >= 0:
            detach(w, v)


@inlined
def _add_up(w: Week, r: int) -> None:
    route, totals = w.routes[r], w.totals[NOW]
    node = w.nodes[route.head]
    km, work, load, load_km, size = node.km, node.drive, 0.0, 0.0, 0
    while node.next < w.rules.visits:
        work += w.visits[node.next].duration
        node = w.nodes[node.next]
        load += node.demand
        load_km += node.demand * km
        km, work, size = km + node.km, work + node.drive, size + 1
    co2 = km * route.co2_per_km + load_km * route.co2_per_load_km
    totals.km += km - route.km
    totals.co2 += co2 - route.co2
    route.km, route.co2, route.work, route.load, route.stops = km, co2, work, load, size


@kernel
def add_up_opened(w: Week) -> bool:
    """Bring the opened routes' sums up to date. False if one is over a limit."""
    within = True
    for index in range(w.state.opened):
        r = w.opened[index]
        route = w.routes[r]
        if w.state.fair_floor > 0:
            w.totals[NOW].deficit -= deficit(w, route.package)
        _add_up(w, r)
        if w.state.fair_floor > 0:
            w.totals[NOW].deficit += deficit(w, route.package)
        within &= route.load <= route.capacity + EPSILON and route.work <= route.max_work + EPSILON
    if w.rules.weekly_limits:
        for index in range(w.state.opened):
            package = w.routes[w.opened[index]].package
            within &= weekly_work(w, package) <= w.packages[package].max_work + EPSILON
    return within


@kernel
def settle(w: Week, ceiling: float) -> bool:
    """Finish a batch of edits. On False a rule is broken, and the caller rolls back."""
    feasible = add_up_opened(w) and retime(w, ceiling, PATIENCE)
    if w.rules.breaks:
        for index in range(w.state.opened):
            route = w.routes[w.opened[index]]
            is_out = (route.stops > 0 or route.under_way) and not route.rested
            if feasible and is_out and w.packages[route.package].break_minutes > 0:
                feasible = pin_break(w, w.opened[index], ceiling)
    close_routes(w)
    return feasible
