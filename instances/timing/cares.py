"""The start of each care-day, and the rules on it that hold whoever goes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from math import inf

from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.rules.lags import care_lags, is_steadying, start_lags
from instances.timing.programme import MIDNIGHT, Programme, Sum, Time

Starts = dict[Task, Time]


def care_starts(
    programme: Programme, problem: Problem, plan: Plan, fixed: Mapping[Task, float] | None = None
) -> Starts:
    """Cares that start together share a time, and one that must stay where it is has no column.

    Such are those that are `fixed`, which may be on other routes than these.
    """
    fixed = fixed or {}
    present = {
        (route.day, care): start
        for route in plan
        for care, start in zip(route.cares, route.starts, strict=True)
    } | dict(fixed)
    begun = {(r.day, care) for r in problem.past.plan for care in r.cares} if problem.past else ()
    shared = {
        start_group(problem, day, care): Time(start)
        for (day, care), start in present.items()
        if (day, care) in begun or (day, care) in fixed or is_settled(problem, day, care, start)
    }
    starts = {}
    for (day, care), start in present.items():
        group = start_group(problem, day, care)
        if group not in shared:
            shared[group] = programme.time(start)
        starts[day, care] = Time(start) if shared[group].column is None else shared[group]
    return starts


def is_settled(problem: Problem, day: int, care: int, start: float) -> bool:
    """Whether it is pinned, at its promised time, or between two steps as only a past can be."""
    pin = problem.pinned(care, day)
    promise = problem.baseline.promises.get((day, care)) if problem.baseline else None
    return (
        (pin is not None and pin.start is not None and not pin.give)
        or (promise is not None and abs(promise.start - start) <= TOLERANCE)
        or problem.step.misses(start)
    )


def start_group(problem: Problem, day: int, care: int) -> Task:
    """A replanned past can hold a day on which no care is due any more."""
    return day, problem.start_groups[day][care] if day in problem.days else care


def keep_care_lags(
    programme: Programme, problem: Problem, starts: Starts, closing: Mapping[int, float]
) -> dict[int, Sum]:
    """Each care stays in the window that it is in, and a patient's cares stay in their order.

    It gives the spread of each care whose spread is limited.
    """
    for task, start in starts.items():
        for lag in start_lags(problem, task):
            programme.keep(lag, MIDNIGHT, start)
        opens, _ = problem.window_at(task[1], task[0], programme.value(start))
        programme.within(start, opens, inf)
        if task[1] in problem.partners:
            later = (first for first, _ in problem.windows(task[1], task[0]) if first > opens)
            programme.within(start, opens, next(later, inf) - programme.margin)
    limits = {}
    for lag in care_lags(problem, starts, closing):
        if is_steadying(lag):
            limits[lag.second.of] = lag.most  # two more columns for a care, and not a row a pair
        elif lag.first:
            programme.keep(lag, starts[lag.first.task], starts[lag.second.task])
    weeks = weeks_of(starts)
    return {care: keep_spread(programme, weeks[care], most) for care, most in limits.items()}


def weeks_of(starts: Starts) -> dict[int, list[Time]]:
    """The starts of each care that is given more than once."""
    weeks: dict[int, list[Time]] = defaultdict(list)
    for (_, care), start in starts.items():
        weeks[care].append(start)
    return {care: week for care, week in weeks.items() if len(week) > 1}


def keep_spread(programme: Programme, week: list[Time], most: float) -> Sum:
    """Hold a care's starts within `most` minutes of each other, and give how far apart they are."""
    for settled in (start.offset for start in week if start.column is None):
        for start in week:
            programme.within(start, settled - most, settled + most)
    week = [Time(programme.step.nearest(t.offset)) if t.column is None else t for t in week]
    values = [programme.value(start) for start in week]
    first, last = programme.time(min(values)), programme.time(max(values))
    for start in week:
        programme.order(first, start)
        programme.order(start, last)
    programme.order(last, first, -most)
    return last.as_sum() + first.as_sum(-1.0)
