"""The rules on when a care starts and how many go, which reach across routes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import isfinite

from ghhc_dist.checker.routes import is_timed
from ghhc_dist.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem

Visits = dict[int, list[tuple[int, float]]]
"""For each care served on a day, its (caregiver, start) pairs."""

Finding = tuple[str, str, int]
"""Rule, message and care."""


def care_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    days: dict[int, Visits] = defaultdict(lambda: defaultdict(list))
    for route in filter(is_timed, plan):
        for care, start in zip(route.cares, route.starts, strict=True):
            days[route.day][care].append((route.caregiver, start))
    for day, visits in sorted(days.items()):
        for care in [care for care in visits if day not in problem.cares[care].days]:
            yield breach(problem, "care_day", "is not due that day", day, care=care)
            del visits[care]
        if not visits:
            continue
        for rules in (_each_care, _with_links, _after_links, _overlaps):
            for rule, message, care in rules(problem, day, visits):
                yield breach(problem, rule, message, day, care=care)


def _start(visits: Visits, care: int) -> float:
    return visits[care][0][1]


def _each_care(problem: Problem, day: int, visits: Visits) -> Iterator[Finding]:
    hard_windows = problem.settings.lateness_weight is None
    for index, pairs in visits.items():
        care = problem.cares[index]
        people, starts = zip(*pairs, strict=True)
        first, last = min(starts), max(starts)
        if len(set(people)) < len(people):
            yield "head_count", "is on one caregiver's route twice", index
        elif len(people) != care.caregivers:
            yield "head_count", f"has {len(people)} on it, and needs {care.caregivers}", index
        if last - first > TOLERANCE:
            yield "together", f"its caregivers start at {clock(first)} and {clock(last)}", index
        if first < care.earliest - TOLERANCE:
            yield "window", f"starts at {clock(first)}, before {clock(care.earliest)}", index
        if hard_windows and last > care.latest + TOLERANCE:
            yield "window", f"starts at {clock(last)}, after {clock(care.latest)}", index


def _with_links(problem: Problem, day: int, visits: Visits) -> Iterator[Finding]:
    first_of_group: dict[int, int] = {}
    busy_with: dict[tuple[int, int], int] = {}
    for care, pairs in visits.items():
        group = problem.start_groups[day][care]
        first = first_of_group.setdefault(group, care)
        if abs(_start(visits, care) - _start(visits, first)) > TOLERANCE:
            yield "with", f"does not start together with {problem.cares[first].id}", care
        for caregiver, _ in pairs:
            if (other := busy_with.setdefault((group, caregiver), care)) != care:
                yield "with", f"shares a caregiver with {problem.cares[other].id}", care


def _after_links(problem: Problem, day: int, visits: Visits) -> Iterator[Finding]:
    for index in visits:
        care = problem.cares[index]
        if care.after is None or care.after not in visits:
            continue
        ended = _start(visits, care.after) + problem.duration(care.after, day)
        gap = _start(visits, index) - ended
        if not care.min_gap - TOLERANCE <= gap <= care.max_gap + TOLERANCE:
            most = f"to {care.max_gap:g}" if isfinite(care.max_gap) else "or more"
            found = f"starts {gap:g} minutes after the end of {problem.cares[care.after].id}"
            yield "after", f"{found}, not {care.min_gap:g} {most}", index


def _overlaps(problem: Problem, day: int, visits: Visits) -> Iterator[Finding]:
    under_way: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
    for care in sorted(visits, key=lambda care: _start(visits, care)):
        start, patient = _start(visits, care), problem.cares[care].patient
        end = start + problem.duration(care, day)
        under_way[patient] = [span for span in under_way[patient] if span[2] > start + TOLERANCE]
        for other, other_start, _ in under_way[patient]:
            if end > other_start + TOLERANCE and not problem.linked(care, other, day):
                yield "overlap", f"overlaps {problem.cares[other].id} of the same patient", care
        under_way[patient].append((care, start, end))
