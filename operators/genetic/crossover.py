"""Block crossover: some packages, with their patients' whole weeks, come from the other parent."""

import numpy as np
from numpy.typing import NDArray

from operators.core.choices import take_day_from
from operators.core.holding import is_all_out, set_open
from operators.core.journal import commit, roll_back
from operators.core.routes import detach_unit, settle
from operators.core.shifts import routes_of
from operators.encoding.layout import INFINITY, NOWHERE, STEP, Genome
from operators.encoding.week import Week
from operators.genetic.repair import add_patient, clear_pending
from operators.runtime.compiling import entry, kernel


def random_block(w: Week, rng: np.random.Generator) -> NDArray[np.int64]:
    """The paper's block: a run of packages, each of which replaces itself."""
    count = len(w.packages)
    block = (rng.integers(count) + np.arange(rng.integers(1, max(2, count // 2 + 1)))) % count
    targets = np.full(count, NOWHERE)
    targets[block] = block
    return targets


def matched_block(w: Week, donor: Genome, size: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Neighbouring packages of the donor, each replacing the one that it has most in common with.

    Two good plans rarely give the same district to the same caregiver, so a block that replaced
    its own packages would uproot two districts at once.
    """
    theirs, routes = w.model.packages_of(donor), w.nodes["route"]
    ours = np.where(routes >= 0, w.routes["package"][routes].astype(np.int64), NOWHERE)
    targets = np.full(len(w.packages), NOWHERE)
    centre = w.visits[int(rng.integers(w.rules.visits))]
    leads = w.lead_of[centre.day, w.near[centre.care]]
    nearby = theirs[leads[leads >= 0]]
    block = list(dict.fromkeys(nearby[nearby >= 0].tolist()))[:size]
    for package in block:
        visits = np.flatnonzero(theirs == package)
        fit = np.bincount(ours[visits] + 1, minlength=len(w.packages) + 1)[1:] * 1.0
        fit -= 2 * np.isinf(w.assignment_costs[w.visits["row"][visits]]).sum(axis=0)
        fit[package] += 0.5
        fit[targets[targets >= 0]] = -np.inf
        targets[package] = np.argmax(fit)
    return targets


@kernel
def _wish_as_in(w: Week, donor: Genome, targets: NDArray[np.int64]) -> None:
    """Wish each visit to be where the donor has it, and note the block's patients."""
    for v in range(w.rules.visits):
        w.wishes[v].route = w.wishes[v].after = w.wishes[v].avoid = NOWHERE
    for r in range(len(w.routes)):
        p, target = w.routes[r].head, targets[w.routes[r].package]
        while target != NOWHERE and donor[p].next < w.rules.visits:
            v = donor[p].next
            w.wishes[v].route = routes_of(w, target, w.visits[v].day)[0]
            w.wishes[v].after = p
            add_patient(w, w.visits[v].patient, 0.0)
            p = v


@entry
def cross(w: Week, donor: Genome, targets: NDArray[np.int64]) -> int:
    """Clear the target packages for the donor's, and leave their patients to repair.

    Returns how many of the pending units have wishes.
    """
    commit(w)
    clear_pending(w)
    _wish_as_in(w, donor, targets)
    inherited = w.state.pending
    for package in range(len(targets)):
        if targets[package] == NOWHERE:
            continue
        target = w.packages[targets[package]]
        for r in range(target.first_route, target.end_route):
            v = w.nodes[w.routes[r].head].next
            while v < w.rules.visits:
                add_patient(w, w.visits[v].patient, 0.0)
                v = w.nodes[v].next
    for index in range(w.state.pending):
        detach_unit(w, w.pending[index])
    for index in range(inherited if w.rules.holds else 0):
        unit = w.units[w.pending[index]]
        for v in range(unit.first, unit.end):
            set_open(w, w.visits[v].care, donor[v].is_open or not is_all_out(w, w.visits[v].care))
    if not settle(w, INFINITY):
        roll_back(w, STEP)
        clear_pending(w)
    for index in range(w.state.pending):
        take_day_from(w, donor, w.pending[index])
    return min(inherited, w.state.pending)
