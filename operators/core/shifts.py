"""A package's routes: finding the right one, and adding up its day and its week."""

from operators.encoding.layout import EPSILON, INFINITY, NOWHERE, DaySets, Route
from operators.encoding.week import Week
from operators.runtime.compiling import inlined


@inlined
def routes_of(w: Week, package: int, day: int) -> tuple[int, int]:
    """The span of a package's routes on one day."""
    index = package * w.rules.days + day
    if not w.rules.split:
        return index, index + 1
    return w.route_spans[index], w.route_spans[index + 1]


@inlined
def is_out(route: Route) -> bool:
    return route.stops > 0 or route.under_way


@inlined
def suits(w: Week, r: int, v: int) -> bool:
    """Whether the route is in use, and its shift meets the visit's window."""
    route, visit = w.routes[r], w.visits[v]
    if w.rules.even:
        return route.usable
    timely = (visit.open + visit.duration <= route.closes + EPSILON) & (
        route.opens <= visit.deadline + EPSILON
    )
    return route.usable & timely


@inlined
def route_for(w: Week, package: int, v: int) -> int:
    """The first of the package's routes that suits the visit, or NOWHERE."""
    first, end = routes_of(w, package, w.visits[v].day)
    for r in range(first, end):
        if suits(w, r, v):
            return r
    return NOWHERE


@inlined
def route_like(w: Week, package: int, day: int, like: int) -> int:
    """The package's route on that day whose hours are most like another route's."""
    first, end = routes_of(w, package, day)
    best, most = first, -INFINITY
    for r in range(first, end if end - first > 1 else first):
        if shared_minutes(w, r, like) > most:
            best, most = r, shared_minutes(w, r, like)
    return best


@inlined
def shared_minutes(w: Week, r: int, s: int) -> float:
    one, other = w.routes[r], w.routes[s]
    return min(one.closes, other.closes) - max(one.opens, other.opens)


@inlined
def daily_work(w: Week, r: int) -> float:
    route = w.routes[r]
    if not w.rules.split:
        return route.work
    first, end = routes_of(w, route.package, route.day)
    minutes = 0.0
    for sibling in range(first, end):
        minutes += w.routes[sibling].work
    return minutes


@inlined
def week_so_far(w: Week, package: int) -> tuple[float, float, int]:
    """Minutes of work, minutes paid, and a bit for each day worked."""
    record = w.packages[package]
    work, paid, days = 0.0, 0.0, record.days_worked
    for r in range(record.first_route, record.end_route):
        route = w.routes[r]
        work, paid = work + route.work, paid + route.paid
        days |= (route.stops > 0) << route.day
    return work, paid, days


@inlined
def count_days(days: int) -> int:
    count = 0
    while days:
        days, count = days & (days - 1), count + 1
    return count


@inlined
def is_among(days: int, sets: DaySets) -> bool:
    return bool(int(sets[days >> 5]) >> (days & 31) & 1)


@inlined
def may_work(w: Week, package: int, days: int) -> bool:
    """Whether a bit for each day makes neither too many days, nor too many in a row."""
    record = w.packages[package]
    return count_days(days) <= record.max_days and not is_among(days, record.barred)
