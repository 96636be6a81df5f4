"""One generation of NSGA-II, on DEAP's toolbox, crowded tournament and selection."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, Protocol

from deap import base, tools

from islands.nsga2.individual import Individual
from islands.nsga2.variants import Variant

_MATING_RANGE = 3.0
"""Places along the front."""


class _Fitness(base.Fitness):
    """A subclass, since the classes that `deap.creator` makes do not pickle across actors."""

    weights = (-1.0, -1.0)
    tier: tuple[float, float]

    def dominates(self, other: Any, obj: slice = slice(None)) -> bool:
        if self.tier != other.tier:
            return bool(self.tier < other.tier)
        return bool(super().dominates(other, obj))


class _Ranked:
    """An individual in the shape that DEAP's selections expect."""

    def __init__(self, individual: Individual) -> None:
        self.individual = individual
        self.fitness = _Fitness(individual.point)
        self.fitness.tier = individual.tier


def _select(individuals: Sequence[Individual], count: int) -> list[_Ranked]:
    """The best by tier, front and crowding. Repeated points come last of all."""
    distinct: dict[Any, Individual] = {}
    repeats = [
        one for one in individuals if distinct.setdefault((one.tier, one.point), one) is not one
    ]
    chosen: list[_Ranked] = []
    for pool in (distinct.values(), repeats):
        for _, tier in groupby(sorted(pool, key=lambda one: one.tier), lambda one: one.tier):
            members = [_Ranked(one) for one in tier]
            chosen += tools.selNSGA2(members, min(len(members), count - len(chosen)), nd="log")
            if len(chosen) == count:
                return chosen
    return chosen


def survivors(individuals: Sequence[Individual], count: int) -> list[Individual]:
    return [ranked.individual for ranked in _select(individuals, count)]


def _tournament(population: Sequence[Individual], count: int) -> list[Individual]:
    ranked = _select(population, len(population))
    size = -(-count // 4) * 4  # the tournament takes its entrants four at a time
    entrants = [ranked[index % len(ranked)] for index in range(max(size, len(ranked)))]
    return [winner.individual for winner in tools.selTournamentDCD(entrants, size)[:count]]


def _with_kin_together(parents: Sequence[Individual]) -> list[Individual]:
    """Neighbours on a front differ little, so the parts of one fit the other."""
    in_order = sorted(parents, key=lambda one: one.point[1])
    places = [place + random.gauss(0, _MATING_RANGE) for place in range(len(in_order))]
    return [in_order[index] for index in sorted(range(len(places)), key=places.__getitem__)]


class Operators(Protocol):
    """Each returns a plan within all rules, which is the one given if it changed nothing."""

    def mate(self, parent: Individual, mate: Individual) -> Individual: ...

    def mutate(self, individual: Individual) -> Individual: ...

    def improve(self, individual: Individual, effort: float) -> Individual:
        """`effort` is its part of the local search that one generation gets."""


class Nsga2:
    """DEAP draws from the global `random`, which the caller seeds."""

    def __init__(
        self,
        size: int,
        variant: Variant,
        rates: tuple[float, float],
        operators: Operators,
        mates_kin: bool,
    ) -> None:
        self.variant = variant
        self.crossover_rate, self.mutation_rate = rates
        self.toolbox = base.Toolbox()
        self.toolbox.register("select_parents", _tournament, count=size + size % 2)
        self.toolbox.register("pair", _with_kin_together if mates_kin else list)
        self.toolbox.register("mate", operators.mate)
        self.toolbox.register("mutate", operators.mutate)
        self.toolbox.register("improve", operators.improve)
        self.toolbox.register("select", survivors, count=size)

    def next_generation(
        self, population: Sequence[Individual], generation: int, out_of_time: Callable[[], bool]
    ) -> list[Individual]:
        """However short the time, it breeds one pair."""
        toolbox, offspring = self.toolbox, []
        parents = toolbox.pair(toolbox.select_parents(population))
        for pair in zip(parents[::2], parents[1::2], strict=True):
            crossed = random.random() < self.crossover_rate
            for parent, mate in (pair, pair[::-1]):
                child = toolbox.mate(parent, mate) if crossed else parent
                if random.random() < self.mutation_rate:
                    child = toolbox.mutate(child)
                offspring.append(replace(child) if child is parent else child)
            if out_of_time():
                break

        count = self.variant.count(generation, len(offspring))
        if self.variant.best_ranked and count:
            chosen = [offspring.index(one) for one in survivors(offspring, count)]
        else:
            chosen = random.sample(range(len(offspring)), count)
        for index in chosen:
            offspring[index] = toolbox.improve(offspring[index], self.variant.period / count)
            if out_of_time():
                break
        return list(toolbox.select([*population, *offspring]))
