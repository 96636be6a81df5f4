"""One generation of NSGA-II, on DEAP's toolbox, crowded tournament and selection."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from deap import base, tools

from islands.nsga2.individual import Individual
from islands.nsga2.variants import Variant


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


class Nsga2:
    """DEAP draws from the global `random`, which the caller seeds."""

    def __init__(
        self,
        size: int,
        variant: Variant,
        rates: tuple[float, float],
        breed: Callable[[Individual, Individual | None, bool], Individual],
        improve: Callable[[Individual], Individual],
    ) -> None:
        """`breed` takes a parent, a mate to cross it with or None, and whether to mutate."""
        self.size, self.variant = size, variant
        self.crossover_rate, self.mutation_rate = rates
        self.toolbox = base.Toolbox()
        self.toolbox.register("select_parents", _tournament, count=size + size % 2)
        self.toolbox.register("breed", breed)
        self.toolbox.register("improve", improve)
        self.toolbox.register("select", survivors, count=size)

    def next_generation(
        self, population: Sequence[Individual], generation: int, out_of_time: Callable[[], bool]
    ) -> tuple[list[Individual], list[Individual]]:
        """Returns the next population, and the offspring that were tried."""
        toolbox, offspring = self.toolbox, []
        parents = toolbox.select_parents(population)
        for pair in zip(parents[::2], parents[1::2], strict=True):
            crossed = random.random() < self.crossover_rate
            for parent, mate in (pair, pair[::-1]):
                if not out_of_time():
                    mutated = random.random() < self.mutation_rate
                    offspring.append(toolbox.breed(parent, mate if crossed else None, mutated))

        count = self.variant.count(generation, len(offspring))
        if self.variant.best_ranked and count:
            chosen = [offspring.index(one) for one in survivors(offspring, count)]
        else:
            chosen = random.sample(range(len(offspring)), count)
        for index in chosen:
            if not out_of_time():
                offspring[index] = toolbox.improve(offspring[index])
        return toolbox.select([*population, *offspring]), offspring
