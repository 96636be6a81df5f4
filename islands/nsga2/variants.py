"""The paper's five variants of NSGA-II, which differ in which offspring get local search."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Variant:
    share: float
    period: int = 1
    """In generations."""
    best_ranked: bool = False
    """The share is the best offspring, and not a random sample."""

    def count(self, generation: int, offspring: int) -> int:
        """How many offspring get local search in a generation, which counts from 1."""
        is_due = self.share > 0 and generation % self.period == 0
        return max(1, round(self.share * offspring)) if is_due else 0


VARIANTS = {
    "plain": Variant(share=0.0),
    "alpha": Variant(share=0.2),
    "beta": Variant(share=0.2, best_ranked=True),
    "gamma": Variant(share=0.6, period=20),
    "delta": Variant(share=1.0, period=20),
}
