"""A whole week as a member of a population."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from operators.encoding.layout import Genome, Scores

_DIGITS = 6


class Weights(NamedTuple):
    cost: float
    co2: float


@dataclass(frozen=True, eq=False)
class Individual:
    """Its genome is never written to, so populations and messages share it freely."""

    genome: Genome
    scores: Scores
    island: int
    """Where it was made."""

    @property
    def tier(self) -> tuple[float, float]:
        """Serving comes first, and then fairness. Only plans of one tier trade cost for CO2."""
        return self.scores.missing, self.scores.shortfall

    @cached_property
    def point(self) -> tuple[float, float]:
        """Cost and CO2, without the rounding noise that would tell equal plans apart."""
        return round(self.scores.cost, _DIGITS), round(self.scores.co2, _DIGITS)

    def standing(self, weights: Weights) -> tuple[float, float, float]:
        """Lower is better."""
        return (*self.tier, weights.cost * self.scores.cost + weights.co2 * self.scores.co2)
