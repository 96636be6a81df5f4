"""Partition crossover: where two plans differ, each difference comes from the better of them.

The legs that only one parent has fall into *components*, which touch nowhere. Each is tried by
itself, and stays if the plan keeps every rule and gains. Differences that work only together,
such as a patient's move to another face on every day, are tried again as larger components.
After Whitley, Hains and Howe's generalised partition crossover.
"""

from operators.core.chance import below
from operators.core.choices import is_dormant, take_day_from
from operators.core.evenness import draw_band
from operators.core.holding import is_open, set_open
from operators.core.journal import NOW, commit, roll_back
from operators.core.loading import is_properly_served, may_make, take_gene
from operators.core.objective import energy, excess
from operators.core.routes import attach, close_routes, detach, open_route, settle
from operators.encoding.layout import EPSILON, INFINITY, NOWHERE, STEP, Genome
from operators.encoding.week import Week
from operators.runtime.compiling import entry, inlined, kernel

# What joins two legs: leading to one stop; touching one stop; one patient too; one route too.
BY_ARRIVALS, BY_STOPS, BY_PATIENTS, BY_ROUTES = range(4)
_MOST_BLOCKS = 24  # that one crossover tries
_SMALL_BLOCK, _LARGEST_BLOCK = 60, 0.25  # stops, and their share of the week
_END = -2  # stands for any route's tail, since a route's end may move to another route


@inlined
def _ours(w: Week, p: int) -> int:
    node = w.nodes[p]
    return NOWHERE if node.route < 0 else node.next if node.next < w.rules.visits else _END


@inlined
def _theirs(w: Week, donor: Genome, p: int) -> int:
    return donor[p].next if donor[p].next < w.rules.visits else _END


@kernel
def _root(w: Week, p: int) -> int:
    while w.differences[p].parent != p:
        w.differences[p].parent = w.differences[w.differences[p].parent].parent
        p = w.differences[p].parent
    return p


@kernel
def _unite(w: Week, p: int, q: int) -> None:
    w.differences[_root(w, p)].parent = _root(w, q)


@inlined
def _is_tail(w: Week, p: int) -> bool:
    return p >= w.rules.visits and w.nodes[p].next == p


@inlined
def _tie_to_patient(w: Week, v: int) -> None:
    visit = w.visits[v]
    _unite(w, v, w.units[w.units[visit.unit].job_first].first)
    _unite(w, v, w.units[w.patient_units[w.patients[visit.patient].first_unit]].first)


@inlined
def _differs_in_hold(w: Week, donor: Genome, p: int) -> bool:
    return w.rules.holds and p < w.rules.visits and is_open(w, p) != donor[p].is_open


@inlined
def _tie_to_care(w: Week, v: int) -> None:
    for day in range(w.rules.days):
        lead = w.lead_of[day, w.visits[v].care]
        if lead >= 0:
            _unite(w, v, lead)


@kernel
def _find_components(w: Week, donor: Genome, joined: int) -> None:
    """List the nodes whose next stop differs, under the root of their component."""
    for p in range(len(w.nodes)):
        w.differences[p].parent = p
        w.differences[p].first = w.differences[p].component = NOWHERE
    for p in range(len(w.nodes)):
        if _differs_in_hold(w, donor, p):
            _tie_to_care(w, p)
        elif _is_tail(w, p) or _ours(w, p) == _theirs(w, donor, p):
            continue
        w.differences[p].component = p
        ours, theirs = _ours(w, p), _theirs(w, donor, p)
        if ours >= 0 and (joined >= BY_STOPS or donor[ours].next == NOWHERE):
            _unite(w, p, ours)
        if theirs >= 0 and w.nodes[theirs].route >= 0:
            _unite(w, p, w.nodes[theirs].prev)
        if theirs >= 0 and (joined >= BY_STOPS or w.nodes[theirs].route < 0):
            _unite(w, p, theirs)
        if joined >= BY_PATIENTS and p < w.rules.visits:
            _tie_to_patient(w, p)
        if joined == BY_ROUTES and w.nodes[p].route >= 0:
            _unite(w, p, w.routes[w.nodes[p].route].head)
    for p in range(len(w.nodes)):
        difference = w.differences[p]
        if difference.component != NOWHERE:
            difference.component = _root(w, p)
            root = w.differences[difference.component]
            difference.further, root.first = root.first, p


@kernel
def _list_new_routes(w: Week, donor: Genome, component: int) -> bool:
    """Open the component's routes, and put their stops in `order`, each route ended by its tail.

    False if the donor's legs would close a loop that no route reaches, or serve or drop a visit
    that is locked.
    """
    p, stops = w.differences[component].first, 0
    while p != NOWHERE:
        if w.nodes[p].route >= 0:
            open_route(w, w.nodes[p].route)
        gained = int(donor[p].next != NOWHERE) - int(w.nodes[p].route >= 0)
        if gained and w.units[w.visits[p].unit].locked:
            return False
        stops += gained
        p = w.differences[p].further
    listed = 0
    for index in range(w.state.opened):
        route = w.routes[w.opened[index]]
        stops += route.stops + 1
        p = int(route.head)
        while p != _END:
            p = _theirs(w, donor, p) if w.differences[p].component == component else _ours(w, p)
            w.order[listed] = route.head + 1 if p == _END else p
            listed += 1
    return listed == stops


@kernel
def _rebuild_routes(w: Week, donor: Genome, component: int) -> bool:
    for index in range(w.state.opened):
        head = w.routes[w.opened[index]].head
        while w.nodes[head].next != head + 1:
            v = w.nodes[head].next
            w.differences[v].route, w.differences[v].low = w.nodes[v].route, w.nodes[v].low
            detach(w, v)
    p = w.differences[component].first
    while p != NOWHERE and w.rules.holds:
        if p < w.rules.visits:
            set_open(w, w.visits[p].care, donor[p].is_open)
        p = w.differences[p].further
    listed = 0
    for index in range(w.state.opened):
        r = w.opened[index]
        p = w.routes[r].head
        while w.order[listed] < w.rules.visits:
            v, unit = w.order[listed], w.visits[w.order[listed]].unit
            stays = w.differences[v].route == r
            take_day_from(w, donor, unit)
            if is_dormant(w, unit) or not may_make(w, r, v) or (w.units[unit].locked and not stays):
                return False
            attach(w, v, p)
            if donor[v].next != NOWHERE and (w.differences[v].component == component or not stays):
                take_gene(w, v, donor)
            else:
                w.nodes[v].low = w.differences[v].low
            p, listed = v, listed + 1
        listed += 1
    return True


@kernel
def _keeps_its_job_whole(w: Week, v: int) -> bool:
    own = w.units[w.visits[v].unit]
    for u in range(own.first, own.end):
        if min(w.nodes[u].route, w.nodes[v].route) >= 0 and w.nodes[u].window != w.nodes[v].window:
            return False
    for unit in range(own.job_first, own.job_end):  # noqa: SIM110, as Numba has no all()
        if not is_properly_served(w, unit):
            return False
    return True


@kernel
def _take(w: Week, donor: Genome, component: int) -> bool:
    """Give the plan the donor's legs in one component. On False the caller rolls back."""
    possible = _list_new_routes(w, donor, component) and _rebuild_routes(w, donor, component)
    for index in range(w.totals[NOW].nodes_logged if possible else 0):
        v = w.saved_node_ids[index]
        possible = possible and (v >= w.rules.visits or _keeps_its_job_whole(w, v))
    if not possible:
        close_routes(w)
    return possible and settle(w, INFINITY)


@kernel
def _take_if_better(w: Week, donor: Genome, component: int, leeway: float) -> bool:
    """`leeway` is the energy that it may add."""
    before = w.totals[NOW].missing, excess(w), energy(w) + leeway
    if _take(w, donor, component) and (w.totals[NOW].missing, excess(w), energy(w)) < before:
        commit(w)
        return True
    roll_back(w, STEP)
    return False


@entry
def take_better_parts(w: Week, donor: Genome) -> int:
    """Returns how many components were taken from the donor."""
    draw_band(w)
    commit(w)
    taken = 0
    for joined in range(BY_ROUTES + 1):
        _find_components(w, donor, joined)
        for component in range(len(w.nodes)):
            if w.differences[component].first != NOWHERE:
                taken += _take_if_better(w, donor, component, -EPSILON)
    return taken


@kernel
def _list_blocks(w: Week, donor: Genome) -> int:
    """Put the components of whole routes in `blocks`, but for any that is most of the plan."""
    _find_components(w, donor, BY_ROUTES)
    count = components = 0
    for component in range(len(w.nodes)):
        p, size = w.differences[component].first, 0
        while p != NOWHERE:
            p, size = w.differences[p].further, size + 1
        components += size > 0
        if 0 < size <= max(_SMALL_BLOCK, _LARGEST_BLOCK * w.rules.visits):
            w.blocks[count], count = component, count + 1
    return count if components > 1 else 0


@entry
def take_closed_blocks(w: Week, donor: Genome, venture: bool) -> int:
    """Block crossover that needs no repair. Returns how many blocks were taken from the donor.

    A block is *closed* if its routes make the same visits in both plans, and no other route differs
    for its patients. Those that gain are taken. To `venture` is to take the first one anyway.
    """
    draw_band(w)
    commit(w)
    count, taken = _list_blocks(w, donor), 0
    for left in range(count, max(0, count - _MOST_BLOCKS), -1):
        index = below(w, left)
        block, w.blocks[index] = w.blocks[index], w.blocks[left - 1]
        taken += _take_if_better(w, donor, block, INFINITY if venture and not taken else -EPSILON)
    return taken
