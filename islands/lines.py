"""Puts together what a crew made of its line's plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from islands.individual import Weights
from islands.messages import ChainState, Report


def joined(
    base: ChainState | None, reports: Sequence[Report], weights: Weights, most_rivals: int
) -> ChainState:
    """A line's next state: the best result for each part, or for the whole plan with its rivals.

    Parts not reported stay as they are. The scores of a joined plan are only those of one part's
    result, until an island loads it.
    """
    chains = [(report, report.state.chain) for report in reports if report.state.chain]
    chains.sort(key=lambda pair: pair[1].current.standing(weights))
    leader = chains[0][1]
    best = min((chain.best for _, chain in chains), key=lambda one: one.standing(weights))
    if base is None or chains[0][0].owned is None:
        rivals = tuple(chain.current for _, chain in chains[1 : 1 + most_rivals])
        return replace(leader, best=best, rivals=rivals)
    genome = base.current.genome.copy()
    done: set[int] = set()
    for report, chain in chains:
        if report.share and report.share.part not in done:
            done.add(report.share.part)
            genome[report.owned] = chain.current.genome[report.owned]
    return replace(leader, current=replace(leader.current, genome=genome), best=best)
