"""What the driver does to plans itself: tidying the last ones, and mending stored ones."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from islands.memory import Memory
from islands.messages import IslandState
from islands.nsga2.individual import Individual
from islands.nsga2.pareto import non_dominated
from operators.encoding.model import Model

if TYPE_CHECKING:
    from operators.workbench import Workbench


def _bench(model: Model) -> Workbench:
    from operators.workbench import Workbench  # until now the driver is spared Numba

    return Workbench(model)


def tidied(model: Model, plans: list[Individual]) -> list[Individual]:
    if not plans:
        return []
    bench = _bench(model)
    return [replace(one, genome=bench.tidied(one.genome)) for one in plans]


def mended(model: Model, memory: Memory) -> Memory:
    """A search that an earlier release stored, with its plans held to today's rules."""
    bench = _bench(model)

    @cache
    def mend(one: Individual) -> Individual:
        bench.adopt(one.genome)
        return Individual(bench.genome(), bench.scores(), one.origin)

    def island(state: IslandState) -> IslandState:
        chain = state.chain and replace(
            state.chain, current=mend(state.chain.current), best=mend(state.chain.best)
        )
        return replace(state, population=tuple(map(mend, state.population)), chain=chain)

    front = non_dominated(map(mend, memory.front))
    return replace(memory, states=list(map(island, memory.states)), front=front)
