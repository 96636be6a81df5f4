"""The edits from which every operator is made: attach, detach, and then settle."""

from operators.core.breaks import lift_break, pin_break
from operators.core.evenness import has_band, unevenness
from operators.core.guards import count_guards
from operators.core.journal import NOW, edit_face, touch, touch_route
from operators.core.legs import expect_scan, leg
from operators.core.objective import deficit
from operators.core.pay import price_time, unpaid_commute
from operators.core.shifts import daily_work, is_out, may_work, week_so_far
from operators.core.timing import (
    PATIENCE,
    on_the_grid,
    retime,
    seed,
    seed_backward,
    seed_linked,
    seed_with_links,
    set_start,
)
from operators.core.waits import forced_waiting
from operators.core.windows import opening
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
def join(w: Week, r: int, p: int, q: int) -> None:
    """Make q follow p on route r."""
    touch(w, p)
    touch(w, q)
    before, after = w.nodes[p], w.nodes[q]
    before.next, after.prev = q, p
    km, minutes = leg(w, before.place, after.place)
    if min(p, q) >= w.rules.visits and not w.routes[r].under_way:
        km = minutes = 0.0  # with no stops, nobody drives to the end depot
    before.km, before.drive = km, minutes * w.routes[r].pace
    before.lag = before.busy + before.drive
    before.quiet = after.quiet = False


@inlined
def _book(w: Week, v: int, r: int, change: int) -> None:
    visit, totals, package = w.visits[v], w.totals[NOW], w.routes[r].package
    edit_face(w, visit.patient, package, change)
    totals.assignment += change * w.assignment_costs[visit.row, package]
    totals.missing -= change * visit.weight
    totals.forgone -= change * visit.refund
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
    join(w, before.route, p, v)
    join(w, before.route, v, q)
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
    join(w, node.route, node.prev, node.next)
    seed(w, START, node.next)
    seed_backward(w, node.prev)
    seed_linked(w, v)
    assign(w, v, NOWHERE)
    set_start(w, v, -INFINITY)
    node.latest = node.calm = INFINITY
    node.low = opening(w, v)


@kernel
def detach_unit(w: Week, unit: int) -> None:
    for v in range(w.units[unit].first, w.units[unit].end):
        if w.nodes[v].route >= 0:
            detach(w, v)


@inlined
def _least_minutes_out(w: Week, r: int) -> float:
    v = w.routes[r].head
    minutes = 0.0
    while w.nodes[v].next != v:
        node = w.nodes[v]
        minutes += on_the_grid(w, max(v, node.next), node.busy + node.drive)
        v = node.next
    return minutes


@inlined
def _add_up(w: Week, r: int) -> None:
    route, totals = w.routes[r], w.totals[NOW]
    node = w.nodes[route.head]
    km, driving, care, load, load_km, stops = node.km, node.drive, 0.0, 0.0, 0.0, 0
    has_follower = False
    while node.next < w.rules.visits:
        care += w.visits[node.next].duration
        has_follower |= w.visits[node.next].follows >= 0
        node = w.nodes[node.next]
        load += node.demand
        load_km += node.demand * km
        km, driving, stops = km + node.km, driving + node.drive, stops + 1
    co2 = km * route.co2_per_km + load_km * route.co2_per_load_km
    totals.km += km - route.km
    totals.co2 += co2 - route.co2
    paid_km = km - unpaid_commute(w, r)[0] if w.rules.pay_rules else km
    totals.driving += (paid_km - route.paid_km) * route.km_price
    if (stops > 0) != (route.stops > 0):
        totals.driving += w.shifts[r].price if stops > 0 else -w.shifts[r].price
        seed_with_links(w, route.head)
        seed_with_links(w, route.head + 1)
    route.km, route.co2, route.load, route.stops = km, co2, load, stops
    route.work, route.care, route.paid_km = driving + care, care, paid_km
    if w.rules.timed or w.rules.leashes:
        route.tight = _least_minutes_out(w, r)
        route.gaps = forced_waiting(w, r) if has_follower else 0.0


@inlined
def _book_fairness(w: Week, package: int, sign: float) -> None:
    if w.state.fair_floor > 0:
        w.totals[NOW].deficit += sign * deficit(w, package)
    if has_band(w):
        w.totals[NOW].unevenness += sign * unevenness(w, package, week_so_far(w, package)[0])


@kernel
def add_up_opened(w: Week) -> bool:
    """Bring the opened routes' sums up to date. False if one is over a limit."""
    for index in range(w.state.opened):
        r = w.opened[index]
        _book_fairness(w, w.routes[r].package, -1.0)
        count_guards(w, w.totals[NOW], r, -1)
        _add_up(w, r)
        count_guards(w, w.totals[NOW], r, 1)
        _book_fairness(w, w.routes[r].package, 1.0)
    within = True
    for index in range(w.state.opened):
        r = w.opened[index]
        route = w.routes[r]
        within &= route.load <= route.capacity + EPSILON
        within &= daily_work(w, r) <= route.max_work + EPSILON
        if w.rules.weekly_limits:
            package, (work, _, days) = w.packages[route.package], week_so_far(w, route.package)
            within &= work <= package.max_work + EPSILON and may_work(w, route.package, days)
    return within


@inlined
def lacks_break(w: Week, r: int) -> bool:
    route = w.routes[r]
    owed = is_out(route) and not route.rested and w.shifts[r].break_minutes > 0
    return owed and route.pause == NO_BREAK


@kernel
def settle(w: Week, ceiling: float) -> bool:
    """Finish a batch of edits. On False a rule is broken, and the caller rolls back."""
    feasible = add_up_opened(w) and retime(w, ceiling, PATIENCE)
    if feasible and w.rules.timed:
        price_time(w)
    for index in range(w.state.opened if w.rules.breaks else 0):
        if feasible and lacks_break(w, w.opened[index]):
            feasible = pin_break(w, w.opened[index], ceiling)
    close_routes(w)
    return feasible
