"""Puts day patterns, days in a row, and the seam between two weeks into a random week."""

import random
from dataclasses import replace
from itertools import combinations

from instances.calendar.carry import following
from instances.rules.days import are_apart, most_apart
from tests.builders import random_plan, random_problem


def whole_week(seed, **shape):
    """Seven days, with nights and rests, so that Sunday meets Monday."""
    rng, problem = random.Random(seed), random_problem(seed, days=7, rich=True, **shape)
    people = (
        replace(
            who,
            max_days=7,
            max_days_in_row=rng.choice([None, None, 2, 3, 5, 8]),
            min_rest_minutes=rng.choice([0, 660, 1320]),
        )
        for who in problem.caregivers
    )
    cares = (_patterned(random.Random(f"{seed}{care.days}"), care) for care in problem.cares)
    return replace(problem, caregivers=tuple(people), cares=tuple(cares), pins=())


def with_a_seam(seed, **shape):
    """A week that follows itself, or that follows another plan."""
    problem = whole_week(seed, **shape)
    if seed % 2:
        return following(problem, problem, random_plan(problem, seed))
    return replace(problem, settings=replace(problem.settings, repeats=True))


def _patterned(rng, care):
    if care.times_per_week is None:
        return care
    times = min(care.times_per_week, most_apart(care.days, care.min_days_apart, repeats=True))
    ways = [w for w in combinations(care.days, times) if are_apart(w, care.min_days_apart, True)]
    if rng.random() < 0.3:
        return replace(care, times_per_week=times)
    return care.with_patterns(rng.sample(ways, min(3, len(ways))))
