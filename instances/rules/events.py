"""Events, lags between them, and what lags leave. The rules themselves are in `lags.py`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Literal, NamedTuple

from instances.model.baseline import Duty, Task
from instances.model.plan import TOLERANCE, Route
from instances.model.records import Window
from instances.rules.itinerary import Itinerary


class Event(NamedTuple):
    """The start of a care, or a route's departure or return."""

    kind: Literal["start", "depart", "back"]
    day: int
    of: int
    """The care, or the route's caregiver."""
    turn: int = 0

    @property
    def task(self) -> Task:
        return self.day, self.of

    @property
    def duty(self) -> Duty:
        return self.day, self.of, self.turn


def start_of(task: Task) -> Event:
    return Event("start", *task)


def depart_of(duty: Duty) -> Event:
    return Event("depart", *duty)


def back_of(duty: Duty) -> Event:
    return Event("back", *duty)


class Lag(NamedTuple):
    """The time of `second` less that of `first` lies in one of the `gaps`, which are in order."""

    rule: str
    """As the checker names it."""
    first: Event | None
    """None is midnight, so that the gaps are times of day."""
    second: Event
    gaps: Sequence[Window]
    wraps: bool = False
    """Between two cares across the seam of a week that repeats."""

    @property
    def least(self) -> float:
        return self.gaps[0][0]

    @property
    def most(self) -> float:
        return self.gaps[-1][1]

    def other(self, event: Event) -> Event | None:
        return self.first if event == self.second else self.second

    def leaves(self, event: Event, time: float = 0.0) -> list[Window]:
        """The times that are left to one of its events, if the other is at `time`."""
        if event == self.second:
            return [(time + least, time + most) for least, most in self.gaps]
        return [(time - most, time - least) for least, most in reversed(self.gaps)]

    def nearest(self, gap: float) -> Window:
        return min(self.gaps, key=lambda allowed: max(allowed[0] - gap, gap - allowed[1]))

    def missed_by(self, first: Window, second: Window) -> float:
        """At the least, if each event may be anywhere in its range. Not positive if it can hold."""
        shortest, longest = second[0] - first[1], second[1] - first[0]
        return min(max(least - most, least - longest, shortest - most) for least, most in self.gaps)


def hours_left(event: Event, lags: Iterable[Lag], times: Mapping[Event, float]) -> Window:
    """The first and last time that lags leave to an event. Those to unknown times do not count."""
    first, last = -inf, inf
    for lag in lags:
        other = lag.other(event)
        if event in (lag.first, lag.second) and (other is None or other in times):
            left = lag.leaves(event, 0.0 if other is None else times[other])
            first, last = max(first, left[0][0]), min(last, left[-1][1])
    return first, last


def common(choices: Iterable[Sequence[Window]], slack: float = TOLERANCE) -> list[Window]:
    """The times that lie in a window of each choice."""
    left: list[Window] = [(-inf, inf)]
    for windows in choices:
        cut = ((max(a, c), min(b, d)) for a, b in left for c, d in windows)
        left = [(first, last) for first, last in cut if first <= last + slack]
    return left


def all_hold(lags: Iterable[Lag], times: Mapping[Event, float], slack: float) -> bool:
    for lag in lags:
        first, second = times[lag.first] if lag.first else 0.0, times[lag.second]
        if lag.missed_by((first, first), (second, second)) > slack:
            return False
    return True


def times_out(trips: Iterable[tuple[Route, Itinerary]]) -> dict[Event, float]:
    """When these routes leave and are back."""
    times = {}
    for route, trip in trips:
        times[depart_of(route.duty)], times[back_of(route.duty)] = trip.depart, trip.back
    return times
