"""Other readings of a benchmark file, which a stored run may have been started with."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from instances.io.formats.rounding import ROUNDINGS, distances_between
from instances.model.problem import Problem
from instances.model.travel import TravelTable


def other_readings(problem: Problem) -> Iterator[tuple[Problem, str]]:
    """What else its file may have been read as, each with the difference in words."""
    is_one_day = problem.days == (0,) and not problem.settings.continuity
    if not is_one_day or any(person.max_daily_minutes < inf for person in problem.caregivers):
        return
    if problem.partners:
        cares = tuple(replace(care, partner=None) for care in problem.cares)
        yield replace(problem, cares=cares), "one caregiver may give both of a patient's services"
    points = [depot.position for depot in problem.depots] + [p.position for p in problem.patients]
    if isinstance(problem.travel, TravelTable) and None not in points and not problem.geographic:
        given = problem.travel.km
        if any(np.array_equal(distances_between(points, name), given) for name in ROUNDINGS):
            for name, words in ROUNDINGS.items():
                km = distances_between(points, name)
                yield replace(problem, travel=TravelTable(km, km)), f"distances are {words}"
