"""Which routes are worth scanning for a visit, and which may take it at all."""

from operators.core.chance import below
from operators.core.faces import covers_the_rest, is_new_face, may_meet
from operators.core.shifts import routes_of, suits
from operators.encoding.layout import DESPERATE, EPSILON, INFINITY, NOWHERE, QUICK
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

_RANDOM_ROUTES = 3  # so that empty routes are seen too
_SMALL_TEAM = 6


@inlined
def has_room(w: Week, r: int, v: int) -> bool:
    route = w.routes[r]
    return route.load + w.nodes[v].demand <= route.capacity + EPSILON and suits(w, r, v)


@inlined
def _offer(w: Week, v: int, package: int, count: int) -> int:
    visit = w.visits[v]
    first, end = routes_of(w, package, visit.day)
    if w.route_seen[first] == w.state.sweep:
        return count
    w.route_seen[first] = w.state.sweep
    for r in range(first, end if w.assignment_costs[visit.row, package] < INFINITY else first):
        if has_room(w, r, v):
            w.candidates[count] = r
            count += 1
    return count


@kernel
def _offer_team(w: Week, v: int, package: int, count: int) -> int:
    team = w.packages[package]
    for index in range(team.team_first, team.team_end):
        count = _offer(w, v, w.teammates[index], count)
    return count


@kernel
def _offer_nearby(w: Week, v: int, effort: int, count: int) -> int:
    visit = w.visits[v]
    looks = w.tuning.near_cares if effort == QUICK else w.near.shape[1]
    for index in range(w.near.shape[1]):
        lead = w.lead_of[visit.day, w.near[visit.care, index]]
        r = w.nodes[lead].route if lead >= 0 else NOWHERE
        if r >= 0 and w.route_seen[r] != w.state.sweep:
            for u in range(lead, lead + w.visits[lead].copies):
                count = _offer(w, v, w.routes[w.nodes[u].route].package, count)
        looks -= r < 0 or w.routes[r].usable  # those in another part of a cut plan do not count
        if looks == 0:
            break
    based_nearby = w.near_packages.shape[1]
    for index in range(_RANDOM_ROUTES if effort == QUICK else based_nearby):
        pick = below(w, based_nearby) if effort == QUICK else index
        count = _offer(w, v, w.near_packages[visit.care, pick], count)
    if w.rules.teams:
        for index in range(count):
            package = w.routes[w.candidates[index]].package
            team = w.packages[package]
            if team.team_end - team.team_first <= _SMALL_TEAM:
                count = _offer_team(w, v, package, count)
    return count


@kernel
def gather_routes(w: Week, v: int, effort: int) -> int:
    """Fill `candidates` with routes that have the skills and the room. Returns their number."""
    visit, count = w.visits[v], 0
    w.state.sweep += 1
    if w.state.guided and w.wishes[v].route >= 0:
        return _offer(w, v, w.routes[w.wishes[v].route].package, 0)
    faces = w.face_counts[visit.patient]
    for slot in range(faces):
        count = _offer(w, v, w.faces[visit.patient, slot].package, count)
    if faces >= w.patients[visit.patient].limit:
        return count
    if w.state.seats and w.state.recruited == visit.patient and effort == QUICK:
        for seat in range(w.state.seats):
            if w.seats[seat] != NOWHERE:
                count = _offer(w, v, w.applicants[w.seats[seat]], count)
        return count
    if faces > 0 and w.rules.teams:
        return _offer_team(w, v, w.faces[visit.patient, 0].package, count)
    first, end = w.able_spans[visit.row], w.able_spans[visit.row + 1]
    if effort != DESPERATE and end - first > w.tuning.scan_all:
        return _offer_nearby(w, v, effort, count)
    middle = first + below(w, end - first)  # ties between empty routes fall differently each time
    for index in range(middle, end):
        count = _offer(w, v, w.able[index], count)
    for index in range(first, middle):
        count = _offer(w, v, w.able[index], count)
    return count


@inlined
def admits(w: Week, v: int, r: int) -> bool:
    """Whether continuity and wishes let a candidate route take the visit."""
    visit = w.visits[v]
    if w.state.guided and w.wishes[v].avoid == r:
        return False
    package, patient = w.routes[r].package, visit.patient
    if not is_new_face(w, patient, package):
        return True
    if not may_meet(w, patient, package):
        return False
    return w.state.uncovered == 0 or covers_the_rest(w, patient, package)
