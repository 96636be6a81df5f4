"""The week's times. Every rule on time is a lag that some choice switches on."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil, inf
from typing import Any, NamedTuple

import pulp

from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Window
from instances.rules.lone_visit import allowed_starts

Values = Mapping[str, float]

_ROUNDING = 1e-7
_MOST_PASSES = 10_000


class Event(NamedTuple):
    """The start of a care, a departure or a return. Its time counts from its day's midnight."""

    day: int
    name: str


class Lag(NamedTuple):
    """Where `switch` is 1, `second` is `minutes` or more past `first` on the clock. None is 0."""

    first: Event | None
    second: Event | None
    minutes: float
    switch: Any


def start_of(day: int, care: int) -> Event:
    return Event(day, f"start_{day}_{care}")


def value_of(expression: Any, values: Values) -> float:
    terms = pulp.lpSum([expression])
    return float(terms.constant + sum(values.get(x.name, 0.0) * n for x, n in terms.items()))


class Timing:
    def __init__(self, lp: Any) -> None:
        self._lp = lp
        self._lags: list[Lag] = []
        self._steps: dict[Event, float] = {}
        self.times: dict[Event | None, Any] = {None: 0.0}
        self.bounds: dict[Event | None, Window] = {None: (0.0, 0.0)}

    def add(self, event: Event, first: float, last: float, step: float = 0.0) -> None:
        self.bounds[event] = first, last
        self.times[event] = self._lp.add_variable(event.name, first, last)
        if step:
            self._steps[event] = step
            steps = self._lp.add_variable(f"steps_{event.name}", 0, cat="Integer")
            self._lp += self.times[event] == step * steps

    def allows(self, first: Event, second: Event, minutes: float) -> bool:
        """Whether the bounds leave room for such a lag within a day."""
        return self.bounds[first][0] + minutes <= self.bounds[second][1] + 1e-9

    def require(
        self, first: Event | None, second: Event | None, minutes: float, switch: Any
    ) -> None:
        """A lag on the clock, whatever the days."""
        worst = self.bounds[first][1] + minutes - self.bounds[second][0]
        if worst > 0:
            self._lags.append(Lag(first, second, minutes, switch))
            self._lp += self.times[second] - self.times[first] >= minutes - worst * (1 - switch)

    def require_order(self, first: Event, second: Event, minutes: float, switch: Any) -> None:
        """A lag on the week's time line."""
        self.require(first, second, minutes + (first.day - second.day) * MINUTES_A_DAY, switch)

    def earliest(self, values: Values) -> dict[Event | None, float]:
        """Worked out anew from the choices: the solver's own times wait at random and round."""
        times = {event: first for event, (first, _) in self.bounds.items()}
        binding = [lag for lag in self._lags if value_of(lag.switch, values) > 0.5]
        for _ in range(_MOST_PASSES):
            before = dict(times)
            for first, second, minutes, _ in binding:
                if (
                    second is not None
                    and (time := times[first] + minutes) > times[second] + _ROUNDING
                ):
                    step = self._steps.get(second)
                    times[second] = ceil((time - _ROUNDING) / step) * step if step else time
            if times == before:
                break
        return times


def horizons(problem: Problem) -> dict[int, float]:
    """For each day, a time after which nothing need happen, even if all cares come in a row."""
    settings, shifts = problem.settings, problem.shifts
    places = {*map(problem.place_of, range(len(problem.cares)))}
    places |= {depot for shift in shifts for depot in (shift.depot, shift.end_depot)}
    drive = max(problem.travel.leg(a, b)[1] for a in places for b in places)
    drive /= min(vehicle.speed_factor for vehicle in problem.vehicles)
    slack = 2 * drive + settings.buffer_minutes + settings.start_step_minutes
    rest = max(person.min_rest_minutes for person in problem.caregivers)
    openings, lengths = {}, {}
    for day in problem.days:
        due = [(i, care) for i, care in enumerate(problem.cares) if day in care.days]
        firsts = [first for i, _ in due for first, _ in allowed_starts(problem, i, day)]
        openings[day] = max([*firsts, *(shift.start for shift in shifts)], default=0.0)
        lengths[day] = sum(care.duration + slack + abs(care.min_gap) for _, care in due)
    if any(problem.time_spread(care) < inf for care in range(len(problem.cares))):
        # A spread lets any day push any other.
        carried = max(0.0, rest - MINUTES_A_DAY) * len(lengths)
        return dict.fromkeys(lengths, max(openings.values()) + sum(lengths.values()) + carried)
    found: dict[int, float] = {}
    for day in problem.days:
        pushed = (end + rest - (day - before) * MINUTES_A_DAY for before, end in found.items())
        found[day] = max([openings[day], *pushed]) + lengths[day]
    return found
