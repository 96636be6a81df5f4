"""On which days a care is given, where its `times_per_week` leaves a choice."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import combinations, pairwise

from instances.model.problem import Problem


def are_apart(days: Iterable[int], least: int) -> bool:
    return all(later - earlier >= least for earlier, later in pairwise(sorted(days)))


def most_times(days: Iterable[int], least_apart: int) -> int:
    """How many of these days can be chosen."""
    chosen: list[int] = []
    for day in sorted(days):
        if not chosen or day - chosen[-1] >= least_apart:
            chosen.append(day)
    return len(chosen)


def pinned_days(problem: Problem, care: int) -> set[int]:
    days = problem.cares[care].days
    return {day for day in days if (pin := problem.pinned(care, day)) and pin.day_is_fixed}


def fixed_days(problem: Problem, care: int) -> list[int]:
    """The days that the care must have: all of them, or of chosen ones those that a pin names."""
    if problem.has_chosen_days(care):
        return sorted(pinned_days(problem, care))
    return list(problem.cares[care].days)


def days_left_out(problem: Problem, care: int, served: Collection[int]) -> list[int]:
    """A day for each time that the care is short: if chosen, days that would complete its week."""
    record = problem.cares[care]
    unused = [day for day in record.days if day not in served]
    if not problem.has_chosen_days(care):
        return unused
    short = max(0, problem.times_due(care) - (len(record.days) - len(unused)))
    fixed = set(fixed_days(problem, care))

    def merit(days: tuple[int, ...]) -> tuple[int, bool]:
        return len(fixed.intersection(days)), are_apart([*served, *days], record.min_days_apart)

    return list(max(combinations(unused, short), key=merit))
