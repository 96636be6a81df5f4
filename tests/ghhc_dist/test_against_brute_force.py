"""The whole search on tiny weeks, against trying every plan."""

import random
from dataclasses import replace
from itertools import pairwise, permutations, product
from math import inf

import numpy as np
import pytest

from ghhc_dist.runs.plans import plans_of
from instances.model.records import Care, Caregiver
from instances.model.travel import TravelTable
from tests.brute_force import front_of, solved_by_force
from tests.builders import line_problem
from tests.enriching import with_pay_rules
from tests.planning import solved


@pytest.mark.parametrize("seed", [*range(60), 165])
def test_nights_split_shifts_rest_and_prices(seed):
    problem, plans = solved_by_force(seed, priced=seed % 2 == 1)
    found = front_of(problem, list(plans_of(solved(problem, seed=seed)).values()))
    assert found[0, :2] == pytest.approx(front_of(problem, plans)[0, :2])


@pytest.mark.parametrize("seed", range(1, 60, 2))
def test_pay_rules(seed):
    problem, plans = solved_by_force(seed, priced=True)
    problem = with_pay_rules(random.Random(seed), problem).as_searched
    found = front_of(problem, list(plans_of(solved(problem, seed=seed)).values()))
    assert found[0, :2] == pytest.approx(front_of(problem, plans)[0, :2])


def crooked_day(seed):
    """Five visits and two caregivers. A third of the legs are very long, or as good as barred."""
    rng = random.Random(seed)
    legs = np.array(
        [
            [
                rng.choice([200, 9999]) if rng.random() < 0.35 else rng.randint(3, 25)
                for _ in range(6)
            ]
            for _ in range(6)
        ],
        float,
    )
    np.fill_diagonal(legs, 0.0)
    cares = []
    for patient in range(5):
        opens = rng.randrange(480, 780, 15)
        window = (opens, opens + rng.choice([30, 120])) if rng.random() < 0.5 else (0.0, inf)
        cares.append(Care(f"c{patient}", patient, rng.choice([10, 30]), (0,), *window))
    staff = [
        Caregiver(f"k{i}", shift_start=480, shift_end=rng.choice([780, 900])) for i in range(2)
    ]
    return replace(line_problem(cares, staff), travel=TravelTable(legs, legs))


def shortest_routes(problem, person):
    """For each set of cares that one route can hold, its least km."""
    best = {frozenset(): 0.0}
    for stops in (order for size in range(1, 6) for order in permutations(range(5), size)):
        drives = [problem.travel.km[leg] for leg in pairwise([0, *(c + 1 for c in stops), 0])]
        time = person.shift_start
        for drive, index in zip(drives, stops, strict=False):
            care = problem.cares[index]
            time = max(time + drive, care.earliest)
            time = time + care.duration if time <= care.latest else inf
        if time + drives[-1] <= person.shift_end:
            best[frozenset(stops)] = min(best.get(frozenset(stops), inf), sum(drives))
    return best


@pytest.mark.parametrize("seed", range(100))
def test_legs_that_break_the_triangle_inequality(seed):
    problem = crooked_day(seed)
    routes = (shortest_routes(problem, person).items() for person in problem.caregivers)
    best = min((5 - len(a | b), km + more) for (a, km), (b, more) in product(*routes) if not a & b)
    (plan,) = solved(problem, seed=seed, generations=20).front.to_pylist()
    assert (plan["unserved"], plan["cost"]) == pytest.approx(best)
