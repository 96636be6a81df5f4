"""One day's start times. Every rule on time is a lag that some choice switches on."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from math import isfinite
from typing import Any, NamedTuple

import pulp

from instances.model.problem import Problem

Values = Mapping[str, float]


class Lag(NamedTuple):
    """Where `switch` is 1, `second` starts `minutes` or more after `first`. None is midnight."""

    first: int | None
    second: int | None
    minutes: float
    switch: Any


def value_of(expression: Any, values: Values) -> float:
    terms = pulp.lpSum([expression])
    return float(terms.constant + sum(values.get(x.name, 0.0) * n for x, n in terms.items()))


class DayTiming:
    """Everyone on a care shares its one start time, which is all that synchronising takes."""

    def __init__(self, lp: Any, problem: Problem, day: int, served: Mapping[int, Any]) -> None:
        self._lp, self._problem, self._day, self._served = lp, problem, day, served
        self._lags: list[Lag] = []
        self._starts: dict[int | None, Any] = {None: 0.0}
        self._bounds: dict[int | None, tuple[float, float]] = {None: (0.0, 0.0)}
        horizon, is_hard = self._horizon(), problem.settings.lateness_weight is None
        for index in served:
            care = problem.cares[index]
            self._bounds[index] = care.earliest, min(care.latest, horizon) if is_hard else horizon
            self._starts[index] = lp.add_variable(f"start_{day}_{index}", *self._bounds[index])
        self._link_cares()

    def allows(self, first: int | None, second: int | None, minutes: float) -> bool:
        """Whether the windows leave room for such a lag."""
        return self._bounds[first][0] + minutes <= self._bounds[second][1] + 1e-9

    def require(self, first: int | None, second: int | None, minutes: float, switch: Any) -> None:
        worst = self._bounds[first][1] + minutes - self._bounds[second][0]
        if worst > 0:
            self._lags.append(Lag(first, second, minutes, switch))
            self._lp += self._starts[second] - self._starts[first] >= minutes - worst * (1 - switch)

    def lateness_cost(self) -> Any:
        settings, terms = self._problem.settings, []
        if settings.lateness_weight is None:
            return 0.0
        worst = self._lp.add_variable(f"worst_{self._day}", 0)
        for index in self._served:
            if isfinite(latest := self._problem.cares[index].latest):
                terms.append(self._lp.add_variable(f"late_{self._day}_{index}", 0))
                self._lp += terms[-1] >= self._starts[index] - latest
                self._lp += worst >= terms[-1]
        return settings.lateness_weight * pulp.lpSum(terms) + settings.worst_lateness_weight * worst

    def earliest_starts(self, values: Values) -> dict[int | None, float]:
        """Worked out anew from the choices: the solver's own times wait at random and round."""
        starts = {care: low for care, (low, _) in self._bounds.items()}
        binding = [lag for lag in self._lags if value_of(lag.switch, values) > 0.5]
        for _ in self._served:
            for first, second, minutes, _ in binding:
                if second is not None:
                    starts[second] = max(starts[second], starts[first] + minutes)
        return starts

    def _link_cares(self) -> None:
        problem, day, served = self._problem, self._day, self._served
        for index in served:
            care = problem.cares[index]
            if care.after is not None and care.after in served:
                both = served[index] + served[care.after] - 1
                length = problem.duration(care.after, day)
                self.require(care.after, index, length + care.min_gap, both)
                self.require(index, care.after, -length - care.max_gap, both)
        for one, other in combinations(served, 2):
            if problem.start_groups[day][one] == problem.start_groups[day][other]:
                both = served[one] + served[other] - 1
                self.require(one, other, 0.0, both)
                self.require(other, one, 0.0, both)
            elif problem.cares[one].patient == problem.cares[other].patient:
                self._keep_apart(one, other)

    def _keep_apart(self, one: int, other: int) -> None:
        problem, day = self._problem, self._day
        if not problem.linked(one, other, day):
            both = self._served[one] + self._served[other] - 1
            first = self._lp.add_variable(f"first_{day}_{one}_{other}", cat="Binary")
            self.require(one, other, problem.duration(one, day), both + first - 1)
            self.require(other, one, problem.duration(other, day), both - first)

    def _horizon(self) -> float:
        """No care need start later than this, even if all of them come one after the other."""
        problem = self._problem
        cares = [problem.cares[index] for index in self._served]
        places = {*map(problem.place_of, self._served), *(shift.depot for shift in problem.shifts)}
        drive = max(problem.travel.leg(a, b)[1] for a in places for b in places)
        opening = max(*(c.earliest for c in cares), *(shift.start for shift in problem.shifts))
        step = drive + problem.settings.buffer_minutes
        return opening + sum(care.duration + step + abs(care.min_gap) for care in cares)
