"""From a genome to the week that kernels edit."""

from operators.core.breaks import pin_break, put_break
from operators.core.choices import is_dormant, is_served, may_be_served
from operators.core.faces import count_face, is_new_face, may_meet
from operators.core.guards import lacking_care, strangers_over
from operators.core.holding import keeps_hold
from operators.core.journal import NOW, commit, put_limits, touch
from operators.core.pay import price_time
from operators.core.routes import add_up_opened, assign, close_routes, join, lacks_break, open_route
from operators.core.timing import is_moved, retime, seed, seed_backward
from operators.core.windows import choose_window, window_in
from operators.encoding.layout import INFINITY, NO_BREAK, NOWHERE, START, Genome
from operators.encoding.week import Week
from operators.runtime.compiling import entry, inlined, kernel


@kernel
def forget_steering(w: Week) -> None:
    """Drop the prices that steps set for themselves, from the plan that they began with."""
    totals, state = w.totals[NOW], w.state
    totals.deficit = totals.unevenness = 0.0
    state.fair_floor = state.low_price = state.high_price = 0.0
    state.idle_target = INFINITY


@kernel
def _clear(w: Week) -> None:
    totals, state = w.totals[NOW], w.state
    totals.km = totals.co2 = totals.driving = totals.timing = totals.assignment = 0.0
    totals.wages = totals.waiting = totals.on_duty = 0.0
    totals.forgone = w.rules.all_forgone
    totals.missing = totals.worst_sum = 0.0
    totals.stale_days = totals.nodes_logged = totals.routes_logged = totals.faces_logged = 0
    totals.served = totals.faces = totals.logged_at_save = 0
    totals.extra_faces = 0
    state.savepoint, state.changed = 1, len(w.nodes)
    forget_steering(w)
    for label in range(3):  # a load that failed leaves its seeds behind
        w.seed_counts[label] = 0
        for v in range(len(w.nodes)):
            w.is_seed[label, v] = False
    for day in range(w.rules.days):
        totals.worst[day] = 0.0
    for patient in range(len(w.patients)):
        w.face_counts[patient] = 0
    for index in range(len(w.known_faces)):
        count_face(w, w.known_faces[index, 0], w.known_faces[index, 1], 1)
    for v in range(len(w.nodes)):
        node, visit = w.nodes[v], w.visits[v]
        node.start, node.latest, node.calm = -INFINITY, INFINITY, INFINITY
        node.low, node.high, node.stamp, node.dormant = visit.open, visit.deadline, 0, False
        w.is_changed[v], w.changed[v] = True, v
        if v < w.rules.visits:
            node.route = NOWHERE
            choose_window(w, v, 0)
            totals.missing += visit.weight
    for r in range(len(w.routes)):
        route = w.routes[r]
        route.km = route.paid_km = route.co2 = route.work = route.care = 0.0
        route.on_duty = route.paid = route.paid_waiting = route.top_up = 0.0
        route.overtime = route.waiting_cost = 0.0
        route.pause, route.leashed, route.stops, route.stamp = NO_BREAK, NOWHERE, 0, 0
        if w.shifts[r].break_minutes > 0 and not route.rested:
            totals.forgone += w.rules.missed_break_price
    for package in range(len(w.packages)):
        totals.wages += w.packages[package].wage * w.packages[package].guaranteed


@kernel
def _open_cares(w: Week, genome: Genome) -> None:
    """Those that the genome says are open, and those that are not where they are held."""
    for care in range(len(w.is_open)):
        w.is_open[care] = False
    for v in range(w.rules.visits):
        is_dropped = genome[v].next == NOWHERE and not keeps_hold(w, v, NOWHERE, 0.0)
        w.is_open[w.visits[v].care] |= genome[v].is_open or is_dropped
    for r in range(len(w.routes)):
        v = genome[w.routes[r].head].next
        while v < w.rules.visits:
            w.is_open[w.visits[v].care] |= not keeps_hold(w, v, r, genome[v].start)
            v = genome[v].next
    for care in range(len(w.is_open)):
        put_limits(w, care)


@kernel
def _count_what_is_owed(w: Week) -> None:
    """For a week with no visits yet."""
    totals = w.totals[NOW]
    totals.changes = totals.cares_logged = totals.lacking_care = totals.oversteps = 0
    for care in range(len(w.is_open) if w.rules.holds else 0):
        totals.changes += w.is_open[care]
    for package in range(len(w.packages) if w.rules.guarded else 0):
        totals.lacking_care += lacking_care(w, package)
    for patient in range(len(w.patients) if w.rules.guarded else 0):
        totals.oversteps += max(0, strangers_over(w, patient))


@kernel
def may_make(w: Week, r: int, v: int) -> bool:
    visit, package = w.visits[v], w.routes[r].package
    allowed = w.routes[r].usable and w.assignment_costs[visit.row, package] < INFINITY
    return allowed and (
        not is_new_face(w, visit.patient, package) or may_meet(w, visit.patient, package)
    )


@inlined
def rank_in(w: Week, v: int, genome: Genome) -> float:
    return w.visits[v].midnight + genome[v].start + w.visits[v].duration / 2


@kernel
def take_gene(w: Week, v: int, genome: Genome) -> None:
    """Give a visit that is off the clock the window, rank and promise of its start in a genome."""
    node, visit, start = w.nodes[v], w.visits[v], genome[v].start
    choose_window(w, v, window_in(w, v, genome))
    node.rank = rank_in(w, v, genome)
    kept = not is_moved(visit.promised, start)
    if visit.promised >= 0 and (kept or start > visit.promised):
        node.low = max(node.low, min(visit.promised, start))


@kernel
def link_route(w: Week, r: int, genome: Genome, foreign: bool) -> bool:
    p = w.routes[r].head
    tail = p + 1
    open_route(w, r)
    seed(w, START, p)
    while p != tail:
        v = genome[p].next
        join(w, r, p, v)
        seed(w, START, v)
        if v != tail:
            if foreign and not may_make(w, r, v):
                return False
            assign(w, v, r)
            take_gene(w, v, genome)
        p = v
    while True:  # backward passes are quickest from the end of the route
        seed_backward(w, p)
        if w.nodes[p].prev == p:
            break
        p = w.nodes[p].prev
    if genome[tail].next != NO_BREAK and w.shifts[r].break_minutes > 0:
        put_break(w, r, genome[tail].next)
    return True


@kernel
def _put_spare_days_to_sleep(w: Week, index: int) -> bool:
    """Of a care's unserved days, leave due as many as it lacks. False if it has too many."""
    unit, totals = w.units[index], w.totals[NOW]
    lacking = unit.times
    for choice in range(unit.choice_first, unit.choice_end):
        lacking -= w.units[w.choices[choice]].may_move and is_served(w, w.choices[choice])
    within = lacking >= 0
    for choice in range(unit.choice_first, unit.choice_end):
        other = w.units[w.choices[choice]]
        if not other.may_move or is_served(w, w.choices[choice]):
            continue
        lacking -= 1
        if lacking < 0:
            w.nodes[other.first].dormant = True
            for v in range(other.first, other.end):
                totals.missing -= w.visits[v].weight
    return within


@kernel
def is_properly_served(w: Week, index: int) -> bool:
    """Whole where it must be, by different people, and on a day that it may have."""
    unit, served = w.units[index], False
    for v in range(unit.first, unit.end):
        node = w.nodes[v]
        mate = w.nodes[unit.first if unit.whole else w.visits[v].lead]
        if (node.route < 0) != (mate.route < 0):
            return False
        served |= node.route >= 0
        for u in range(unit.first, v if node.route >= 0 else unit.first):
            r = w.nodes[u].route
            if r >= 0 and w.routes[r].package == w.routes[node.route].package:
                return False
    return not served or may_be_served(w, index)


@kernel
def list_units(w: Week) -> None:
    """Those that may move, and those that are due but unserved."""
    state = w.state
    state.pool = state.movable = 0
    for index in range(len(w.units)):
        unit = w.units[index]
        w.is_pooled[index], w.absences[index] = False, 0
        if unit.locked:
            continue
        for v in range(unit.first, unit.end):
            w.movable[state.movable] = v
            state.movable += 1
            w.is_pooled[index] |= w.nodes[v].route < 0
        w.is_pooled[index] &= not (unit.optional or is_dormant(w, index))
        if w.is_pooled[index]:
            w.pool[state.pool] = index
            state.pool += 1


@entry
def load(w: Week, genome: Genome, foreign: bool) -> bool:
    """Make the week the plan of a genome. False if its loads or times break a rule.

    A `foreign` genome, which no operator made, is held to every rule, and given its breaks.
    """
    if w.rules.holds:
        _open_cares(w, genome)
    _clear(w)
    _count_what_is_owed(w)
    feasible = True
    for r in range(len(w.routes)):
        feasible = feasible and link_route(w, r, genome, foreign)
    feasible = feasible and add_up_opened(w) and retime(w, INFINITY, len(w.nodes))
    close_routes(w)
    for index in range(len(w.units) if feasible else 0):
        unit = w.units[index]
        if unit.choice_end > unit.choice_first and w.choices[unit.choice_first] == index:
            feasible &= _put_spare_days_to_sleep(w, index)
        feasible &= not foreign or is_properly_served(w, index)
    if not feasible:
        return False
    if w.rules.timed:
        price_time(w)
    for v in range(len(w.nodes)):
        touch(w, v)
        w.nodes[v].quiet = genome[v].quiet
    list_units(w)
    commit(w)
    for r in range(len(w.routes) if foreign else 0):
        if lacks_break(w, r) and not w.rules.optional_breaks:
            feasible = feasible and pin_break(w, r, INFINITY)
            commit(w)
    return feasible
