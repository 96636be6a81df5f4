"""Every rule on time, stated once: how long after one event another may come.

Start times, slots, reasons, the proofs on pins, the exact model, stage 2 and the kernels' links all
read these lags, and name no rule themselves. Each time counts from the midnight of its event's own
day. Whether a break is due, and on which leg, is a choice and no lag: see `breaks.py`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from math import inf

from instances.model.baseline import Duty, Task
from instances.model.plan import Route
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, MINUTES_A_WEEK, Window
from instances.rules.events import Lag, back_of, depart_of, start_of

# A caregiver's routes.


def shift_lags(problem: Problem, duty: Duty) -> Iterator[Lag]:
    """On one route, whatever others are driven."""
    shift = problem.shift_at(*duty)
    yield Lag("shift", None, depart_of(duty), [(shift.rostered_start, inf)])
    if shift.rested_late:
        rule = "rest" if problem.caregivers[duty[1]].min_rest_minutes else "route_overlap"
        yield Lag(rule, None, depart_of(duty), [(shift.start, inf)])
    yield Lag("shift", None, back_of(duty), [(-inf, shift.last_return - return_buffer(problem))])
    yield from _span(problem, duty, duty)


def route_pair_lags(problem: Problem, earlier: Duty, later: Duty) -> Iterator[Lag]:
    """Between two routes of one caregiver, if both are driven."""
    days = later[0] - earlier[0]
    yield from _one_after_the_other(problem, earlier, later, days)
    if not days:
        yield from _span(problem, earlier, later)
    elif problem.settings.repeats:
        yield from _one_after_the_other(problem, later, earlier, len(DAYS) - days)


def caregiver_lags(problem: Problem, duties: Iterable[Duty]) -> Iterator[Lag]:
    """All that hold among these shifts of one caregiver, for those that have a route."""
    in_order = sorted(duties)
    for earlier, later in combinations(in_order, 2):
        yield from route_pair_lags(problem, earlier, later)
    for duty in in_order:
        yield from shift_lags(problem, duty)


def duty_lags(problem: Problem, duty: Duty, others: Iterable[Duty]) -> Iterator[Lag]:
    """Those of `caregiver_lags` that bind one shift."""
    yield from shift_lags(problem, duty)
    for other in others:
        if other != duty:
            yield from route_pair_lags(problem, *sorted((duty, other)))


def _one_after_the_other(problem: Problem, first: Duty, second: Duty, days: int) -> Iterator[Lag]:
    back, depart = back_of(first), depart_of(second)
    yield Lag("route_overlap", back, depart, [(-days * MINUTES_A_DAY, inf)])
    if days and (rest := problem.caregivers[first[1]].min_rest_minutes):
        yield Lag("rest", back, depart, [(rest - days * MINUTES_A_DAY, inf)])


def _span(problem: Problem, earlier: Duty, later: Duty) -> Iterator[Lag]:
    if (most := problem.caregivers[earlier[1]].max_span_minutes) < inf:
        yield Lag("span", back_of(later), depart_of(earlier), [(-most, inf)])


# The stops of one route.


def return_buffer(problem: Problem) -> float:
    """The last visit too is followed by the buffer, which the shift must hold."""
    return problem.settings.buffer_minutes


def busy_minutes(problem: Problem, care: int, day: int) -> float:
    """From a visit's start until its caregiver may drive on."""
    return problem.duration(care, day) + problem.settings.buffer_minutes


def travel_lags(problem: Problem, route: Route, drives: Sequence[float]) -> list[Lag]:
    """One for each leg, with no break: from the departure by way of each start to the return."""
    day, starts = route.day, [start_of((route.day, care)) for care in route.cares]
    stays = [0.0, *(busy_minutes(problem, care, day) for care in route.cares[:-1])]
    stays.append(problem.duration(route.cares[-1], day))
    legs = pairwise([depart_of(route.duty), *starts, back_of(route.duty)])
    return [
        Lag("travel", *ends, [(stay + drive, inf)])
        for ends, stay, drive in zip(legs, stays, drives, strict=True)
    ]


# Cares. What ties them to another week belongs in `start_lags`, `overlap_lag` and `overlap_lags`.


def window_lag(problem: Problem, task: Task) -> Lag:
    """Where lateness has a price, only the first opening binds."""
    windows = problem.windows(task[1], task[0])
    if problem.settings.has_soft_windows:
        windows = ((windows[0][0], inf),)
    return Lag("window", None, start_of(task), windows)


def start_lags(problem: Problem, task: Task) -> Iterator[Lag]:
    """On one care-day, whatever else is served."""
    yield window_lag(problem, task)
    if (pin := problem.pinned(task[1], task[0])) and pin.start is not None:
        yield Lag("pin", None, start_of(task), [(pin.start - pin.give, pin.start + pin.give)])


def after_lag(problem: Problem, task: Task) -> Lag | None:
    """From the care that it follows, if both are served."""
    day, record = task[0], problem.cares[task[1]]
    if record.after is None:
        return None
    length = problem.duration(record.after, day)
    gap = length + record.min_gap, length + record.max_gap
    return Lag("after", start_of((day, record.after)), start_of(task), [gap])


def overlap_lag(problem: Problem, one: Task, other: Task, wraps: bool = False) -> Lag | None:
    """Between two cares of one patient: either ends before the other starts, or they are linked.

    If it `wraps`, the other is a week later.
    """
    (day, care), (other_day, other_care) = one, other
    if day == other_day in problem.days and problem.linked(care, other_care, day):
        return None
    lengths = problem.duration(care, day), problem.duration(other_care, other_day)
    apart = (other_day - day) * MINUTES_A_DAY + wraps * MINUTES_A_WEEK
    gaps = (-inf, -(lengths[1] + apart)), (lengths[0] - apart, inf)
    return Lag("overlap", start_of(one), start_of(other), gaps, wraps) if any(lengths) else None


def overlap_lags(problem: Problem, hours: Mapping[Task, Window]) -> Iterator[Lag]:
    """Among care-days that could meet, given the first start and the last end of each."""
    homes: dict[int, list[tuple[float, float, Task]]] = defaultdict(list)
    for task, (opens, closes) in hours.items():
        midnight = task[0] * MINUTES_A_DAY
        homes[problem.cares[task[1]].patient].append((midnight + opens, midnight + closes, task))
    for spans in homes.values():
        spans.sort()
        for index, (opens, closes, task) in enumerate(spans):
            for other_opens, other_closes, other in spans[index + 1 :]:
                if other_opens >= closes:
                    break
                if other_closes > opens and (lag := overlap_lag(problem, task, other)):
                    yield lag
            for other_opens, _, other in spans if problem.settings.repeats else ():
                meets = other[0] < task[0] and other_opens + MINUTES_A_WEEK < closes
                if meets and (lag := overlap_lag(problem, task, other, wraps=True)):
                    yield lag


def care_lags(
    problem: Problem, tasks: Collection[Task], closing: Mapping[int, float] | None = None
) -> Iterator[Lag]:
    """All between two of these care-days that their windows do not keep anyway.

    `closing` has for each day the time by which its cares are sure to be over.
    """
    starts = {task: window_lag(problem, task) for task in tasks}
    weeks: dict[int, list[Lag]] = defaultdict(list)
    hours = {}
    for task, own in starts.items():
        day, care = task
        if (lag := after_lag(problem, task)) and lag.first and lag.first.task in starts:
            yield lag
        for other in problem.starting_with(care, day):
            if other < care and (day, other) in starts:
                yield Lag("with", start_of((day, other)), start_of(task), [(0.0, 0.0)])
        if (most := problem.time_spread(care)) < inf:
            for its in weeks[care]:
                if max(own.most - its.least, its.most - own.least) > most:
                    yield Lag("time_spread", its.second, own.second, [(-most, most)])
            weeks[care].append(own)
        last_end = own.most + problem.duration(care, day)
        hours[task] = own.least, min(last_end, closing[day]) if closing else last_end
    yield from overlap_lags(problem, hours)


def is_steadying(lag: Lag) -> bool:
    """Whether it holds two days of one care near each other. All of a care's are alike."""
    return lag.rule == "time_spread"


def partner_starts(problem: Problem, task: Task, partner_start: float, margin: float) -> Window:
    """Partners start in their first windows, or both in their second, and so on.

    The next window is kept `margin` minutes away, since a start at its opening counts as in it.
    """
    day, care = task
    partner = problem.partners[care]
    turn = problem.windows(partner, day).index(problem.window_at(partner, day, partner_start))
    opens = [*(first for first, _ in problem.windows(care, day)), inf]
    return (opens[turn], opens[turn + 1] - margin) if turn + 1 < len(opens) else (inf, -inf)
