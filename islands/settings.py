"""What a stage-1 search is asked to do."""

from __future__ import annotations

from dataclasses import dataclass

from islands.nsga2.own import OwnOperators
from islands.scheduling.parameters import PARAMETERS, Parameters

VARIANT_NAMES = ("plain", "alpha", "beta", "gamma", "delta")
PAPER_GENERATIONS = 120


@dataclass(frozen=True)
class SearchSettings:
    """The search ends at whichever limit comes first; at least one must be set."""

    time_limit: float | None = 60.0
    generations: int | None = None
    seed: int = 0
    objective: str = "both"
    preset: str = "default"
    variants: tuple[str, ...] = VARIANT_NAMES
    islands: int = len(VARIANT_NAMES)
    population: int | None = None
    """None leaves it to the preset."""
    crossover_rate: float = 0.8
    mutation_rate: float = 0.2
    migration: bool = True
    breeding: bool = True
    """False leaves the chains to themselves, to measure what NSGA-II earns."""
    annealing_share: float | None = None
    """None leaves it to the preset."""
    cores: int | None = None
    split: bool | None = None
    """True cuts one plan into parts, False leaves each island its chain, None decides by size."""

    parameters: Parameters = PARAMETERS
    own: OwnOperators | None = None

    @property
    def breeds(self) -> bool:
        return self.breeding and self.annealing_share != 1

    def variant_of(self, island: int) -> str:
        return self.variants[island % len(self.variants)]
