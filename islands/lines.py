"""Puts the parts of a line's plan together again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from islands.individual import Individual, Weights
from islands.messages import ChainState, Report


def joined(base: ChainState | None, reports: Sequence[Report], weights: Weights) -> ChainState:
    """A line's next state, from the best result for each part. Parts not reported stay as they are.

    The scores of the joined plan are only those of one part's result, until an island loads it.
    """
    chains = [(report, report.state.chain) for report in reports if report.state.chain]
    chains.sort(key=lambda pair: pair[1].current.standing(weights), reverse=True)
    leader = chains[-1][1]
    is_cut = any(report.owned is not None for report, _ in chains)
    genome = (base if base and is_cut else leader).current.genome.copy()
    for report, chain in chains:  # where two islands had one part, the better one writes last
        owned = slice(None) if report.owned is None else report.owned
        genome[owned] = chain.current.genome[owned]
    best: Individual = min((chain.best for _, chain in chains), key=lambda b: b.standing(weights))
    return replace(leader, current=replace(leader.current, genome=genome), best=best)
