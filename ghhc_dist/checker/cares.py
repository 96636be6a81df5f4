"""The rules on when a care starts and how many go, which reach across routes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import isfinite, remainder

from ghhc_dist.checker.routes import is_timed
from ghhc_dist.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY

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
        for rules in (_each_care, _with_links, _partners, _after_links):
            for rule, message, care in rules(problem, day, visits):
                yield breach(problem, rule, message, day, care=care)
    yield from _overlaps(problem, days)


def _start(visits: Visits, care: int) -> float:
    return visits[care][0][1]


def _each_care(problem: Problem, day: int, visits: Visits) -> Iterator[Finding]:
    step = problem.settings.start_step_minutes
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
        if fault := _outside_windows(problem, index, day, first, last):
            yield "window", fault, index
        if step and abs(remainder(first, step)) > TOLERANCE:
            yield "start_step", f"starts at {clock(first)}, off the step of {step:g} minutes", index


def _outside_windows(problem: Problem, care: int, day: int, first: float, last: float) -> str:
    windows = problem.windows(care, day)
    opened = [closes for opens, closes in windows if opens <= first + TOLERANCE]
    if not opened:
        return f"starts at {clock(first)}, before {clock(windows[0][0])}"
    if problem.settings.lateness_weight is not None or last <= opened[-1] + TOLERANCE:
        return ""
    waits = f" and before {clock(windows[len(opened)][0])}" if len(opened) < len(windows) else ""
    return f"starts at {clock(last)}, after {clock(opened[-1])}{waits}"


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
    for other, group in enumerate(problem.start_groups[day]):
        if other not in visits and group in first_of_group:
            yield "with", f"is served without {problem.cares[other].id}", first_of_group[group]


def _partners(problem: Problem, day: int, visits: Visits) -> Iterator[Finding]:
    def windows_opened(care: int) -> int:
        start = _start(visits, care) + TOLERANCE
        return max(1, sum(opens <= start for opens, _ in problem.windows(care, day)))

    for care, other in problem.partners.items():
        name = problem.cares[other].id
        if care not in visits or day not in problem.cares[other].days:
            continue
        if other not in visits:
            yield "partner", f"is served without {name}", care
        elif other < care:
            if dict(visits[care]).keys() & dict(visits[other]).keys():
                yield "partner", f"shares a caregiver with {name}", care
            if windows_opened(care) != windows_opened(other):
                yield "partner", f"starts in another window than {name}", care


def _after_links(problem: Problem, day: int, visits: Visits) -> Iterator[Finding]:
    for index in visits:
        care = problem.cares[index]
        if care.after is None:
            continue
        if care.after not in visits:
            if care.only_after and day in (first := problem.cares[care.after]).days:
                yield "only_after", f"is served without {first.id} before it", index
            continue
        ended = _start(visits, care.after) + problem.duration(care.after, day)
        gap = _start(visits, index) - ended
        if not care.min_gap - TOLERANCE <= gap <= care.max_gap + TOLERANCE:
            most = f"to {care.max_gap:g}" if isfinite(care.max_gap) else "or more"
            found = f"starts {gap:g} minutes after the end of {problem.cares[care.after].id}"
            yield "after", f"{found}, not {care.min_gap:g} {most}", index


def _overlaps(problem: Problem, days: dict[int, Visits]) -> Iterator[Violation]:
    """On the one time line, so that a care at night meets those of the next morning."""
    in_order = sorted(
        (day * MINUTES_A_DAY + _start(visits, care), day, care)
        for day, visits in days.items()
        for care in visits
    )
    under_way: dict[int, list[tuple[int, int, float, float]]] = defaultdict(list)
    for start, day, care in in_order:
        end, patient = start + problem.duration(care, day), problem.cares[care].patient
        under_way[patient] = [span for span in under_way[patient] if span[-1] > start + TOLERANCE]
        for other, its_day, its_start, _ in under_way[patient]:
            linked = its_day == day and problem.linked(care, other, day)
            if end > its_start + TOLERANCE and not linked:
                name = problem.cares[other].id + f" ({DAYS[its_day]})" * (its_day != day)
                message = f"overlaps {name} of the same patient"
                yield breach(problem, "overlap", message, day, care=care)
        under_way[patient].append((care, day, start, end))
