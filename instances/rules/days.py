"""Which days go together: for a care whose days are chosen, and for a caregiver's week."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import combinations, pairwise

from instances.model.problem import Problem
from instances.model.records import DAYS, Care


def are_apart(days: Iterable[int], least: int, repeats: bool = False) -> bool:
    """In a week that `repeats`, also from the last of them to the first."""
    ordered = sorted(days)
    ordered += [day + len(DAYS) for day in ordered[: int(repeats)]]
    return all(later - earlier >= least for earlier, later in pairwise(ordered))


def most_apart(days: Collection[int], least: int, repeats: bool = False) -> int:
    """How many of these days can be that far from each other."""
    return next(len(some) for some in _largest_first(days) if are_apart(some, least, repeats))


def may_have(
    problem: Problem, care: int, days: Collection[int], given: Collection[int] = ()
) -> bool:
    """Whether the care may be given on all of these days, beside those of a past that is `given`.

    How often is not asked. Nothing judges the past: it only narrows what may follow.
    """
    record, repeats = problem.cares[care], problem.settings.repeats
    least = record.min_days_apart
    return (
        are_apart(days, least, repeats)
        and all(are_apart((day, other), least, repeats) for day in days for other in given)
        and not any(is_too_soon(record, day) for day in days)
        and _share_a_pattern(record, days, given)
    )


def is_too_soon(care: Care, day: int) -> bool:
    """After the last time that the week before gave it."""
    return care.days_since is not None and care.days_since + day < care.min_days_apart


def most_times(problem: Problem, care: int, days: Collection[int]) -> int:
    """How many of these days the care can have."""
    return next(len(some) for some in _largest_first(days) if may_have(problem, care, some))


def full_weeks(problem: Problem, care: int) -> list[tuple[int, ...]]:
    """Each way to give the care as often as it is due, pins aside."""
    ways = combinations(problem.cares[care].days, problem.times_due(care))
    return [days for days in ways if may_have(problem, care, days)]


def choice_rule(care: Care) -> str:
    """The columns by which its days are chosen, for a message."""
    if care.day_patterns:
        return "its day_patterns"
    apart = f" and min_days_apart {care.min_days_apart}" if care.min_days_apart > 1 else ""
    return f"times_per_week {care.times_per_week}{apart}"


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
    if not short:
        return []
    fixed = set(fixed_days(problem, care))

    def merit(days: tuple[int, ...]) -> tuple[int, bool]:
        return len(fixed.intersection(days)), may_have(problem, care, [*served, *days])

    return list(max(combinations(unused, short), key=merit))


def barred_runs(problem: Problem, caregiver: int) -> list[frozenset[int]]:
    """The sets of days of which `max_days_in_row` lets the caregiver work all but one.

    One that goes on from the week before is that much shorter.
    """
    person, week = problem.caregivers[caregiver], len(DAYS)
    if (most := person.max_days_in_row) is None:
        return []
    firsts = range(-min(person.days_in_row, most), week - most * (not problem.settings.repeats))
    runs = (frozenset(d % week for d in range(max(0, first), first + most + 1)) for first in firsts)
    return list(dict.fromkeys(runs))


def may_work_in_row(
    problem: Problem, caregiver: int, days: Collection[int], given: Collection[int] = ()
) -> bool:
    """Whether the days make no run that is too long. One that is wholly `given` is history."""
    worked = {*days, *given}
    runs = barred_runs(problem, caregiver)
    return not any(run <= worked and not run.issubset(given) for run in runs)


def _share_a_pattern(care: Care, days: Collection[int], given: Collection[int]) -> bool:
    """Of the patterns, those count that have most of the days that are given."""
    shared = {pattern: len(set(pattern).intersection(given)) for pattern in care.day_patterns}
    most = max(shared.values(), default=0)
    return not shared or any(n == most and set(days) <= set(p) for p, n in shared.items())


def _largest_first(days: Collection[int]) -> Iterable[tuple[int, ...]]:
    return (some for size in range(len(days), -1, -1) for some in combinations(days, size))
