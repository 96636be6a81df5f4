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
    first, last = problem.window_at(care, day, start)
    may_be_late = problem.settings.lateness_weight is not None
    return start >= first - TOLERANCE and (may_be_late or start <= last + TOLERANCE)


def open_windows(problem: Problem) -> dict[Task, Window]:
    """The starts that the moment and the fixed cares leave to each care that is not fixed."""
    if (past := problem.past) is None:
        return {}
    related: dict[int, list[Task]] = defaultdict(list)
    followers: dict[tuple[int, int | None], list[int]] = defaultdict(list)
    for day, other in past.starts:
        related[problem.cares[other].patient].append((day, other))
        followers[day, problem.cares[other].after].append(other)
    begun = {(day, problem.start_groups[day][c]) for day, c in past.starts if day in problem.days}

    windows = {}
    for index, care in enumerate(problem.cares):
        steady = steady_range(problem, index)
        for day in (day for day in care.days if (day, index) not in past.starts):
            if day < past.moment.day or (day, problem.start_groups[day][index]) in begun:
                windows[day, index] = NEVER
                continue
            ranges = [steady, (past.moment.now(day), inf)]
            ranges += _after_fixed(problem, past, (day, index), related[care.patient])
            ranges += _links(problem, past, (day, index), followers[day, index])
            windows[day, index] = max(low for low, _ in ranges), min(high for _, high in ranges)
    return windows


def _after_fixed(problem: Problem, past: Past, task: Task, others: list[Task]) -> Iterator[Window]:
    day, care = task
    for then, other in others:
        if then != day or not problem.linked(care, other, day):
            ended = past.starts[then, other] + problem.duration(other, then)
            yield ended + (then - day) * MINUTES_A_DAY, inf


def _links(problem: Problem, past: Past, task: Task, followers: list[int]) -> Iterator[Window]:
    day, index = task
    care, partner = problem.cares[index], problem.partners.get(index)
    if care.after is not None and (day, care.after) in past.starts:
        ended = past.starts[day, care.after] + problem.duration(care.after, day)
        yield ended + care.min_gap, ended + care.max_gap
    for other in followers:
        gapless = past.starts[day, other] - problem.duration(index, day)
        yield gapless - problem.cares[other].max_gap, gapless - problem.cares[other].min_gap
    if partner is not None and (day, partner) in past.starts:
        its = problem.window_at(partner, day, past.starts[day, partner])
        turn = problem.windows(partner, day).index(its)
        opens = [*(first for first, _ in problem.windows(index, day)), inf]
        yield (opens[turn], opens[turn + 1] - 2 * TOLERANCE) if turn + 1 < len(opens) else NEVER


def partners_caregivers(problem: Problem, care: int, day: int) -> set[int]:
    """Those who gave the care's partner in the past, and so may not give the care."""
    partner = problem.partners.get(care)
    routes = problem.past.plan if problem.past and partner is not None else ()
    return {route.caregiver for route in routes if route.day == day and partner in route.cares}


def missed(problem: Problem) -> set[Task]:
    """The cares that were not made, and for which the past leaves no start."""
    over = set()
    for (day, care), (low, high) in open_windows(problem).items():
        windows = problem.windows(care, day)
        if problem.settings.lateness_weight is not None:
            windows = ((windows[0][0], inf),)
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
