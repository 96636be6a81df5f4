"""Survival, fronts and thinning."""

import numpy as np

from islands.nsga2.generation import survivors
from islands.nsga2.individual import Individual, Origin
from islands.nsga2.pareto import non_dominated, thinned
from operators.encoding.layout import Scores


def plan(cost, co2, missing=0, shortfall=0):
    return Individual(np.zeros(0), Scores(missing, shortfall, cost, co2, cost, co2), Origin(0))


def test_serving_and_then_fairness_come_before_cost():
    cheap, unfair, dear = plan(1, 1, missing=1), plan(2, 2, shortfall=0.1), plan(9, 9)
    assert survivors([cheap, unfair, dear], 3) == [dear, unfair, cheap]
    assert non_dominated([cheap, unfair, dear]) == [dear]


def test_a_repeated_point_does_not_crowd_out_another_plan():
    best, twin, worse = plan(1, 1), plan(1, 1), plan(2, 2)
    assert survivors([best, twin, worse], 2) == [best, worse]


def test_a_front_has_no_dominated_or_repeated_point():
    plans = [plan(3, 1), plan(1, 3), plan(1, 4), plan(2, 3), plan(3, 1 + 1e-9)]
    assert [one.point for one in non_dominated(plans)] == [(1, 3), (3, 1)]


def test_thinning_keeps_both_ends_and_the_spread():
    front = [plan(cost, 100 - cost) for cost in (0, 1, 2, 3, 50, 98, 99, 100)]
    assert [one.point[0] for one in thinned(front, 3)] == [0, 50, 100]
