"""Lists the links between visits, and between the routes of one caregiver."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement, permutations
from math import inf, isfinite
from typing import Any

from numpy.typing import NDArray

from instances.model.baseline import Task
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Shift
from operators.encoding.grouping import start_range
from operators.encoding.layout import DUTY, ORDERED, RIVAL, TOGETHER

Link = tuple[int, int, int, float, float]
"""From one node to another: both, the kind, and the lags ahead and behind."""
Leads = Mapping[Task, int]
"""Each task's first visit."""


def _both_ways(one: int, other: int, kind: int, ahead: float, behind: float) -> tuple[Link, Link]:
    return (one, other, kind, ahead, behind), (other, one, kind, behind, ahead)


def care_links(problem: Problem, leads: Leads) -> Iterator[Link]:
    """Starting together, following, and keeping one time from day to day."""
    together: dict[tuple[int, int], list[int]] = defaultdict(list)
    weeks: dict[int, list[int]] = defaultdict(list)
    for (day, care), lead in leads.items():
        record = problem.cares[care]
        together[day, problem.start_groups[day][care]] += range(lead, lead + record.caregivers)
        if problem.last_start(care, day) - record.earliest > problem.time_spread(care):
            weeks[care].append(lead)
        if record.after is not None and (day, record.after) in leads:
            least, most = start_range(problem, day, care)
            yield from _both_ways(leads[day, record.after], lead, ORDERED, least, -most)
    for visits in together.values():
        for one, other in permutations(visits, 2):
            yield one, other, TOGETHER, 0.0, 0.0
    for care in weeks:
        spread = problem.time_spread(care)
        week = [leads[day, care] for day in problem.cares[care].days if (day, care) in leads]
        for one, other in permutations(week, 2):
            yield one, other, ORDERED, -spread, -spread


def rival_links(problem: Problem, leads: Leads, closing: Mapping[int, float]) -> Iterator[Link]:
    """Between a patient's cares that could overlap. No route is out after its day's `closing`."""
    at_home: dict[int, list[tuple[float, float, int, int]]] = defaultdict(list)
    for day, care in leads:
        last_end = min(problem.last_start(care, day) + problem.duration(care, day), closing[day])
        midnight, record = day * MINUTES_A_DAY, problem.cares[care]
        at_home[record.patient].append((midnight + record.earliest, midnight + last_end, day, care))
    for spans in at_home.values():
        spans.sort()
        for index, (opens, closes, day, care) in enumerate(spans):
            for other_opens, other_closes, other_day, other in spans[index + 1 :]:
                if other_opens >= closes:
                    break
                lengths = problem.duration(care, day), problem.duration(other, other_day)
                linked = day == other_day and problem.linked(care, other, day)
                if other_closes > opens and any(lengths) and not linked:
                    apart = (other_day - day) * MINUTES_A_DAY
                    ends = leads[day, care], leads[other_day, other]
                    yield from _both_ways(*ends, RIVAL, lengths[0] - apart, lengths[1] + apart)


def duty_links(problem: Problem, shifts: Sequence[Shift], routes: NDArray[Any]) -> Iterator[Link]:
    """From a route's end to a later one's start for rest, and to that day's starts for its span."""
    buffer = problem.settings.buffer_minutes
    weeks: dict[int, list[tuple[Shift, int, float]]] = defaultdict(list)
    for shift, route in zip(shifts, routes, strict=True):
        if route["usable"]:
            weeks[shift.caregiver].append((shift, int(route["head"]), float(route["closes"])))
    for caregiver, week in weeks.items():
        person = problem.caregivers[caregiver]
        for (first, head, closes), (later, later_head, _) in combinations(week, 2):
            days = later.day - first.day
            lag = (person.min_rest_minutes if days else 0.0) - buffer - days * MINUTES_A_DAY
            if closes + lag > later.start:
                yield from _both_ways(head + 1, later_head, DUTY, lag, -inf)
        lag = -person.max_span_minutes - buffer
        pairs = combinations_with_replacement(week if isfinite(lag) else (), 2)
        for (first, head, _), (later, later_head, closes) in pairs:
            if later.day == first.day and closes + lag > first.start:
                yield from _both_ways(later_head + 1, head, DUTY, lag, -inf)
