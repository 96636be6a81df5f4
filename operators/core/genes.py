"""From the week that kernels edit to the genomes and scores that are stored, bred and sent."""

from operators.core.journal import NOW
from operators.core.objective import axes, cost, deficit, fair_floor, shortfall, weighted
from operators.encoding.layout import EPSILON, INFINITY, NOWHERE, Genome
from operators.encoding.week import Week
from operators.runtime.compiling import entry, inlined, kernel

_FLOOR_MARGIN = 1.01  # the mean moves between two settings of the floor


@inlined
def _next_gene(w: Week, v: int) -> int:
    node = w.nodes[v]
    if node.route < 0:
        return NOWHERE
    return w.routes[node.route].pause if node.next == v else node.next


@inlined
def _open_gene(w: Week, v: int) -> bool:
    return w.rules.holds and v < w.rules.visits and w.is_open[w.visits[v].care]


@inlined
def _write_gene(w: Week, v: int, genome: Genome) -> None:
    node, gene = w.nodes[v], genome[v]
    gene.next, gene.is_open = _next_gene(w, v), _open_gene(w, v)
    gene.start, gene.quiet = node.start, node.quiet


@inlined
def is_gene_of(w: Week, v: int, genome: Genome) -> bool:
    """Whether a node is as the genome has it."""
    node, gene = w.nodes[v], genome[v]
    is_timely = node.route < 0 or abs(node.start - gene.start) <= EPSILON
    return is_timely and gene.next == _next_gene(w, v) and gene.is_open == _open_gene(w, v)


@entry
def store(w: Week, genome: Genome) -> None:
    for v in range(len(w.nodes)):
        _write_gene(w, v, genome)


@kernel
def note_if_best(w: Week) -> None:
    """Bring `best` up to a better week, by writing only the nodes that have changed."""
    state, missing, value = w.state, w.totals[NOW].missing, weighted(w)
    cheaper = value < state.best_energy - EPSILON
    if missing > state.best_missing:
        return
    if missing == state.best_missing and not cheaper and state.best_shortfall == 0:
        return
    short = shortfall(w) + max(0.0, w.totals[NOW].changes - state.most_changes)
    if missing == state.best_missing and (
        short > state.best_shortfall or (short == state.best_shortfall and not cheaper)
    ):
        return
    state.best_missing, state.best_shortfall, state.best_energy = missing, short, value
    for index in range(state.changed):
        _write_gene(w, w.changed[index], w.best)
        w.is_changed[w.changed[index]] = False
    state.changed = 0


@entry
def restart_best(w: Week) -> None:
    """Make the week as it stands the best so far."""
    w.state.best_missing = INFINITY
    note_if_best(w)


@entry
def measure(w: Week) -> tuple[float, float, float, float, float, float]:
    """The fields of `Scores`."""
    first, second = axes(w)
    return w.totals[NOW].missing, shortfall(w), first, second, cost(w), w.totals[NOW].co2


@entry
def reset_fair_floor(w: Week) -> None:
    """Steps price fairness against a fixed floor, since the true one moves with every edit."""
    w.state.fair_floor = _FLOOR_MARGIN * fair_floor(w)
    w.totals[NOW].deficit = 0.0
    for package in range(len(w.packages)):
        w.driven[package] = 0.0
        for r in range(w.packages[package].first_route, w.packages[package].end_route):
            w.driven[package] += w.routes[r].work - w.routes[r].care
        w.totals[NOW].deficit += deficit(w, package)
