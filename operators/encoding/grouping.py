"""Groups a day's cares into units and jobs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from math import inf, isfinite

from instances.model.problem import Problem
from instances.rules.lags import after_lag
from operators.encoding.assignment import AssignmentCosts

Unit = list[int]
"""Cares that start together or are partners, or two that follow each other and share nobody."""
Job = list[Unit]


def jobs_on(problem: Problem, day: int, cares: Sequence[int], costs: AssignmentCosts) -> list[Job]:
    """The cares' jobs, in the order given. Within a job, predecessors come first."""
    groups, due = problem.start_groups[day], set(cares)
    mates = [(groups[a], groups[b]) for a, b in problem.partners.items() if a in due and b in due]
    merged = _components(dict.fromkeys(groups[care] for care in cares), mates)
    label_of = {group: members[0] for members in merged for group in members}
    units: dict[int, Unit] = defaultdict(list)
    for care in cares:
        units[label_of[groups[care]]].append(care)
    follows = [
        (label_of[groups[care]], label_of[groups[before]])
        for care in cares
        if (before := problem.cares[care].after) is not None and before in due
    ]
    jobs = []
    for members in _components(units, follows):
        job = _in_order(problem, [units[member] for member in members])
        jobs.append([job[0] + job[1]] if _is_pair_of_strangers(problem, job, costs) else job)
    return jobs


def _components(labels: Iterable[int], pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    joined: dict[int, list[int]] = defaultdict(list)
    for one, other in pairs:
        joined[one].append(other)
        joined[other].append(one)
    components, seen = [], set()
    for label in labels:
        if label in seen:
            continue
        members = [label]
        seen.add(label)
        for member in members:
            for other in joined.get(member, ()):
                if other not in seen:
                    seen.add(other)
                    members.append(other)
        components.append(members)
    return components


def _in_order(problem: Problem, job: Job) -> Job:
    for unit in job:
        if len(unit) > 1 and any(care in problem.partners for care in unit):
            unit.sort(key=lambda care: _depth(problem, care))
    if len(job) == 1:
        return job
    job.sort(key=lambda unit: max(_depth(problem, care) for care in unit))
    if not is_chained(problem, job):
        return job
    position = {care: index for index, unit in enumerate(job) for care in unit}
    needs: dict[int, set[int]] = {index: set() for index in range(len(job))}
    for care, index in position.items():
        record = problem.cares[care]
        if record.only_after and record.after is not None:
            needs[index] |= {position.get(record.after, index)} - {index}
    try:
        return [job[index] for index in TopologicalSorter(needs).static_order()]
    except CycleError:  # units that need each other are never served
        return job


def _depth(problem: Problem, care: int) -> int:
    depth, before = 0, problem.cares[care].after
    while before is not None and depth < len(problem.cares):
        depth, before = depth + 1, problem.cares[before].after
    return depth


def _is_pair_of_strangers(problem: Problem, job: Job, costs: AssignmentCosts) -> bool:
    if len(job) != 2 or not all(len(unit) == 1 and _is_simple(problem, unit[0]) for unit in job):
        return False
    (first,), (second,) = job
    return problem.cares[second].after == first and not costs.share_a_caregiver(first, second)


def _is_simple(problem: Problem, index: int) -> bool:
    care = problem.cares[index]
    has_choices = care.windows or care.unserved_cost is not None or problem.has_chosen_days(index)
    return care.caregivers == 1 and not (has_choices or care.only_after)


def offsets_in(problem: Problem, day: int, unit: Unit, care: int) -> tuple[float, float]:
    """The least and most minutes from the start of a unit's first care to that of another."""
    if problem.start_groups[day][care] == problem.start_groups[day][unit[0]]:
        return 0.0, 0.0
    lag = after_lag(problem, (day, care))
    return (lag.least, lag.most) if lag and problem.cares[care].after == unit[0] else (-inf, inf)


def is_tight(problem: Problem, job: Job) -> bool:
    lags = (after_lag(problem, (0, care)) for unit in job for care in unit)
    return any(lag and isfinite(lag.most) for lag in lags)


def is_chained(problem: Problem, job: Job) -> bool:
    return any(problem.cares[care].only_after for unit in job for care in unit)


def is_whole(problem: Problem, day: int, unit: Unit) -> bool:
    """Whether the unit is served whole or not at all. Only a pair of strangers need not be."""
    groups = problem.start_groups[day]
    return (
        len(unit) != 2
        or groups[unit[0]] == groups[unit[1]]
        or problem.partners.get(unit[0]) == unit[1]
    )
