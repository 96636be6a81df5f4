"""The rules on the days and times of one care through the week, and on its pins."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ghhc_dist.checker.routes import is_timed
from ghhc_dist.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import DAYS

Given = dict[int, dict[int, float]]
"""For each day on which a care is given, the start of each caregiver."""

Finding = tuple[str, str, int | None]
"""Rule, message and day."""


def repeat_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    weeks: dict[int, Given] = defaultdict(lambda: defaultdict(dict))
    for route in filter(is_timed, plan):
        for care, start in zip(route.cares, route.starts, strict=True):
            if route.day in problem.cares[care].days:
                weeks[care][route.day][route.caregiver] = start
    for care, given in sorted(weeks.items()):
        for rules in (_days, _spread, _pins):
            for rule, message, day in rules(problem, care, given):
                yield breach(problem, rule, message, day, care=care)


def _days(problem: Problem, care: int, given: Given) -> Iterator[Finding]:
    record, due = problem.cares[care], problem.times_due(care)
    if len(given) > due:
        yield "times_per_week", f"is given on {len(given)} days, and due on {due}", None
    elif len(given.keys() | (pinned := _pinned_days(problem, care))) > due:
        names = ", ".join(DAYS[day] for day in sorted(pinned - given.keys()))
        yield "pin", f"is pinned to {names}, and given on another day instead", None
    for before, day in pairwise(sorted(given)):
        if day - before < record.min_days_apart:
            message = f"is also given on {DAYS[before]}, not {record.min_days_apart} days apart"
            yield "days_apart", message, day


def _pinned_days(problem: Problem, care: int) -> set[int]:
    days = problem.cares[care].days
    return {day for day in days if (pin := problem.pinned(care, day)) and pin.day_is_fixed}


def _spread(problem: Problem, care: int, given: Given) -> Iterator[Finding]:
    starts = [min(visitors.values()) for visitors in given.values()]
    first, last, most = min(starts), max(starts), problem.time_spread(care)
    if last - first > most + TOLERANCE:
        message = f"starts at {clock(first)} and at {clock(last)}, over {most:g} minutes apart"
        yield "time_spread", message, None


def _pins(problem: Problem, care: int, given: Given) -> Iterator[Finding]:
    for day, visitors in sorted(given.items()):
        if (pin := problem.pinned(care, day)) is None:
            continue
        for absent in sorted(pin.caregivers - visitors.keys()):
            yield "pin", f"is pinned to {problem.caregivers[absent].id}, who does not attend", day
        start = min(visitors.values())
        if pin.start is not None and abs(start - pin.start) > TOLERANCE:
            yield "pin", f"starts at {clock(start)}, and is pinned to {clock(pin.start)}", day
