"""A whole week as a member of a population."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from operators.encoding.layout import Genome, Scores

_DIGITS = 6


class Weights(NamedTuple):
    """Of the two axes."""

    first: float
    second: float


class Origin(NamedTuple):
    island: int
    variant: str | None = None
    """The island's, or `plain` while its local search has yet to begin."""
    operator: str | None = None
    """The last one to change the plan."""


@dataclass(frozen=True, eq=False)
class Individual:
    """Its genome is never written to, so populations and messages share it freely."""

    genome: Genome
    scores: Scores
    origin: Origin

    @property
    def tier(self) -> tuple[float, float]:
        """Serving comes first, and then fairness. Only plans of one tier trade the axes off."""
        return self.scores.missing, self.scores.shortfall

    @cached_property
    def point(self) -> tuple[float, float]:
        """The two axes, without the rounding noise that would tell equal plans apart."""
        return round(self.scores.first, _DIGITS), round(self.scores.second, _DIGITS)

    def standing(self, weights: Weights) -> tuple[float, float, float]:
        """Lower is better."""
        scores = self.scores
        return (*self.tier, weights.first * scores.first + weights.second * scores.second)
