"""Bounds on what a visit adds to a route's cost, each in constant time."""

from operators.core.faces import is_new_face
from operators.core.guards import lacking_care
from operators.core.pay import idle_minutes
from operators.encoding.layout import INFINITY
from operators.encoding.week import Week
from operators.runtime.compiling import inlined


@inlined
def price_of_route(w: Week, v: int, r: int) -> float:
    """What the visit costs anywhere on the route: who makes it, a new face, a new route."""
    visit, route, rules = w.visits[v], w.routes[r], w.rules
    price, guide = w.assignment_costs[visit.row, route.package] + 0.0, 0.0
    if route.stops == 0:
        price += w.shifts[r].price
    if rules.guarded:
        price -= rules.hours_guide * min(lacking_care(w, route.package), visit.duration)
    priced = rules.extra_face_price + rules.face_price > 0
    priced |= w.state.face_guide + w.state.faces_weight > 0
    if priced and is_new_face(w, visit.patient, route.package):
        faces, guide = w.face_counts[visit.patient], w.state.face_guide
        price += rules.extra_face_price * (faces >= w.patients[visit.patient].free_faces)
        price += rules.face_price * (faces > 0)
        guide += w.state.faces_weight * (faces > 0)
    return w.state.cost_weight * price + guide


@inlined
def price_of_minutes(w: Week, r: int, paid: float, prepaid: float) -> float:
    """For so many more paid minutes, where the guarantee pays for some anyway."""
    plain = w.packages[w.routes[r].package].wage * max(0.0, paid - prepaid)
    return plain + w.shifts[r].premium * max(0.0, paid)


@inlined
def price_of_time(w: Week, r: int, wages: float, waiting: float, back: float, work: float) -> float:
    """With those wages, that much more waiting and work, and this return."""
    route, rules, state = w.routes[r], w.rules, w.state
    overtime = max(0.0, back - rules.buffer - w.shifts[r].end) - route.overtime
    overtime_cost = w.packages[route.package].overtime_price * overtime
    price = wages + overtime_cost
    if rules.waiting_price > 0:
        tradable = rules.soft and waiting > 0  # for lateness, by leaving later
        price += waiting * min(rules.waiting_price, rules.late_price if tradable else INFINITY)
        price = max(price, overtime_cost - route.waiting_cost)
    price *= state.cost_weight
    if state.idle_guide > 0:
        excess = idle_minutes(w, r) - state.idle_target
        price += state.idle_guide * (max(0.0, excess + overtime - work) - max(0.0, excess))
    return price


@inlined
def paid_detour(w: Week, p: int, direct: float, way_in: float, way_out: float) -> float:
    """The paid km or minutes that a stop after node p adds, from those of the three legs."""
    node = w.nodes[p]
    shift = w.shifts[node.route]
    is_first = shift.unpaid_out & (p >= w.rules.visits)
    is_last = shift.unpaid_home & (node.next >= w.rules.visits)
    return way_in * (not is_first) + way_out * (not is_last) - direct * (not (is_first | is_last))


@inlined
def least_paid_waiting(
    w: Week, p: int, waiting: float, work: float, wait_in: float, wait_out: float
) -> float:
    """Of a route with a stop after node p, which makes `waiting` of it in all and adds `work`.

    The stop waits at least `wait_in` after the one before, and `wait_out` for the one after.
    Without it they would be one wait, which bounds the other waits' pay by that of the old route.
    """
    node = w.nodes[p]
    route, limit = w.routes[node.route], w.shifts[node.route].paid_wait
    has_before, has_after = (p < w.rules.visits) | route.under_way, node.next < w.rules.visits
    wait_in, wait_out = max(0.0, wait_in) * has_before, max(0.0, wait_out) * has_after
    paid = route.paid_waiting + min(wait_in, limit) + min(wait_out, limit)
    if has_before & has_after:
        paid -= min(wait_in + wait_out + work, limit)
    return max(paid, min(waiting, limit))


@inlined
def more_paid(w: Week, r: int, earned: float) -> float:
    """The minutes that a route is paid more, if it earns so many more."""
    route = w.routes[r]
    return max(route.paid - route.top_up + earned, w.shifts[r].least_paid) - route.paid
