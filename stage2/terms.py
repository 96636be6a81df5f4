"""What one caregiver's routes must keep together, and what they cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import Caregiver
from instances.rules.days import barred_runs
from instances.rules.fit import TimeOut, may_follow
from instances.rules.lags import caregiver_lags
from instances.rules.pay import plain_wages

ROUNDING = TOLERANCE / 2
"""Half of what the checker forgives, which leaves the other half to the written times."""
SAME_COST = 1e-7


class Stint(NamedTuple):
    """A route as one caregiver would drive it."""

    out: TimeOut
    paid: float
    price: float
    """Its cost, the plain wage aside."""


@dataclass(frozen=True)
class Terms:
    """The given assignment always keeps them: a limit that it passes moves up to it."""

    problem: Problem
    given: Sequence[int]
    days: Sequence[int]
    workloads: Sequence[float]
    stint: Callable[[int, int], Stint]
    """(route, caregiver), for one who may take it."""
    apart: Collection[tuple[int, int]]
    """Pairs of routes, the lower first, that need different caregivers."""
    split: bool
    """Whether anyone has two shifts in a day."""

    @property
    def people(self) -> Sequence[Caregiver]:
        return self.problem.caregivers

    def allows(self, person: int, routes: Collection[int]) -> bool:
        worked: dict[int, float] = defaultdict(float)
        for route in routes:
            worked[self.days[route]] += self.workloads[route]
        return (
            len(worked) <= self.most_days(person)
            and not any(run <= worked.keys() for run in self.barred_runs[person])
            and all(minutes <= self.daily_limit(person, day) for day, minutes in worked.items())
            and not any(self.clash(person, *pair) for pair in combinations(routes, 2))
        )

    def clash(self, person: int, route: int, other: int) -> bool:
        if self.given[route] == self.given[other] == person:
            return False
        if (min(route, other), max(route, other)) in self.apart:
            return True
        earlier, later = sorted(self.stint(each, person).out for each in (route, other))
        return not may_follow(self.problem, person, earlier, later, ROUNDING)

    def has_rest_or_span(self, person: int) -> bool:
        lags = caregiver_lags(self.problem, [(0, person, 0), (1, person, 0)])
        return any(lag.rule in ("rest", "span") for lag in lags)

    def daily_limit(self, person: int, day: int) -> float:
        given = self._given_loads[person].get(day, 0.0)
        return given + max(0.0, self.people[person].minutes_left(given)) + ROUNDING

    def most_days(self, person: int) -> int:
        return max(self.people[person].max_days, len(self._given_loads[person]))

    @cached_property
    def barred_runs(self) -> list[list[frozenset[int]]]:
        """For each caregiver, the sets of days that they may not work all of."""
        return [
            [run for run in barred_runs(self.problem, person) if not run <= given.keys()]
            for person, given in enumerate(self._given_loads)
        ]

    def cost(self, person: int, routes: Collection[int]) -> float:
        stints = [self.stint(route, person) for route in routes]
        paid = sum(stint.paid for stint in stints)
        return plain_wages(self.people[person], paid) + sum(stint.price for stint in stints)

    def total_cost(self, holders: Sequence[int]) -> float:
        weeks: list[list[int]] = [[] for _ in self.people]
        for route, person in enumerate(holders):
            weeks[person].append(route)
        return sum(self.cost(person, routes) for person, routes in enumerate(weeks))

    @cached_property
    def budget(self) -> float:
        return self.total_cost(self.given) + SAME_COST

    @cached_property
    def _given_loads(self) -> list[dict[int, float]]:
        loads: list[dict[int, float]] = [defaultdict(float) for _ in self.people]
        for route, person in enumerate(self.given):
            loads[person][self.days[route]] += self.workloads[route]
        return loads
