"""What a replanned week owes to an earlier plan: a past that stays, and promises with a price."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from instances.model.plan import Plan, Route

Task = tuple[int, int]
"""A day and a care."""
Duty = tuple[int, int]
"""A day and a caregiver."""


class Moment(NamedTuple):
    day: int
    minute: float


@dataclass(frozen=True)
class Past:
    """The week up to the moment of replanning. It is history, so no rule judges it."""

    moment: Moment
    plan: Plan
    """Each route as far as it is fixed, with its break if that has begun."""
    durations: Mapping[Task, float]
    """Of the fixed cares, whatever the instance now says."""

    @cached_property
    def routes(self) -> dict[Duty, Route]:
        return {(route.day, route.caregiver): route for route in self.plan}

    def fixed_stops(self, route: Route) -> int:
        """How many of a route's first stops belong to the past."""
        begun = self.routes.get((route.day, route.caregiver))
        return len(begun.cares) if begun else 0


class Promise(NamedTuple):
    start: float
    caregivers: frozenset[int]


class Prices(NamedTuple):
    """In km. The first three are for each visit, and the last for each face."""

    time: float
    caregiver: float
    stranger: float
    extra_face: float | None
    """None where no patient may see an extra face."""


@dataclass(frozen=True)
class Baseline:
    """What the search needs to change as little as it can. It plans only the open cares."""

    start: Plan
    """The past, and as much of the rest of the earlier plan as still keeps the rules."""
    promises: Mapping[Task, Promise]
    acquaintances: Mapping[int, frozenset[int]]
    """For each patient of the earlier plan, the caregivers that it sent."""
    prices: Prices
    vehicles: Mapping[Duty, int] = field(default_factory=dict)
    """Where a caregiver does not drive their own."""
    finished: frozenset[Duty] = frozenset()
    """Routes that are back at the depot, or whose caregiver has left the staff."""
    settled: frozenset[Task] = frozenset()
    """Cares that are fixed, or whose time has passed."""
