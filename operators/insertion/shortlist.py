"""The best few positions for one visit, ranked by a bound that takes constant time."""

from operators.core.breaks import lift_break
from operators.core.chance import uniform
from operators.core.evenness import has_band, unevenness
from operators.core.faces import list_uncovered
from operators.core.guards import would_overstep
from operators.core.journal import roll_back, save
from operators.core.legs import least_km_via, legs_via
from operators.core.objective import deficit
from operators.core.pay import break_taken, idle_minutes
from operators.core.shifts import daily_work, may_work, routes_of, week_so_far
from operators.core.timing import PATIENCE, retime
from operators.core.windows import deadline, opening
from operators.encoding.layout import (
    DESPERATE,
    EPSILON,
    INFINITY,
    NO_BREAK,
    NOWHERE,
    PROBE,
    QUICK,
    RIVAL,
    Need,
)
from operators.encoding.week import Week
from operators.insertion.candidates import admits, gather_routes, has_room
from operators.insertion.pricing import (
    least_paid_waiting,
    more_paid,
    paid_detour,
    price_of_minutes,
    price_of_route,
    price_of_time,
)
from operators.runtime.compiling import inlined, kernel

Way = tuple[float, float, float, float]
"""The price of a route, and the km, the load and the least minutes with which it reaches a node."""


@inlined
def narrow_window(w: Week, slot_index: int) -> None:
    """The starts that the visit's own window and its placed links allow."""
    slot = w.slots[slot_index]
    visit = w.visits[slot.visit]
    lead = w.nodes[visit.lead]
    slot.low, slot.high = opening(w, slot.visit), deadline(w, slot.visit)
    if w.state.hopeful:
        return  # the linked visits' times may rest on a break
    for index in range(lead.first_link, lead.end_link):
        link = w.links[index]
        other = w.nodes[link.other]
        if other.route >= 0 and link.kind != RIVAL:
            slot.low = max(slot.low, other.start + link.behind)
            if link.ahead > -INFINITY:
                slot.high = min(slot.high, other.latest - link.ahead)


@inlined
def _is_wished(w: Week, v: int, p: int) -> bool:
    """Whether p is the nearest of the visit's wished predecessors that is served."""
    wished, r = w.wishes[v].after, w.nodes[p].route
    while 0 <= wished < w.rules.visits and w.nodes[wished].route < 0:
        wished = w.wishes[wished].after
    if wished == NOWHERE:
        return True
    return p == (wished if wished < w.rules.visits else w.routes[r].head)


@inlined
def _make_room(w: Week, slot_index: int, size: int, score: float) -> int:
    """Shift worse options down the shortlist, and return the free position."""
    slot = w.slots[slot_index]
    position = min(slot.found, size - 1)
    while position > 0 and w.options[slot_index, position - 1].score > score:
        w.options[slot_index, position] = w.options[slot_index, position - 1]
        position -= 1
    slot.found = min(slot.found + 1, size)
    return position


@inlined
def _measure_room(w: Week, slot_index: int, r: int) -> None:
    """Note the minutes that a route can still work, and those that are paid for anyway."""
    slot, route = w.slots[slot_index], w.routes[r]
    slot.spare, slot.prepaid = route.max_work - daily_work(w, r) + EPSILON, 0.0
    if w.rules.weekly_limits:
        package, (work, paid, days) = w.packages[route.package], week_so_far(w, route.package)
        slot.spare = min(slot.spare, package.max_work - work + EPSILON)
        slot.prepaid = max(0.0, package.guaranteed - paid)
        if not may_work(w, route.package, days | 1 << route.day):
            slot.spare = -INFINITY


@kernel
def _consider(w: Week, slot_index: int, p: int, way: Way, size: int, cutoff: float) -> float:
    """Shortlist the position after p if it beats the cutoff. Returns the new cutoff."""
    price, driven, aboard, elapsed = way
    slot, before, state = w.slots[slot_index], w.nodes[p], w.state
    node, visit, after = w.nodes[slot.visit], w.visits[slot.visit], w.nodes[before.next]
    r, route = before.route, w.routes[before.route]
    km_in, drive_in, km_out, drive_out = legs_via(w, before.place, node.place, after.place)
    drive_in, drive_out = drive_in * route.pace, drive_out * route.pace
    work = drive_in + drive_out - before.drive + visit.duration
    soonest = max(slot.low, before.start + before.busy + drive_in)
    latest = min(slot.high, after.latest - drive_out - node.busy)
    if (soonest > latest + EPSILON) | (work > slot.spare):
        return cutoff

    detour = km_in + km_out - before.km
    load_km = aboard * detour + node.demand * (driven + km_in)
    paid_km = paid_detour(w, p, before.km, km_in, km_out) if w.rules.pay_rules else detour
    price += state.cost_weight * paid_km * route.km_price
    price += state.co2_weight * (detour * route.co2_per_km + load_km * route.co2_per_load_km)
    if state.fair_floor > 0:
        price -= state.fair_price * min(deficit(w, route.package), visit.duration)
    if has_band(w):
        price += unevenness(w, route.package, slot.worked + work)
    calm = after.calm - drive_out - node.busy
    lead_in = lead_out = leave = back = span = 0.0
    paid_wait = INFINITY
    if w.rules.timed:
        head, least = w.nodes[route.head], route.tight + break_taken(w, r)
        lead_in = elapsed + before.busy + drive_in
        lead_out = least - elapsed - before.busy - before.drive + node.busy + drive_out
        last = min(latest, max(soonest, min(calm, node.close)))
        leave = head.start if route.under_way else min(head.latest, head.calm, last - lead_in)
        back = max(
            w.nodes[route.head + 1].start,
            soonest + lead_out - (before.lag - before.busy - before.drive),
        )
        span = max(lead_in + lead_out, back - leave)
        paid = longer = span - break_taken(w, r) - w.rules.buffer - route.on_duty
        if w.rules.pay_rules:
            wait_in = soonest - before.latest - before.busy - drive_in
            wait_out = after.start - latest - node.busy - drive_out
            waiting = route.on_duty - route.work + longer - work
            waiting = least_paid_waiting(w, p, waiting, work, wait_in, wait_out)
            earned = visit.duration + paid_detour(w, p, before.drive, drive_in, drive_out)
            earned += waiting - route.paid_waiting
            paid = more_paid(w, r, earned)
            is_topped_up = paid > earned - route.top_up + EPSILON
            paid_wait = 0.0 if is_topped_up else max(0.0, w.shifts[r].paid_wait - waiting)
        wages = price_of_minutes(w, r, paid, slot.prepaid)
        price += price_of_time(w, r, wages, longer - work, back, work)
    late = visit.late_price * max(0.0, soonest - node.close)
    score = price + state.cost_weight * (late + w.rules.late_price * max(0.0, soonest - calm))
    if score >= cutoff or uniform(w) < slot.blink:
        return cutoff
    if state.guided and not _is_wished(w, slot.visit, p):
        return cutoff
    option = w.options[slot_index, _make_room(w, slot_index, size, score)]
    option.score, option.price, option.after, option.route = score, price, p, r
    option.soonest, option.latest, option.calm = soonest, latest, calm
    option.lead_in, option.lead_out = lead_in, lead_out
    option.leave, option.back, option.span, option.paid_wait = leave, back, span, paid_wait
    return w.options[slot_index, size - 1].score if slot.found == size else cutoff


@inlined
def _scan(w: Week, slot_index: int, r: int, size: int, cutoff: float) -> float:
    """Walk a route, and consider the positions that neither time nor distance rules out."""
    slot, route, state = w.slots[slot_index], w.routes[r], w.state
    node, visit = w.nodes[slot.visit], w.visits[slot.visit]
    _measure_room(w, slot_index, r)
    if visit.duration > slot.spare and not w.rules.shortcuts:
        return cutoff
    price = price_of_route(w, slot.visit, r)
    if has_band(w):
        slot.worked = week_so_far(w, route.package)[0]
        price -= unevenness(w, route.package, slot.worked)
    least = price
    if state.fair_floor > 0:
        least -= state.fair_price * min(deficit(w, route.package), visit.duration)
    if w.rules.timed:
        paid = visit.duration - route.paid_waiting
        paid = more_paid(w, r, paid) if w.rules.pay_rules else paid
        least += state.cost_weight * price_of_minutes(w, r, paid, slot.prepaid)
        least -= state.cost_weight * route.waiting_cost
        least -= state.idle_guide * max(0.0, idle_minutes(w, r) - state.idle_target)
    km_price = state.cost_weight * route.km_price + state.co2_weight * route.co2_per_km
    push_price = state.cost_weight * w.rules.late_price
    leeway = (cutoff - least) / push_price if push_price > 0 else INFINITY
    give_up = min(slot.high + EPSILON, node.close + leeway * visit.copies)
    here, soonest_end = node.place, slot.low + node.busy - EPSILON
    unpaid_ends = w.rules.pay_rules and w.shifts[r].unpaid_home

    p, driven, aboard, elapsed = route.head, 0.0, route.load, 0.0
    while True:
        before = w.nodes[p]
        after = w.nodes[before.next]
        if (before.next == p) | (before.start + before.busy > give_up):
            return cutoff
        detour = least_km_via(w, before.place, here, after.place) - before.km
        if unpaid_ends and max(p, before.next) >= w.rules.visits:
            detour = min(detour, 0.0)
        end = max(soonest_end, before.start + before.busy + node.busy - EPSILON)
        pushed = push_price * max(0.0, end - after.calm)
        if (after.latest >= end) & (least + km_price * detour + pushed < cutoff):
            cutoff = _consider(w, slot_index, p, (price, driven, aboard, elapsed), size, cutoff)
        driven += before.km
        aboard -= after.demand
        elapsed += before.lag
        p = before.next


@kernel
def least_score(w: Week, need: Need, package: int, cutoff: float) -> float:
    """Of a visit's positions on a package's routes; infinite if none is below the cutoff."""
    slot, v = w.slots[0], need.visit
    slot.visit, slot.low, slot.high, slot.found, slot.blink = v, need.low, need.high, 0, 0.0
    first, end = routes_of(w, package, w.visits[v].day)
    for r in range(first, end if w.assignment_costs[w.visits[v].row, package] < INFINITY else 0):
        if has_room(w, r, v):
            cutoff = _scan(w, 0, r, 1, cutoff)
    return cutoff if slot.found else INFINITY


@kernel
def shortlist(w: Week, slot_index: int, size: int, cutoff: float, effort: int) -> None:
    """Fill a slot's row of `options`, best first, with positions that score below the cutoff."""
    slot = w.slots[slot_index]
    v = slot.visit
    slot.found = w.state.uncovered = 0
    narrow_window(w, slot_index)
    if w.rules.continuity and effort != DESPERATE:
        list_uncovered(w, w.visits[v].patient)
    slot.blink = w.tuning.blink if effort == QUICK and not w.state.guided else 0.0
    for index in range(gather_routes(w, v, effort)):
        r = w.candidates[index]
        if not admits(w, v, r):
            continue
        if w.rules.guarded and effort != DESPERATE and would_overstep(w, v, r):
            continue
        probing = w.state.hopeful and w.routes[r].pause != NO_BREAK and save(w, PROBE)
        if probing:
            lift_break(w, r)
            retime(w, INFINITY, PATIENCE)
        cutoff = _scan(w, slot_index, r, size, cutoff)
        if probing:
            roll_back(w, PROBE)
