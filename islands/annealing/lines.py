"""Puts together what a crew made of its line's plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from islands.messages import ChainState, Report
from islands.nsga2.individual import Individual, Weights


def joined(
    start: ChainState | None, reports: Sequence[Report], weights: Weights, most_rivals: int
) -> ChainState:
    """A line's next state. Its plan has the best result for each part, and its rivals the next.

    Parts not reported stay as they were. The scores of a joined plan are only those of one part's
    result, until an island loads it.
    """
    chains = {report.island: report.state.chain for report in reports if report.state.chain}
    by_part: dict[int, list[Report]] = {}
    for report in sorted(reports, key=lambda r: chains[r.island].current.standing(weights)):
        by_part.setdefault(report.share.part if report.share else 0, []).append(report)

    def plan(rank: int) -> Individual:
        picks = [results[min(rank, len(results) - 1)] for results in by_part.values()]
        first = chains[picks[0].island].current
        if start is None or picks[0].owned is None:
            return first
        genome = start.current.genome.copy()
        for pick in picks:
            genome[pick.owned] = chains[pick.island].current.genome[pick.owned]
        return replace(first, genome=genome)

    current, *rivals = map(plan, range(min(1 + most_rivals, max(map(len, by_part.values())))))
    best = min((chain.best for chain in chains.values()), key=lambda one: one.standing(weights))
    return ChainState(current, best, chains[reports[0].island].fair_price, tuple(rivals))
