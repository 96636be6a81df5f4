"""What a replanned week owes to an earlier plan: a past that stays, and promises with a price."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import NamedTuple

from instances.model.plan import Plan, Route
from instances.model.records import MINUTES_A_DAY

Task = tuple[int, int]
"""A day and a care."""
Duty = tuple[int, int, int]
"""A day, a caregiver and the position of one of their shifts on that day."""


class Moment(NamedTuple):
    day: int
    minute: float

    def on(self, day: int) -> Moment:
        """The same instant, on another day's clock."""
        return Moment(day, self.minute + (self.day - day) * MINUTES_A_DAY)

    def later(self, minutes: float) -> Moment:
        return Moment(self.day, self.minute + minutes)

    def now(self, day: int) -> float:
        """The time on that day's clock. The days before the moment's own are wholly over."""
        return inf if day < self.day else self.on(day).minute


class Stopover(NamedTuple):
    """Where a replanning found someone who had left their last stop: on the road, or home."""

    minute: float
    toward: int
    """The place that they were driving to. It is a depot if their route was done."""
    share: float
    """Of that drive, the part that lay behind them."""
    place: int = -1
    """Its own number in the problem's travel, where it is behind the depots and the patients."""


@dataclass(frozen=True)
class Past:
    """The week up to the moment of replanning. It is history, so no rule judges it."""

    moment: Moment
    """On the clock of the first day that is not over: Mon 26:00 while a night shift runs."""
    plan: Plan
    """Each route as far as it is fixed, with its break if that has begun."""
    durations: Mapping[Task, float]
    """Of the fixed cares, whatever the instance now says."""
    stopovers: Mapping[Duty, tuple[Stopover, ...]] = field(default_factory=dict)
    """In order of time. Someone who turned back before a first visit has no route in `plan`."""
    notice: float = 0.0
    """Minutes by which `moment` is after the replanning, so that people can be told."""

    @cached_property
    def routes(self) -> dict[Duty, Route]:
        return {route.duty: route for route in self.plan}

    @cached_property
    def starts(self) -> dict[Task, float]:
        return {
            (route.day, care): start
            for route in self.plan
            for care, start in zip(route.cares, route.starts, strict=True)
        }

    def fixed_stops(self, route: Route) -> int:
        """How many of a route's first stops belong to the past."""
        begun = self.routes.get(route.duty)
        return len(begun.cares) if begun else 0


class Promise(NamedTuple):
    start: float
    caregivers: frozenset[int]


class Prices(NamedTuple):
    """In the unit of the cost. The first three are for each visit, and the last for each face."""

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
    """For each patient of the earlier plan, the caregivers that it sent, and those of `history`."""
    prices: Prices
    vehicles: Mapping[Duty, int] = field(default_factory=dict)
    """Where a caregiver does not drive their own."""
    finished: frozenset[Duty] = frozenset()
    """Shifts that can take nothing more, or that the new instance no longer has."""
    settled: frozenset[Task] = frozenset()
    """Cares that are fixed, whose time has passed, or whose day the past rules out."""
    covers: Mapping[Task, frozenset[int]] = field(default_factory=dict)
    """Who stood in for the promised people the last time, and had best do so again."""


class Remit(NamedTuple):
    """What `improve` may make of a starting plan."""

    mended: Plan
    """The starting plan with what it breaks or lacks put right. Those cares then stay."""
    most_changes: int
    """Beyond the mends."""
