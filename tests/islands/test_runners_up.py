"""Where the search's cost is an estimate, the next best plans are timed too."""

import pytest

from ghhc_dist import Instance, solve
from instances.generator import AgencyRecipe, generate_agency
from instances.model.ordering import Renumbering
from instances.rules.score import score
from instances.timing import timed
from islands.archipelago import Archipelago
from tests.builders import random_problem
from tests.islands.test_search import search


def small_agency(seed):
    problem = generate_agency(AgencyRecipe(clients=6, synchronised=0.5), seed)[0]
    return Renumbering.by_id(problem).problem(problem)  # as a solve searches it


def test_no_runner_up_is_cheaper_than_the_plan_that_is_handed_out():
    for seed in range(6):
        problem, options = small_agency(seed), {"generations": 10, "objective": "cost"}
        archipelago = search(problem, **options)
        first, others = (
            min(score(problem, timed(problem, found.plan)).cost for found in plans)
            for plans in (archipelago.front(problem), archipelago.runners_up(problem))
        )
        result = solve(Instance(problem), backend="inline", balance_time_limit=0, **options)
        assert min(result.front["cost"].to_pylist()) <= min(first, others) + 1e-6
        if others < first - 1e-6:
            return
    pytest.fail("no runner-up was ever the cheaper")


def test_they_outlast_a_checkpoint():
    archipelago = search(small_agency(0), generations=10, objective="cost")
    (resumed := Archipelago(archipelago.model, archipelago.settings)).restore(
        archipelago.snapshot()
    )
    kept, again = ([one.point for one in a.memory.runners_up] for a in (archipelago, resumed))
    assert len(kept) > 1 and kept == sorted(set(kept)) == again


def test_an_exact_cost_needs_none():
    assert search(random_problem(2), generations=5, objective="cost").memory.runners_up == []
