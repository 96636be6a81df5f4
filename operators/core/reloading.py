"""From the plan that the week holds to its kin, by rebuilding only the routes that differ."""

from operators.core.choices import is_dormant, take_day_from
from operators.core.genes import is_gene_of
from operators.core.holding import set_open
from operators.core.journal import NOW, commit
from operators.core.loading import forget_steering, link_route, list_units, rank_in
from operators.core.pay import price_time
from operators.core.routes import add_up_opened, close_routes, detach, open_route
from operators.core.timing import retime
from operators.encoding.layout import INFINITY, NOWHERE, Genome
from operators.encoding.week import Week
from operators.runtime.compiling import entry, inlined

_MOST_VISITS = 0.5  # of the week; with more to rebuild, loading it all is quicker


@inlined
def _open_routes_that_differ(w: Week, genome: Genome) -> int:
    """Returns the number of their visits."""
    visits = 0
    for v in range(len(w.nodes)):
        r = w.nodes[v].route
        if r >= 0 and not w.is_opened[r] and not is_gene_of(w, v, genome):
            open_route(w, r)
            visits += w.routes[r].stops
    return visits


@inlined
def _rebuild(w: Week, genome: Genome) -> bool:
    routes = w.state.opened
    for index in range(routes):
        head = w.routes[w.opened[index]].head
        while w.nodes[head].next != head + 1:
            detach(w, w.nodes[head].next)
    for v in range(w.rules.visits):
        if w.rules.holds:
            set_open(w, w.visits[v].care, genome[v].is_open)
        if genome[v].next != NOWHERE:
            w.nodes[v].rank = rank_in(w, v, genome)
    for index in range(routes):
        link_route(w, w.opened[index], genome, False)
    for unit in range(len(w.units)):
        take_day_from(w, genome, unit)
        if is_dormant(w, unit) and genome[w.units[unit].first].next != NOWHERE:
            return False
    return add_up_opened(w) and retime(w, INFINITY, len(w.nodes))


@entry
def reload(w: Week, genome: Genome) -> bool:
    """As `load`, under the limits of the last one. On False the week is spoilt, and needs that."""
    forget_steering(w)
    commit(w)
    is_kin = _open_routes_that_differ(w, genome) <= _MOST_VISITS * w.totals[NOW].served
    feasible = is_kin and _rebuild(w, genome)
    close_routes(w)
    if not feasible:
        return False
    if w.rules.timed:
        price_time(w)
    for v in range(len(w.nodes)):
        if not is_gene_of(w, v, genome):
            return False
        w.nodes[v].quiet = genome[v].quiet
    list_units(w)
    commit(w)
    return True
