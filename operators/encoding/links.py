"""The lags of `instances.rules.lags`, as links between the kernels' nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from math import inf
from typing import Any

from numpy.typing import NDArray

from instances.model.baseline import Duty, Task
from instances.model.problem import Problem
from instances.model.records import Shift
from instances.rules.lags import care_lags, caregiver_lags, return_buffer, window_lag
from operators.encoding.layout import DUTY, ORDERED, RIVAL, TOGETHER

Link = tuple[int, int, int, float, float]
"""From one node to another: both, the kind, and the lags ahead and behind."""
Leads = Mapping[Task, int]
"""Each task's first visit."""


def _both_ways(one: int, other: int, kind: int, ahead: float, behind: float) -> tuple[Link, Link]:
    return (one, other, kind, ahead, behind), (other, one, kind, behind, ahead)


def care_links(problem: Problem, leads: Leads, closing: Mapping[int, float]) -> Iterator[Link]:
    """No route is out after its day's `closing`."""
    together: dict[tuple[int, int], list[int]] = defaultdict(list)
    for (day, care), lead in leads.items():
        seats = range(lead, lead + problem.cares[care].caregivers)
        together[day, problem.start_groups[day][care]] += seats
    for visits in together.values():
        yield from ((*pair, TOGETHER, 0.0, 0.0) for pair in permutations(visits, 2))
    for lag in care_lags(problem, leads, closing):
        if lag.first and lag.rule != "with":
            ends = leads[lag.first.task], leads[lag.second.task]
            if len(lag.gaps) == 1:
                yield from _both_ways(*ends, ORDERED, lag.least, -lag.most)
            elif lag.wraps:  # rivals go in the order of the week, which these two do not
                first, second = (window_lag(problem, e.task) for e in (lag.first, lag.second))
                least, most = lag.gaps[second.most - first.least >= lag.gaps[1][0]]
                yield from _both_ways(*ends, ORDERED, least, -most)
            else:
                (_, before), (after, _) = lag.gaps
                yield from _both_ways(*ends, RIVAL, after, -before)


def duty_links(problem: Problem, shifts: Sequence[Shift], routes: NDArray[Any]) -> Iterator[Link]:
    """From a route's end to another's start, or its own, unless their hours keep the lag anyway.

    A route's end is the node after its head, and comes a buffer after the return.
    """
    weeks: dict[int, dict[Duty, tuple[int, float, float]]] = defaultdict(dict)
    for shift, route in zip(shifts, routes, strict=True):
        if route["usable"]:
            hours = float(route["opens"]), float(route["closes"])
            weeks[shift.caregiver][shift.duty] = int(route["head"]), *hours
    for week in weeks.values():
        longest: dict[tuple[int, int], float] = defaultdict(lambda: -inf)
        for lag in caregiver_lags(problem, week):
            if lag.first:
                (head, _, closes), (other, opens, _) = week[lag.first.duty], week[lag.second.duty]
                if closes + (minutes := lag.least - return_buffer(problem)) > opens:
                    longest[head + 1, other] = max(longest[head + 1, other], minutes)
        for ends, minutes in longest.items():
            yield from _both_ways(*ends, DUTY, minutes, -inf)
