"""The rules on the days and times of one care through the week, and on its pins."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from instances.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Visit
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.days import pinned_days

ABSENT = "who does not attend"

Given = dict[int, list[Visit]]
"""A care's visits, by day."""

Finding = tuple[str, str, int | None, Iterable[int], float]
"""Rule, message, the day that it names, the days whose visits break it, and amount."""


def repeat_violations(problem: Problem, visits: Iterable[Visit]) -> Iterator[Violation]:
    weeks: dict[int, Given] = defaultdict(lambda: defaultdict(list))
    for visit in visits:
        if visit.day in problem.cares[visit.care].days:
            weeks[visit.care][visit.day].append(visit)
    for care, given in sorted(weeks.items()):
        for rules in (_days, _spread, _pins):
            for rule, message, day, days, amount in rules(problem, care, given):
                at = (visit for then in sorted(days) for visit in given[then])
                yield breach(problem, rule, message, day, None, care, at, amount)


def _days(problem: Problem, care: int, given: Given) -> Iterator[Finding]:
    due, apart = problem.times_due(care), problem.cares[care].min_days_apart
    if len(given) > due:
        message = f"is given on {len(given)} days, and due on {due}"
        yield "times_per_week", message, None, given, len(given) - due
    elif (taken := len(given.keys() | (pinned := pinned_days(problem, care)))) > due:
        names = ", ".join(DAYS[day] for day in sorted(pinned - given.keys()))
        message = f"is pinned to {names}, and given on another day instead"
        yield "pin", message, None, given.keys() - pinned, taken - due
    elif (ways := problem.cares[care].day_patterns) and not any(given.keys() <= {*w} for w in ways):
        names = ";".join(DAYS[day] for day in sorted(given))
        message = f"is given on {names}, which none of its day_patterns has"
        yield "day_pattern", message, None, given, 1
    for before, day in pairwise(sorted(given)):
        if day - before < apart:
            message = f"is also given on {DAYS[before]}, not {apart} days apart"
            yield "days_apart", message, day, (before, day), apart - (day - before)
    first, last, since = min(given), max(given), problem.cares[care].days_since
    if problem.settings.repeats:
        since = len(DAYS) - last
    if since is not None and first + since < apart:
        message = f"is also given on {DAYS[-since]} of the week before, not {apart} days apart"
        days = {first, last} if problem.settings.repeats else {first}
        yield "days_apart", message, first, days, apart - first - since


def _spread(problem: Problem, care: int, given: Given) -> Iterator[Finding]:
    starts = [(min(visit.start for visit in visits), day) for day, visits in given.items()]
    (first, early), (last, late), most = min(starts), max(starts), problem.time_spread(care)
    if last - first > most + TOLERANCE:
        message = f"starts at {clock(first)} and at {clock(last)}, over {most:g} minutes apart"
        yield "time_spread", message, None, (early, late), last - first - most


def _pins(problem: Problem, care: int, given: Given) -> Iterator[Finding]:
    for day, visits in sorted(given.items()):
        if (pin := problem.pinned(care, day)) is None:
            continue
        for absent in sorted(pin.caregivers - {visit.caregiver for visit in visits}):
            message = f"is pinned to {problem.caregivers[absent].id}, {ABSENT}"
            yield "pin", message, day, [day], 1
        start = min(visit.start for visit in visits)
        if pin.start is not None and abs(start - pin.start) > pin.rounding + TOLERANCE:
            message = f"starts at {clock(start)}, and is pinned to {clock(pin.start)}"
            yield "pin", message, day, [day], abs(start - pin.start)
