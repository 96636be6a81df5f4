"""The cares' part of the MILP: which are served, when they start, and what ties them together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations, pairwise
from math import isfinite
from typing import Any

import pulp

from ghhc_dist.research.exact.timing import Timing, start_of
from instances.model.baseline import Task
from instances.model.problem import Problem
from instances.rules.days import fixed_days, full_weeks, may_have
from instances.rules.fit import allowed_starts
from instances.rules.lags import care_lags

_JUST_BEFORE = 0.01
"""Minutes. A start that is any nearer to a window's opening might count as within it."""


class CareModel:
    """Everyone on a care shares its one start time, which is all that synchronising takes."""

    def __init__(
        self,
        lp: Any,
        problem: Problem,
        timing: Timing,
        tasks: Iterable[Task],
        horizons: Mapping[int, float],
    ) -> None:
        self._lp, self._problem, self._timing = lp, problem, timing
        self.served = {
            (day, care): lp.add_variable(f"served_{day}_{care}", cat="Binary")
            for day, care in sorted(tasks)
        }
        self._in_window = {task: self._add_start(*task, horizons[task[0]]) for task in self.served}
        for task in self.served:
            self._link(*task)
        for lag in care_lags(problem, self.served):
            assert lag.first
            one, other = lag.first.task, lag.second.task
            both = self.served[one] + self.served[other] - 1
            timing.keep(lag, start_of(*one), start_of(*other), both)
        self.cost = self._lateness() + pulp.lpSum(map(self._repeat, range(len(problem.cares))))

    def _add_start(self, day: int, care: int, horizon: float) -> dict[int, Any]:
        """Returns, by the window's position, whether the care is served in it."""
        lp, problem, timing, start = self._lp, self._problem, self._timing, start_of(day, care)
        ranges = allowed_starts(problem, care, day)
        last = min(ranges[-1][1], max(horizon, ranges[-1][0]))
        timing.add(start, ranges[0][0], last, problem.step)
        windows = problem.windows(care, day)
        if len(windows) == 1:
            return {0: self.served[day, care]}
        if problem.settings.has_soft_windows:
            openings = [*(opens for opens, _ in windows), last + 1]
            windows = tuple((a, b - _JUST_BEFORE) for a, b in pairwise(openings))
        chosen = {}
        for position, (opens, closes) in enumerate(windows):
            chosen[position] = lp.add_variable(f"window_{day}_{care}_{position}", cat="Binary")
            timing.require(None, start, opens, chosen[position])
            timing.require(start, None, -closes, chosen[position])
        lp += pulp.lpSum(chosen.values()) == self.served[day, care]
        return chosen

    def _link(self, day: int, index: int) -> None:
        problem, care, served = self._problem, self._problem.cares[index], self.served[day, index]
        needed = {*problem.starting_with(index, day), problem.partners.get(index, index)}
        if care.only_after and care.after is not None:
            needed.add(care.after)
        for other in sorted(needed - {index}):
            if day in problem.cares[other].days:
                self._lp += served <= self.served.get((day, other), 0)
        if (partner := problem.partners.get(index)) is not None and (day, partner) in self.served:
            for position, chosen in self._in_window[day, index].items():
                self._lp += chosen <= self._in_window[day, partner].get(position, 0)

    def _repeat(self, care: int) -> Any:
        """Keeps the rules on the care's days, and returns the price of those that it is short."""
        lp, problem, record = self._lp, self._problem, self._problem.cares[care]
        served = {day: self.served[day, care] for day in record.days if (day, care) in self.served}
        for day, other in combinations(served, 2):
            if not may_have(problem, care, (day, other)):
                lp += served[day] + served[other] <= 1
        if record.day_patterns and served:
            ways = list(enumerate(full_weeks(problem, care)))
            picks = [lp.add_variable(f"pattern_{care}_{way}", cat="Binary") for way, _ in ways]
            lp += pulp.lpSum(picks) <= 1
            pinned = set(fixed_days(problem, care))
            for day, binary in served.items():
                lp += binary <= pulp.lpSum(picks[i] for i, w in ways if pinned | {day} <= set(w))
        due, fixed = problem.times_due(care), fixed_days(problem, care)
        if free := [binary for day, binary in served.items() if day not in fixed]:
            lp += pulp.lpSum(free) <= due - len(fixed)
        if not record.unserved_cost:
            return 0.0
        short = lp.add_variable(f"short_{care}", 0)
        lp += short + pulp.lpSum(served.values()) == due
        return record.unserved_cost * short

    def _lateness(self) -> Any:
        lp, problem, timing = self._lp, self._problem, self._timing
        if (weight := problem.settings.lateness_weight) is None:
            return 0.0
        days = defaultdict(list)
        for (day, care), chosen in self._in_window.items():
            start, late = start_of(day, care), lp.add_variable(f"late_{day}_{care}", 0)
            days[day].append(late)
            for position, (_, closes) in enumerate(problem.windows(care, day)):
                if isfinite(closes) and (most := timing.bounds[start][1] - closes) > 0:
                    is_avoidable = len(chosen) == 1 and closes >= timing.bounds[start][0]
                    excuse = 0.0 if is_avoidable else most * (1 - chosen[position])
                    lp += late >= timing.times[start] - closes - excuse
        cost = 0.0
        for day, delays in days.items():
            worst = lp.add_variable(f"worst_{day}", 0)
            for late in delays:
                lp += worst >= late
            cost += weight * pulp.lpSum(delays) + problem.settings.worst_lateness_weight * worst
        return cost
