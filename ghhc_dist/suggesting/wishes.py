"""What a client asks for: the cares that a plan lacks, in the groups that are placed together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from math import inf, isfinite, lcm

import numpy as np

from ghhc_dist.suggesting.draft import Draft
from ghhc_dist.suggesting.slots import Minutes
from instances.model.plan import NOISE
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.model.step import Step
from instances.rules.days import fixed_days, may_have
from instances.rules.fit import allowed_starts
from instances.rules.lags import after_lag
from instances.rules.owed import times_left

_LAST_CALL = 120.0
"""Minutes that are looked at of a window which opens late at night and has no end."""
_WIDE, _ROUND = 240, 5
"""A range of starts wider than the first is looked at in steps of the second."""


class Call:
    """Cares that are served together or not at all: mostly just one."""

    def __init__(self, draft: Draft, cares: Sequence[int]) -> None:
        self.cares, problem = tuple(cares), draft.problem
        self.days = sorted({day for care in cares for day in draft.lacking_days(care)})
        self.spread = min(map(problem.time_spread, cares))
        self.starts = self._starts(problem)
        self.lags = {care: self._lag(problem, care) for care in cares}
        """From the call's start to each care's. Only a partner that follows has one."""
        self.is_chosen = problem.has_chosen_days(cares[0])
        self.day_sets = self._day_sets(draft) if self.is_chosen else [tuple(self.days)]

    def _lag(self, problem: Problem, care: int) -> float:
        first = problem.cares[care].after
        if first is None or problem.partners.get(care) != first:
            return 0.0
        lags = filter(None, (after_lag(problem, (day, care)) for day in self.days))
        return Step(_step(problem)).up(max(lag.least for lag in lags), NOISE)

    def _starts(self, problem: Problem) -> Minutes:
        """Whole minutes at even steps, so that a start can be said and typed."""
        tasks = [(care, day) for care in self.cares for day in self.days]
        edges = [t for task in tasks for window in allowed_starts(problem, *task) for t in window]
        first, last = min(edges, default=0.0), max(edges, default=0.0)
        if last == inf:
            ends = (shift.last_return for shift in problem.shifts)
            last = max(filter(isfinite, (MINUTES_A_DAY, first + _LAST_CALL, *edges, *ends)))
        step = _step(problem)
        is_timed_by_others = any(
            lag.most < inf and {other, problem.cares[other].after} & {*self.cares}
            for other in problem.households[self.cares[0]]
            if (lag := after_lag(problem, (0, other)))
        )
        is_round = all(edge % _ROUND == 0 for edge in edges if isfinite(edge))
        if last - first > _WIDE and is_round and not is_timed_by_others:
            step = lcm(step, _ROUND)
        first = Step(step).up(first, NOISE)
        return np.arange(first, max(first, last) + NOISE, step, dtype=float)

    def _day_sets(self, draft: Draft) -> list[tuple[int, ...]]:
        """The ways to make up its week, or as much of it as the days left can hold."""
        problem, care = draft.problem, self.cares[0]
        given = list(draft.starts_of(care))
        pinned = {day for other in self.cares for day in fixed_days(problem, other)} & {*self.days}
        for size in range(times_short(draft, care), 0, -1):
            sets = [
                days
                for days in combinations(self.days, size)
                if pinned.issubset(days) and may_have(problem, care, days, given)
            ]
            if sets:
                return sets
        return [()]


def _step(problem: Problem) -> int:
    """The fewest whole minutes that are a multiple of the step of starts."""
    return Fraction(problem.step).limit_denominator(1000).numerator or 1


def times_short(draft: Draft, care: int) -> int:
    """How many more times the care is due on the days that are open."""
    problem, settled, open_days = draft.problem, draft.baseline.settled, draft.lacking_days(care)
    if not problem.has_chosen_days(care):
        return len(open_days)
    planned = sum((day, care) not in settled for day in draft.starts_of(care))
    return max(0, min(len(open_days), times_left(problem, care, settled) - planned))


def households(problem: Problem, cares: Iterable[int]) -> list[list[int]]:
    """The cares by patient. Patients whose cares are linked go together."""
    cares = list(cares)
    first = {problem.cares[care].patient: care for care in reversed(cares)}
    links = [(care, problem.cares[care].after) for care in cares]
    links += [(care, first[problem.cares[care].patient]) for care in cares]
    return _groups(cares, links + _together(problem, cares))


def calls(draft: Draft, cares: Sequence[int]) -> list[Call]:
    """In the order in which to place them: the least free first, but after what they follow."""
    problem, open_cares = draft.problem, [care for care in cares if times_short(draft, care)]
    found = [Call(draft, group) for group in _groups(open_cares, _together(problem, open_cares))]
    found.sort(key=lambda call: call.starts[-1] - call.starts[0])
    earlier = {
        call: [
            other
            for other in found
            if other is not call and any(problem.cares[c].after in other.cares for c in call.cares)
        ]
        for call in found
    }
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError:  # through cares that start together
        return found


def _together(problem: Problem, cares: list[int]) -> list[tuple[int, int | None]]:
    return [(c, o) for c in cares for o in (problem.cares[c].with_care, problem.partners.get(c))]


def _groups(cares: list[int], links: list[tuple[int, int | None]]) -> list[list[int]]:
    group = {care: {care} for care in cares}
    for care, other in links:
        if other is not None and other in group:
            merged = group[care] | group[other]
            group |= dict.fromkeys(merged, merged)
    return [sorted(members) for care, members in group.items() if care == min(members)]
