"""Groups a day's cares into units and jobs, and lists the links between their visits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, permutations
from math import inf, isfinite

from instances.model.problem import Problem
from operators.encoding.layout import ORDERED, RIVAL, TOGETHER
from operators.encoding.tolls import Tolls

Unit = list[int]
"""Cares that start together, or two that follow each other and share no caregiver."""
Job = list[Unit]
Link = tuple[int, int, int, float, float]
"""From one visit to another: both, the kind, and the lags ahead and behind."""


def jobs_on(problem: Problem, day: int, cares: Sequence[int], tolls: Tolls) -> list[Job]:
    """The cares' jobs, in the order given. Within a job, predecessors come first."""
    labels, due = problem.start_groups[day], set(cares)
    units: dict[int, Unit] = defaultdict(list)
    for care in cares:
        units[labels[care]].append(care)
    joined: dict[int, list[int]] = defaultdict(list)
    for care in cares:
        if (before := problem.cares[care].after) is not None and before in due:
            joined[labels[care]].append(labels[before])
            joined[labels[before]].append(labels[care])

    jobs, seen = [], set()
    for label in units:
        if label in seen:
            continue
        members = [label]
        seen.add(label)
        for member in members:
            for other in joined[member]:
                if other not in seen:
                    seen.add(other)
                    members.append(other)
        job = [units[member] for member in members]
        if len(job) > 1:
            job.sort(key=lambda unit: max(_depth(problem, care) for care in unit))
        jobs.append([job[0] + job[1]] if _is_pair_of_strangers(problem, job, tolls) else job)
    return jobs


def _depth(problem: Problem, care: int) -> int:
    depth, before = 0, problem.cares[care].after
    while before is not None and depth < len(problem.cares):
        depth, before = depth + 1, problem.cares[before].after
    return depth


def _is_pair_of_strangers(problem: Problem, job: Job, tolls: Tolls) -> bool:
    if len(job) != 2 or any(len(unit) > 1 or problem.cares[unit[0]].caregivers > 1 for unit in job):
        return False
    (first,), (second,) = job
    return problem.cares[second].after == first and not tolls.share_a_caregiver(first, second)


def start_range(problem: Problem, day: int, care: int) -> tuple[float, float]:
    """The least and most minutes from the start of a care's predecessor to its own start."""
    record = problem.cares[care]
    assert record.after is not None
    length = problem.duration(record.after, day)
    return length + record.min_gap, length + record.max_gap


def is_tight(problem: Problem, job: Job) -> bool:
    cares = (problem.cares[care] for unit in job for care in unit)
    return any(care.after is not None and isfinite(care.max_gap) for care in cares)


def links_on(problem: Problem, day: int, leads: Mapping[int, int]) -> Iterator[Link]:
    """Every link of a day, once from each end. `leads` gives each care's first visit."""
    together: dict[int, list[int]] = defaultdict(list)
    at_home: dict[int, list[int]] = defaultdict(list)
    for care, lead in leads.items():
        record = problem.cares[care]
        together[problem.start_groups[day][care]] += range(lead, lead + record.caregivers)
        at_home[record.patient].append(care)
        if record.after is not None and record.after in leads:
            least, most = start_range(problem, day, care)
            yield leads[record.after], lead, ORDERED, least, -most
            yield lead, leads[record.after], ORDERED, -most, least
    for visits in together.values():
        for one, other in permutations(visits, 2):
            yield one, other, TOGETHER, 0.0, 0.0
    for cares in at_home.values():
        for one, other in combinations(cares, 2):
            if not problem.linked(one, other, day) and _may_overlap(problem, day, one, other):
                lengths = problem.duration(one, day), problem.duration(other, day)
                yield leads[one], leads[other], RIVAL, lengths[0], lengths[1]
                yield leads[other], leads[one], RIVAL, lengths[1], lengths[0]


def _may_overlap(problem: Problem, day: int, one: int, other: int) -> bool:
    def last_end(care: int) -> float:
        hard = problem.settings.lateness_weight is None
        return problem.cares[care].latest + problem.duration(care, day) if hard else inf

    cares = problem.cares
    if problem.duration(one, day) == problem.duration(other, day) == 0:
        return False
    return last_end(one) > cares[other].earliest and last_end(other) > cares[one].earliest
