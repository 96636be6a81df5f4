import json
from dataclasses import replace
from math import inf

import pytest

from ghhc_dist import Instance, bound, generate, solve
from ghhc_dist.research.exact.epsilon import exact_front
from ghhc_dist.research.exact.scope import packages_of
from instances.model.records import Care, Caregiver
from instances.rules.score import score
from tests.builders import line_problem, random_plan, random_problem


def only_what_is_served(problem, plan):
    """The same week, in which the plan serves all required care."""
    missed = {care for _, care in score(problem, plan).unserved}
    cares = [
        replace(care, unserved_cost=7.0) if index in missed and care.unserved_cost is None else care
        for index, care in enumerate(problem.cares)
    ]
    return replace(problem, cares=tuple(cares))


def test_it_is_never_above_the_proven_optimum():
    unmodelled = {"fair_share": 0.0, "waiting_weight": 0.0, "worst_idle_weight": 0.0}
    checked = close = 0
    for seed in range(30):
        problem = random_problem(seed, patients=1, caregivers=3, days=2, rich=True, **unmodelled)
        staff = tuple(replace(person, break_minutes=0.0) for person in problem.caregivers)
        problem = replace(problem, caregivers=staff, pins=())
        problem = only_what_is_served(problem, random_plan(problem, seed))
        try:
            packages = packages_of(problem)
        except ValueError:  # a rule that the exact model refuses
            continue
        front = exact_front(problem, packages, 60)
        best = min(found.cost for found in front.plans)
        least = bound(Instance(problem)).lower_bound
        assert front.proven and least <= best + 1e-4, seed
        checked, close = checked + 1, close + (least > best / 2)
    assert checked >= 15 and close >= 8


def test_it_is_never_above_a_searched_plan_with_every_rule_in_play():
    close = 0
    for seed in range(25):
        problem = random_problem(seed, rich=True)
        problem = only_what_is_served(problem, random_plan(problem, seed))
        quick = {"generations": 1, "islands": 1, "population": 4, "balance_time_limit": 0}
        front = solve(Instance(problem), backend="inline", objective="cost", **quick).front
        plan = front.sort_by("cost").to_pylist()[0]
        if plan["unserved"] == plan["unserved_optional"]:
            least = bound(Instance(problem)).lower_bound
            assert least <= plan["cost"] + 1e-4, seed
            close += least > plan["cost"] / 3
    assert close >= 10


def test_neighbours_cannot_visit_each_other_in_a_loop():
    cares = [Care("a", 1, 10.0, (0,)), Care("b", 1, 10.0, (0,)), Care("near", 0, 10.0, (0,))]
    assert bound(Instance(line_problem(cares, [Caregiver("c")]))).lower_bound == pytest.approx(40)


def test_on_an_agency_it_is_well_above_the_wages_of_the_care():
    found = bound(generate(clients=8))
    assert found.lower_bound > 1.1 * found.care_wages > 0


def test_more_work_than_hours_is_proven_impossible():
    cares = [Care(name, 0, 300.0, (0,)) for name in "ab"]
    assert bound(Instance(line_problem(cares, [Caregiver("c")]))).lower_bound == inf


def test_the_command(ghhc, small_week):
    said = json.loads(ghhc("bound", small_week, "--json").stdout)
    assert 100 < said["lower_bound"] < 318
    assert f"Lower bound: {int(said['lower_bound'])}." in ghhc("bound", small_week).stdout
    assert "time_limit" in ghhc("bound", small_week, "--time-limit", -1, status=2).stderr
