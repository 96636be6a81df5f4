"""What passes between the driver and the islands, and what the driver tells its caller."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.model.plan import Plan
from islands.nsga2.archive import Tally
from islands.nsga2.individual import Individual, Weights


@dataclass(frozen=True)
class ChainState:
    current: Individual
    """While the chain is on the typical day of a week's rounds, a plan of that day."""
    best: Individual
    fair_price: float = 0.0
    rivals: tuple[Individual, ...] = ()
    """What others made of the same start. The chain takes their better parts before it goes on."""


@dataclass(frozen=True)
class IslandState:
    """All that an island remembers from one epoch to the next."""

    population: tuple[Individual, ...] = ()
    chain: ChainState | None = None
    generation: int = 0
    credit: float = 0.0
    """The epochs of time that NSGA-II is due in a timed search; below 0 if it ran over."""


class Share(NamedTuple):
    """An island's share of the work on a trajectory: see `islands.scheduling.schedule`."""

    trajectory: int
    seat: int
    """In the trajectory's gang."""
    parts: int

    @property
    def part(self) -> int:
        return self.seat % self.parts


class Cooling(NamedTuple):
    """How a chain anneals in one epoch."""

    coolness: tuple[float, float]
    """At the start and at the end of the epoch."""
    on_one_day: bool = False
    insistent: bool = False
    follows: bool = False
    """It goes on from any plan that beats its own best."""
    shows: bool = True
    """The plan of one day is made into a week, which takes a while."""
    target: float | None = None
    """The value of the second axis towards which its weights lean."""
    completes: bool = False
    """If the best week leaves care out, the epoch goes to that and not to the one day."""


@dataclass(frozen=True)
class Order:
    island: int
    epoch: int
    state: IslandState
    migrants: tuple[Individual, ...]
    weights: Weights
    cooling: Cooling
    seconds: float | None
    generations: int | None
    """The epoch ends at whichever of its two limits comes first."""
    share: Share | None = None
    breeding: float = 0.0
    """NSGA-II's share of the epoch."""
    leeway: float = 0.0
    """And the share by which a generation may run over."""
    reference: Sequence[float] | None = None
    """For hypervolumes."""
    work: tuple[int, ...] | None = None
    """In a rerun, the `Clock.work` that stands in for the seconds."""


@dataclass(frozen=True)
class Report:
    island: int
    epoch: int
    state: IslandState
    found: tuple[Individual, ...]
    """The non-dominated plans of the epoch."""
    migrants_kept: int
    steps: int
    cpu_seconds: float
    kernel_seconds: float
    tallies: dict[str, Tally]
    work: tuple[int, ...]
    share: Share | None = None
    owned: NDArray[np.bool_] | None = None
    """The genes of the chain's plan that belong to the share, where that is not all of them."""
    annealed: tuple[Individual, ...] = ()
    """What the chain made in this epoch, however good, where the search keeps runners-up."""


class Progress(NamedTuple):
    fraction: float
    generation: int
    best_cost: float
    best_co2: float
    unserved: int
    front_size: int
    steps: int


class FrontPlan(NamedTuple):
    plan: Plan
    island: int
    variant: str
    operator: str | None
    open_cares: frozenset[int]
    """Those that count as changed, and so may have any times."""


class Event(NamedTuple):
    """Something that the driver did. In order, these are all that a search owes to the clock."""

    kind: str
    """`orders` went to those of the islands that could work, their `reports` were taken, or the
    search, which had those islands so far, was `resumed` from a checkpoint or on more nodes."""
    seconds: float
    islands: Sequence[int] = ()
    work: Sequence[Sequence[int]] = ()
    """Of each report."""
    cores: int | None = None
    """Of the search so far, where it is resumed."""


class HistoryRow(NamedTuple):
    """One island after one epoch. Steps and CPU times are of that epoch alone."""

    island: int
    variant: str
    round: int
    generation: int
    seconds: float
    best_cost: float
    best_co2: float
    unserved: int
    hypervolume: float
    migrants_kept: int
    steps: int
    cpu_seconds: float
    kernel_seconds: float
