"""What `solve` tells its caller while it works."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The phase is "compile" (first use only), "start", "search", "balance" or "check".

    Start times are chosen at the outset of whichever phase follows the search.
    The figures are set once the search has plans. `fraction` runs from 0 to 1 over the search.
    `best_cost` is the search's estimate, and `unserved` counts optional care-days too.
    """

    phase: str
    fraction: float | None = None
    generation: int | None = None
    best_cost: float | None = None
    best_co2_kg: float | None = None
    unserved: int | None = None
    front_size: int | None = None
