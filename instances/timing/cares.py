"""The start of each care-day, and the rules on it that hold whoever goes."""

from __future__ import annotations

from collections import defaultdict
from math import inf, remainder

from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.timing.programme import Programme, Sum, Time

Starts = dict[Task, Time]


def care_starts(programme: Programme, problem: Problem, plan: Plan) -> Starts:
    """Cares that start together share a time, and one that must stay where it is has no column."""
    present = {
        (route.day, care): start
        for route in plan
        for care, start in zip(route.cares, route.starts, strict=True)
    }
    begun = {(r.day, care) for r in problem.past.plan for care in r.cares} if problem.past else ()
    shared = {
        start_group(problem, day, care): Time(start)
        for (day, care), start in present.items()
        if (day, care) in begun or is_settled(problem, day, care, start)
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
    pin, step = problem.pinned(care, day), problem.settings.start_step_minutes
    promise = problem.baseline.promises.get((day, care)) if problem.baseline else None
    return (
        (pin is not None and pin.start is not None)
        or (promise is not None and abs(promise.start - start) <= TOLERANCE)
        or (step > 0 and abs(remainder(start, step)) > TOLERANCE)
    )


def start_group(problem: Problem, day: int, care: int) -> Task:
    """A replanned past can hold a day on which no care is due any more."""
    return day, problem.start_groups[day][care] if day in problem.days else care


def keep_windows(programme: Programme, problem: Problem, starts: Starts) -> None:
    """Each care stays in the window that it is in."""
    for (day, care), start in starts.items():
        first, last = problem.window_at(care, day, programme.value(start))
        if problem.settings.lateness_weight is not None:
            last = inf
        if care in problem.partners:
            later = (opens for opens, _ in problem.windows(care, day) if opens > first)
            last = min(last, next(later, inf) - programme.margin)
        programme.within(start, first, last)


def keep_links(programme: Programme, problem: Problem, starts: Starts) -> None:
    for (day, care), start in starts.items():
        record = problem.cares[care]
        if record.after is not None and (day, record.after) in starts:
            ended = starts[day, record.after].plus(problem.duration(record.after, day))
            programme.order(ended, start, record.min_gap)
            programme.order(start, ended, -record.max_gap)


def keep_patients_order(programme: Programme, problem: Problem, starts: Starts) -> None:
    """A patient's cares follow each other as they do now, across midnight too."""
    visits: dict[int, list[tuple[float, int, int, Time, float]]] = defaultdict(list)
    for (day, care), start in starts.items():
        in_week, minutes = start.plus(day * MINUTES_A_DAY), problem.duration(care, day)
        middle = programme.value(in_week) + minutes / 2  # this also places a care of no length
        visits[problem.cares[care].patient].append((middle, day, care, in_week, minutes))
    for own in visits.values():
        own.sort(key=lambda visit: visit[:3])
        leads_all = [True] * len(own)
        for index in reversed(range(len(own))):
            _, day, care, start, minutes = own[index]
            for later in range(index + 1, len(own)):
                _, other_day, other, other_start, _ = own[later]
                if day == other_day in problem.days and problem.linked(care, other, day):
                    leads_all[index] = False
                    continue
                programme.order(start, other_start, minutes)
                if leads_all[later]:
                    break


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
    week = [Time(programme.nearest(t.offset)) if t.column is None else t for t in week]
    values = [programme.value(start) for start in week]
    first, last = programme.time(min(values)), programme.time(max(values))
    for start in week:
        programme.order(first, start)
        programme.order(start, last)
    programme.order(last, first, -most)
    return last.as_sum() + first.as_sum(-1.0)
