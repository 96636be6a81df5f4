"""Chooses the pairs of routes for an exchange, and lists them in `swaps`."""

from operators.core.chance import below, uniform
from operators.core.faces import can_serve
from operators.core.shifts import route_like, routes_of, shared_minutes
from operators.encoding.layout import NOWHERE, TOGETHER
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

_DRAWS = 6  # in a part of a cut plan, most routes are another part's


@inlined
def _counterpart(w: Week, v: int, by_chance: bool) -> int:
    """A node of another route on the same day: a visit near v, or any able package's head."""
    visit = w.visits[v]
    if not by_chance:
        u = w.lead_of[visit.day, w.near[visit.care, below(w, min(24, w.near.shape[1]))]]
        if u >= 0 and w.nodes[u].route >= 0:
            return u + below(w, w.visits[u].copies)
    able = w.able_spans[visit.row + 1] - w.able_spans[visit.row]
    package = w.able[w.able_spans[visit.row] + below(w, able)]
    if able > w.near_packages.shape[1]:
        package = w.near_packages[visit.care, below(w, w.near_packages.shape[1])]
    return w.routes[route_like(w, package, visit.day, w.nodes[v].route)].head


@kernel
def _companion(w: Week, v: int) -> int:
    """The package that works alongside a node's: its one teammate, or its partner on the care."""
    node = w.nodes[v]
    package = w.routes[node.route].package
    team = w.packages[package]
    if w.rules.teams and team.team_end - team.team_first == 2:
        return w.teammates[team.team_first + (w.teammates[team.team_first] == package)]
    for index in range(node.first_link, node.end_link):
        r = w.nodes[w.links[index].other].route
        if w.links[index].kind == TOGETHER and r >= 0:
            return w.routes[r].package
    return NOWHERE


@kernel
def _add_pair(w: Week, r: int, s: int) -> None:
    """Unless they have nothing to exchange, or a package is in another pair of that day's."""
    one, other, state = w.routes[r], w.routes[s], w.state
    if one.package == other.package or one.stops + other.stops == 0:
        return
    for index in range(2 * state.swaps):
        route = w.routes[w.swaps[index // 2, index % 2]]
        mate = w.routes[w.swaps[index // 2, 1 - index % 2]]
        if route.day != one.day or (
            route.package != one.package and route.package != other.package
        ):
            continue
        same_people = mate.package == one.package or mate.package == other.package
        if not same_people or route.head == one.head or route.head == other.head:
            return
    w.swaps[state.swaps, 0], w.swaps[state.swaps, 1] = r, s
    state.swaps += 1


@kernel
def _pair_packages(w: Week, one: int, other: int, day: int, like: int) -> None:
    """On one day: their routes that are most like a given one, or with NOWHERE all of them."""
    first, end = routes_of(w, one, day)
    for r in range(first, end):
        s = route_like(w, other, day, r)
        meet = w.routes[r].usable and w.routes[s].usable and shared_minutes(w, r, s) > 0
        wanted = like == NOWHERE or shared_minutes(w, r, like) > 0
        if (meet and wanted) or not w.rules.split:
            _add_pair(w, r, s)


@kernel
def _pair_by_care(w: Week, v: int, u: int) -> None:
    """On each day, the routes that hold these two cares, whoever drives them."""
    one, other = w.visits[v], w.visits[u]
    for day in range(w.rules.days):
        a, b = w.lead_of[day, one.care], w.lead_of[day, other.care]
        if min(a, b) >= 0:
            r, s = w.nodes[a + v - one.lead].route, w.nodes[b + u - other.lead].route
            if min(r, s) >= 0:
                _add_pair(w, r, s)


@kernel
def pair_routes(w: Week, v: int, whole: bool) -> None:
    """Between v's package and another, and often between their companions: on v's day, or all."""
    w.state.swaps = 0
    by_chance = whole and uniform(w) < (0.5 if w.rules.split else 1.0)
    u, r = v, w.nodes[v].route
    for _ in range(_DRAWS):
        u = _counterpart(w, v, by_chance)
        if w.routes[w.nodes[u].route].usable:
            break
    one, other = w.routes[r].package, w.routes[w.nodes[u].route].package
    if one == other or not can_serve(w, other, v):
        return
    if w.rules.split and u < w.rules.visits and uniform(w) < 0.4:
        _pair_by_care(w, v, u)
        return
    across_teams = w.packages[one].team_first != w.packages[other].team_first
    third = fourth = NOWHERE
    if across_teams or uniform(w) < 0.7:
        third, fourth = _companion(w, v), _companion(w, u)
    first_day, end_day, like = w.visits[v].day, w.visits[v].day + 1, r
    if w.rules.continuity and (across_teams or uniform(w) < 0.6):
        first_day, end_day = 0, w.rules.days
    if whole and uniform(w) < 0.5:
        like = NOWHERE
    for day in range(first_day, end_day):
        _pair_packages(w, one, other, day, like)
        if min(third, fourth) != NOWHERE and third != other:
            _pair_packages(w, third, fourth, day, like)
