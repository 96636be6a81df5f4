"""The staffing problem in the abstract: routes to hand out, and who may hold which together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from stage2.terms import Terms

EPSILON = 1e-9
"""Utilisations closer than this are equal."""

Holders = tuple[int, ...]
"""The caregiver of each route."""


class Group(NamedTuple):
    """Routes that share a patient or vehicles, and how many different caregivers may drive them."""

    routes: frozenset[int]
    faces: int


@dataclass(frozen=True)
class Staffing:
    """Each route needs one caregiver, and nobody takes two in one shift."""

    days: Sequence[int]
    workloads: Sequence[float]
    may_take: Callable[[int, int], bool]
    """(route, caregiver). A function, since a large plan has too many pairs to list."""
    contracts: Sequence[float]
    """Each caregiver's workload at a utilisation of 1."""
    weekly_limits: Sequence[float]
    groups: Sequence[Group] = ()
    teams: Sequence[str] = ()
    """Each caregiver's team."""
    team_groups: Sequence[frozenset[int]] = ()
    """Sets of routes whose caregivers must be of one team."""
    fair_share: float = 0.0
    terms: Terms | None = None
    """Without them, everyone has one shift a day, and who drives costs nothing."""

    def shift(self, route: int, person: int) -> tuple[int, int]:
        """The day and turn in which a caregiver who may take the route would drive it."""
        return self.days[route], self.terms.stint(route, person).out.turn if self.terms else 0

    @cached_property
    def staff(self) -> list[int]:
        """The caregivers whose utilisation counts: those with a contract."""
        return [person for person, minutes in enumerate(self.contracts) if minutes > 0]

    @cached_property
    def even_utilisation(self) -> float:
        """Everyone's utilisation if work could be split at will: a bound on the lowest."""
        return sum(self.workloads) / sum(self.contracts) if self.staff else 0.0

    def loads(self, holders: Sequence[int]) -> list[float]:
        loads = [0.0] * len(self.contracts)
        for person, workload in zip(holders, self.workloads, strict=True):
            loads[person] += workload
        return loads

    def utilisations(self, holders: Sequence[int]) -> list[float]:
        pairs = zip(self.loads(holders), self.contracts, strict=True)
        return [load / contract if contract else 0.0 for load, contract in pairs]

    def extremes(self, holders: Sequence[int]) -> tuple[float, float]:
        """The lowest and the highest utilisation."""
        used = self.utilisations(holders)
        counted = [used[person] for person in self.staff]
        return min(counted, default=0.0), max(counted, default=0.0)

    def shortfall(self, used: Sequence[float]) -> float:
        """The utilisation that caregivers lack of their fair share, summed."""
        if not self.fair_share:
            return 0.0
        floor = self.fair_share * fmean(used)
        return sum(floor - utilisation for utilisation in used if utilisation < floor)

    def better(self, holders: Holders, other: Holders) -> bool:
        """Whether the lowest utilisation is higher or, that being equal, the highest is lower."""
        (low, high), (other_low, other_high) = self.extremes(holders), self.extremes(other)
        if abs(low - other_low) > EPSILON:
            return low > other_low
        return high < other_high - EPSILON


def binding_groups(groups: Iterable[Group]) -> list[Group]:
    """Drop groups too small to pass their limit, and those that a larger group implies."""
    kept: list[Group] = []
    holding: dict[int, list[Group]] = defaultdict(list)
    for group in sorted(dict.fromkeys(groups), key=lambda group: (-len(group.routes), group.faces)):
        if len(group.routes) <= group.faces:
            continue
        larger = holding[min(group.routes)]
        if not any(other.faces <= group.faces and group.routes <= other.routes for other in larger):
            kept.append(group)
            for route in group.routes:
                holding[route].append(group)
    return kept


def merged(sets: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """Join the sets that overlap."""
    set_of: dict[int, frozenset[int]] = {}
    for members in sets:
        touched = {set_of[member] for member in members if member in set_of}
        if not any(members <= other for other in touched):
            union = members.union(*touched)
            set_of.update(dict.fromkeys(union, union))
    return list(dict.fromkeys(set_of.values()))
