"""What the past of a replanned week leaves open to each care: on which days, and at what times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from instances.model.baseline import Past, Task
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Window
from instances.rules.days import fixed_days, may_have
from instances.rules.events import start_of
from instances.rules.lags import after_lag, overlap_lag, partner_starts, window_lag

NEVER = (inf, -inf)


def given_days(problem: Problem, care: int) -> list[int]:
    """Those of its days on which the past has the care."""
    past = problem.past
    return [day for day in problem.cares[care].days if past and (day, care) in past.starts]


def steady_range(problem: Problem, care: int) -> Window:
    """The starts that `max_time_spread` leaves, given those of the past.

    A past start does not count once the care's windows or pins have moved away from it. Where the
    past varied too much already, the rest of the week may start anywhere within its range.
    """
    past, spread, given = problem.past, problem.time_spread(care), given_days(problem, care)
    if past is None or spread == inf:
        return -inf, inf
    pins = (problem.pinned(care, day) for day in problem.cares[care].days if day not in given)
    pinned = [pin.start for pin in pins if pin and pin.start is not None]
    starts = [
        start
        for day in given
        if _is_allowed(problem, care, day, start := past.starts[day, care])
        and all(abs(start - other) <= spread + TOLERANCE for other in pinned)
    ]
    first, last = min(starts, default=inf), max(starts, default=-inf)
    return min(first, last - spread), max(last, first + spread)


def _is_allowed(problem: Problem, care: int, day: int, start: float) -> bool:
    return window_lag(problem, (day, care)).missed_by((0, 0), (start, start)) <= TOLERANCE


def open_windows(problem: Problem) -> dict[Task, Window]:
    """The starts that the moment and the fixed cares leave to each care that is not fixed."""
    if (past := problem.past) is None:
        return {}
    fixed: dict[int, list[Task]] = defaultdict(list)
    ends = {}
    for (day, care), start in past.starts.items():
        fixed[problem.households[care][0]].append((day, care))
        ends[day, care] = day * MINUTES_A_DAY + start + problem.duration(care, day)
    windows = {}
    for care, record in enumerate(problem.cares):
        steady, near = steady_range(problem, care), fixed[problem.households[care][0]]
        for day in (day for day in record.days if (day, care) not in past.starts):
            ranges = [steady, (past.moment.now(day), inf) if day >= past.moment.day else NEVER]
            for other in near if day >= past.moment.day else ():
                if other[0] == day or ends[other] > day * MINUTES_A_DAY:
                    ranges += _beside(problem, past, (day, care), other)
            windows[day, care] = max(low for low, _ in ranges), min(high for _, high in ranges)
    return windows


def _beside(problem: Problem, past: Past, task: Task, fixed: Task) -> Iterator[Window]:
    """What one fixed care leaves to an open one. Where either might go first, the fixed one has."""
    (day, care), (then, other), start = task, fixed, past.starts[fixed]
    lags = []
    if problem.cares[care].patient == problem.cares[other].patient:
        lags.append(overlap_lag(problem, fixed, task))
    if then == day:
        pairs = (task, other), (fixed, care)
        lags += [after_lag(problem, one) for one, it in pairs if problem.cares[one[1]].after == it]
        if problem.start_groups[day][care] == problem.start_groups[day][other]:
            yield NEVER
        if problem.partners.get(care) == other:
            yield partner_starts(problem, task, start, 2 * TOLERANCE)
    yield from (lag.leaves(start_of(task), start)[-1] for lag in lags if lag)


def partners_caregivers(problem: Problem, care: int, day: int) -> set[int]:
    """Those who gave the care's partner in the past, and so may not give the care."""
    partner = problem.partners.get(care)
    routes = problem.past.plan if problem.past and partner is not None else ()
    return {route.caregiver for route in routes if route.day == day and partner in route.cares}


def missed(problem: Problem) -> set[Task]:
    """The cares that were not made, and for which the past leaves no start."""
    over = set()
    for (day, care), (low, high) in open_windows(problem).items():
        windows = window_lag(problem, (day, care)).gaps
        if all(max(low, first) > min(high, last) + TOLERANCE for first, last in windows):
            over.add((day, care))
    return over


def times_left(problem: Problem, care: int, over: set[Task] | frozenset[Task]) -> int:
    """How often a care is still due. A pinned day that is `over` cannot be made up on another."""
    lost = (day for day in fixed_days(problem, care) if (day, care) in over)
    return max(0, problem.times_due(care) - len({*given_days(problem, care), *lost}))


def settled(problem: Problem) -> frozenset[Task]:
    """The cares that are fixed or missed, and the chosen days that those rule out."""
    if problem.past is None:
        return frozenset()
    over = missed(problem)
    barred = set()
    for index in filter(problem.has_chosen_days, range(len(problem.cares))):
        care, given = problem.cares[index], given_days(problem, index)
        is_done = not times_left(problem, index, over)
        for day in care.days:
            if is_done or not may_have(problem, index, [day], given):
                barred.add((day, index))
    return frozenset({*problem.past.starts, *over, *barred})
