import random
from dataclasses import replace
from itertools import pairwise

from ghhc_dist.runs.front import best_plans, knee, non_dominated, recommended
from instances.model.records import Care, Caregiver, Pin
from instances.rules.cost import Cost
from instances.rules.score import Score
from tests.builders import line_problem

CARES = [Care("low", 0, 10), Care("high", 0, 10, priority=2)]
PROBLEM = line_problem(CARES, [Caregiver("a"), Caregiver("b")], fair_share=0.5)


def costing(amount):
    return Cost(amount, *[0] * (len(Cost._fields) - 1))


BASE = Score(costing(10), 10, 10, 0, (), (1, 1), (0.5, 0.5), (1, 1), (0, 0), 1, 0)


def scored(cost=10, **changes):
    return replace(BASE, parts=costing(cost), **changes)


def best(*changes, problem=PROBLEM):
    return best_plans(problem, [()] * len(changes), [scored(**change) for change in changes])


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


def test_an_optional_care_left_out_is_only_a_cost():
    optional = replace(PROBLEM, cares=(replace(CARES[0], unserved_cost=3.0), CARES[1]))
    assert best({"cost": 9, "unserved": ((0, 0),)}, {}, problem=optional) == [0]


def test_a_pinned_care_comes_before_any_priority():
    pinned = replace(PROBLEM, pins=(Pin(0, (0,), caregiver=0),))
    assert best({"unserved": ((0, 0),)}, {"unserved": ((0, 1), (1, 1))}, problem=pinned) == [1]


def test_of_equal_points_less_waiting_comes_before_balance():
    assert best({"waiting": (0, 5)}, {"utilisations": (0.4, 0.6)}) == [1]


def test_one_objective_recommends_its_own_end():
    front = [(100, 9), (101, 8), (104, 3), (130, 2)]
    assert [recommended(PROBLEM, front, goal) for goal in ("cost", "both", "co2")] == [0, 2, 3]


def test_with_prices_co2_is_saved_only_where_that_is_cheap():
    priced = replace(PROBLEM, caregivers=(Caregiver("a", cost_per_hour=13.0),))
    front = [(9000, 500), (9010, 440), (9600, 200), (12000, 150)]
    assert (knee(front), recommended(priced, front, "both")) == (2, 1)
