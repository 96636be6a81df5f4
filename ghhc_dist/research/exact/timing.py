"""The week's times. Every rule on time is a lag that some choice switches on."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations, count, product
from math import inf
from typing import Any, NamedTuple

import pulp

from instances.model.problem import Problem
from instances.model.records import Window
from instances.model.step import Step
from instances.rules import events
from instances.rules.fit import allowed_starts
from instances.rules.lags import after_lag, busy_minutes, care_lags, is_steadying, route_pair_lags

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
        self._steps: dict[Event, Step] = {}
        self._choices = count()
        self.times: dict[Event | None, Any] = {None: 0.0}
        self.bounds: dict[Event | None, Window] = {None: (0.0, 0.0)}

    def add(self, event: Event, first: float, last: float, step: Step | None = None) -> None:
        self.bounds[event] = first, last
        self.times[event] = self._lp.add_variable(event.name, first, last)
        if step:
            self._steps[event] = step
            steps = self._lp.add_variable(f"steps_{event.name}", 0, cat="Integer")
            self._lp += self.times[event] == float(step) * steps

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

    def keep(self, lag: events.Lag, first: Event | None, second: Event, switch: Any) -> None:
        """Where a lag has two gaps, a binary chooses between them."""
        (opens, closes), (its_opens, its_closes) = self.bounds[first], self.bounds[second]
        if any(a <= its_opens - closes and its_closes - opens <= b for a, b in lag.gaps):
            return
        switches = [switch]
        if len(lag.gaps) > 1:
            later = self._lp.add_variable(f"gap_{next(self._choices)}", cat="Binary")
            switches = [switch - later, switch + later - 1]
        for (least, most), on in zip(lag.gaps, switches, strict=True):
            self.require(first, second, least, on)
            self.require(second, first, -most, on)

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
                    times[second] = step.up(time, _ROUNDING) if step else time
            if times == before:
                break
        return times


def horizons(problem: Problem) -> dict[int, float]:
    """For each day, a time after which nothing need happen, even if all cares come in a row."""
    shifts = problem.shifts
    places = {*map(problem.place_of, range(len(problem.cares)))}
    places |= {depot for shift in shifts for depot in (shift.depot, shift.end_depot)}
    drive = max(problem.travel.leg(a, b)[1] for a in places for b in places)
    drive /= min(vehicle.speed_factor for vehicle in problem.vehicles)
    openings, lengths = {}, dict.fromkeys(problem.days, 0.0)
    tasks = [(day, index) for index, care in enumerate(problem.cares) for day in care.days]
    for day, care in tasks:
        lag = after_lag(problem, (day, care))
        lengths[day] += busy_minutes(problem, care, day) + 2 * drive + problem.step
        lengths[day] += abs(lag.least) if lag else 0.0
    for day in problem.days:
        firsts = [first for d, c in tasks if d == day for first, _ in allowed_starts(problem, c, d)]
        openings[day] = max([*firsts, *(shift.start for shift in shifts)], default=0.0)
    pushes: dict[tuple[int, int], float] = {}
    for (before, day), who in product(
        combinations(problem.days, 2), range(len(problem.caregivers))
    ):
        for lag in route_pair_lags(problem, (before, who, 0), (day, who, 0)):
            if lag.second.day == day:
                pushes[before, day] = max(pushes.get((before, day), -inf), lag.least)
    if any(map(is_steadying, care_lags(problem, tasks))):
        # A care's days are tied to each other, so any day can push any other.
        carried = max([0.0, *pushes.values()]) * len(lengths)
        return dict.fromkeys(lengths, max(openings.values()) + sum(lengths.values()) + carried)
    found: dict[int, float] = {}
    for day in problem.days:
        pushed = (end + pushes[before, day] for before, end in found.items())
        found[day] = max([openings[day], *pushed]) + lengths[day]
    return found
