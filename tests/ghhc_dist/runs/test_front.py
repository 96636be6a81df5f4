import random
from dataclasses import replace
from itertools import pairwise

from ghhc_dist.runs.front import best_plans, knee, non_dominated
from instances.model.records import Care, Caregiver
from instances.rules.cost import Cost
from instances.rules.score import Score
from tests.builders import line_problem

CARES = [Care("low", 0, 10), Care("high", 0, 10, priority=2)]
PROBLEM = line_problem(CARES, [Caregiver("a"), Caregiver("b")], fair_share=0.5)


def costing(amount):
    return Cost(amount, *[0] * (len(Cost._fields) - 1))


BASE = Score(costing(10), 10, 10, 0, (), (1, 1), (0.5, 0.5), (1, 1), (0, 0), 1, 0)


def best(*changes):
    return best_plans(PROBLEM, [replace(BASE, **change) for change in changes])


def test_fronts_are_strictly_monotone_and_cover_every_point():
    rng = random.Random(0)
    for _ in range(200):
        points = [tuple(rng.randint(0, 6) + rng.random() * 1e-6 for _ in "xy") for _ in range(12)]
        front = [points[index] for index in non_dominated(points)]
        assert all(b[0] > a[0] + 0.9 and b[1] < a[1] - 0.9 for a, b in pairwise(front))
        assert all(any(f[0] < p[0] + 0.1 and f[1] < p[1] + 0.1 for f in front) for p in points)


def test_serving_comes_first_by_priority_then_fairness():
    assert best({"cost": 1, "unserved": ((0, 0),)}, {"utilisations": (0, 1)}) == [1]
    assert best({"cost": 1, "unserved": ((0, 1),)}, {"unserved": ((0, 0), (1, 0))}) == [1]
    assert best({"cost": 1, "utilisations": (0, 1)}, {}) == [1]


def test_of_equal_points_the_better_balanced_stays():
    assert best({"utilisations": (0.4, 0.6)}, {}, {"cost": 9, "co2": 11}) == [2, 1]


def test_the_knee_does_not_depend_on_units():
    front = [(100, 9), (101, 8), (104, 3), (130, 2)]
    assert knee(front) == knee([(cost, co2 * 1000) for cost, co2 in front]) == 2
    assert knee(front[:2]) == knee([(0, 2), (1, 1), (2, 0)]) == 0
