"""The rules on when a care starts and how many go, which reach across routes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import isfinite, remainder

from instances.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Visit
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, MINUTES_A_WEEK

Served = dict[int, list[Visit]]
"""The visits of one day, by care."""

Finding = tuple[str, str, list[int], float | None]
"""Rule, message, the care and any other that is involved, and amount."""


def care_violations(problem: Problem, visits: Iterable[Visit]) -> Iterator[Violation]:
    """The visits must include those of all cares that are linked to theirs or share their home."""
    days: dict[int, Served] = defaultdict(lambda: defaultdict(list))
    for visit in visits:
        days[visit.day][visit.care].append(visit)
    for day, served in sorted(days.items()):
        for care in [care for care in served if day not in problem.cares[care].days]:
            at = served.pop(care)
            yield breach(problem, "care_day", "is not due that day", day, None, care, at)
        for rules in (_each_care, _with_links, _partners, _after_links) if served else ():
            for rule, message, cares, amount in rules(problem, day, served):
                at = [visit for care in cares for visit in served[care]]
                yield breach(problem, rule, message, day, None, cares[0], at, amount)
    yield from _overlaps(problem, days)


def _start(served: Served, care: int) -> float:
    return served[care][0].start


def _people(served: Served, care: int) -> set[int]:
    return {visit.caregiver for visit in served[care]}


def _each_care(problem: Problem, day: int, served: Served) -> Iterator[Finding]:
    step = problem.settings.start_step_minutes
    for care, visits in served.items():
        count, needed = len(visits), problem.cares[care].caregivers
        starts = [visit.start for visit in visits]
        first, last = min(starts), max(starts)
        if twice := count - len(_people(served, care)):
            yield "head_count", "is on one caregiver's route twice", [care], twice
        elif count != needed:
            message = f"has {count} on it, and needs {needed}"
            yield "head_count", message, [care], abs(count - needed)
        if last - first > TOLERANCE:
            message = f"its caregivers start at {clock(first)} and {clock(last)}"
            yield "together", message, [care], last - first
        found = list(_while_away(problem, care, day, first))
        yield from found or _windows(problem, care, day, first, last)
        if step and (off := abs(remainder(first, step))) > TOLERANCE:
            message = f"starts at {clock(first)}, off the step of {step:g} minutes"
            yield "start_step", message, [care], off


def _while_away(problem: Problem, care: int, day: int, start: float) -> Iterator[Finding]:
    """A late start has only its price, even where it runs into an absence."""
    for leaves, returns in problem.patients[problem.cares[care].patient].away:
        leaves, returns = leaves - day * MINUTES_A_DAY, returns - day * MINUTES_A_DAY
        is_late = problem.settings.has_soft_windows and problem.lateness(care, day, start)
        by = min(start + problem.duration(care, day) - leaves, returns - start)
        if by > TOLERANCE and not (is_late and start >= problem.windows(care, day)[0][0]):
            message = f"starts at {clock(start)}, while the patient is away or with another care"
            yield "overlap", message, [care], by


def _windows(problem: Problem, care: int, day: int, first: float, last: float) -> Iterator[Finding]:
    windows = problem.windows(care, day)
    opened = [closes for opens, closes in windows if opens <= first + TOLERANCE]
    if not opened:
        message = f"starts at {clock(first)}, before {clock(windows[0][0])}"
        yield "window", message, [care], windows[0][0] - first
    elif not problem.settings.has_soft_windows and last > opened[-1] + TOLERANCE:
        waits = "".join(f" and before {clock(opens)}" for opens, _ in windows[len(opened) :][:1])
        message = f"starts at {clock(last)}, after {clock(opened[-1])}{waits}"
        yield "window", message, [care], last - opened[-1]


def _with_links(problem: Problem, day: int, served: Served) -> Iterator[Finding]:
    first_of_group: dict[int, int] = {}
    busy_with: dict[tuple[int, int], int] = {}
    for care, visits in served.items():
        group = problem.start_groups[day][care]
        first = first_of_group.setdefault(group, care)
        if (apart := abs(_start(served, care) - _start(served, first))) > TOLERANCE:
            message = f"does not start together with {problem.cares[first].id}"
            yield "with", message, [care, first], apart
        for visit in visits:
            if (other := busy_with.setdefault((group, visit.caregiver), care)) != care:
                message = f"shares a caregiver with {problem.cares[other].id}"
                yield "with", message, [care, other], None
    for care in first_of_group.values():
        for other in problem.starting_with(care, day):
            if other not in served:
                yield "with", f"is served without {problem.cares[other].id}", [care], None


def _partners(problem: Problem, day: int, served: Served) -> Iterator[Finding]:
    def windows_opened(care: int) -> int:
        start = _start(served, care) + TOLERANCE
        return max(1, sum(opens <= start for opens, _ in problem.windows(care, day)))

    for care in served:
        other = problem.partners.get(care)
        if other is None or day not in problem.cares[other].days:
            continue
        name = problem.cares[other].id
        if other not in served:
            yield "partner", f"is served without {name}", [care], None
        elif other < care:
            if _people(served, care) & _people(served, other):
                yield "partner", f"shares a caregiver with {name}", [care, other], None
            if windows_opened(care) != windows_opened(other):
                yield "partner", f"starts in another window than {name}", [care, other], None


def _after_links(problem: Problem, day: int, served: Served) -> Iterator[Finding]:
    for index in served:
        care = problem.cares[index]
        if care.after is None:
            continue
        if care.after not in served:
            if care.only_after and day in (first := problem.cares[care.after]).days:
                yield "only_after", f"is served without {first.id} before it", [index], None
            continue
        ended = _start(served, care.after) + problem.duration(care.after, day)
        gap = _start(served, index) - ended
        if (missed := max(care.min_gap - gap, gap - care.max_gap)) > TOLERANCE:
            most = f"to {care.max_gap:g}" if isfinite(care.max_gap) else "or more"
            found = f"starts {gap:g} minutes after the end of {problem.cares[care.after].id}"
            yield "after", f"{found}, not {care.min_gap:g} {most}", [index, care.after], missed


def _overlaps(problem: Problem, days: dict[int, Served]) -> Iterator[Violation]:
    """On the one time line, so that a care at night meets those of the next morning."""
    in_order = sorted(
        (day * MINUTES_A_DAY + _start(served, care), day, care)
        for day, served in days.items()
        for care in served
    )
    in_order += [
        (start - MINUTES_A_WEEK, day, care)
        for start, day, care in (in_order if problem.settings.repeats else ())
        if start + problem.duration(care, day) > MINUTES_A_WEEK
    ]
    under_way: dict[int, list[tuple[int, int, float, float]]] = defaultdict(list)
    for start, day, care in sorted(in_order):
        end, patient = start + problem.duration(care, day), problem.cares[care].patient
        under_way[patient] = [span for span in under_way[patient] if span[-1] > start + TOLERANCE]
        for other, its_day, its_start, its_end in under_way[patient]:
            linked = its_day == day and problem.linked(care, other, day)
            if end > its_start + TOLERANCE and not linked:
                name = problem.cares[other].id + f" ({DAYS[its_day]})" * (its_day != day)
                message = f"overlaps {name} of the same patient"
                at = *days[day][care], *days[its_day][other]
                yield breach(problem, "overlap", message, day, None, care, at, its_end - start)
        under_way[patient].append((care, day, start, end))
