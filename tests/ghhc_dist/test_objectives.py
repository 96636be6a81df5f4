"""Fronts of any two objectives."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from ghhc_dist import Instance, OptionError, Options, check, load_run, metrics, solve
from ghhc_dist.runs.front import best_plans
from instances.rules.objectives import columns_of
from instances.rules.score import score
from islands.warmup import prepare
from operators.encoding.decode import decode
from operators.workbench import Workbench
from stage2.balance import balance
from tests.brute_force import solved_by_force
from tests.builders import random_problem

QUICK = {"backend": "inline", "generations": 2, "islands": 2, "population": 8}


@pytest.mark.parametrize("axes", ["cost,faces", "co2,imbalance", "co2,cost"])
def test_a_front_trades_its_own_axes(small_week, tmp_path, axes):
    solve(small_week, output=tmp_path / "run", objectives=axes, **QUICK)
    result = load_run(tmp_path / "run")
    assert result.objectives == tuple(axes.split(","))
    points = sorted(
        zip(*(result.front[c].to_pylist() for c in columns_of(result.objectives)), strict=True)
    )
    assert len(points) > 1
    assert all(after[1] < before[1] for before, after in pairwise(points))
    assert result.cheapest == 1 and result.front["changes"].null_count == len(points)
    assert check(small_week, result).ok


@pytest.mark.parametrize("second", ["faces", "imbalance"])
def test_the_kernels_measure_an_axis_as_the_score_does_and_stage_2_makes_it_no_worse(second):
    measured = 0
    for seed in range(12):
        problem = replace(random_problem(seed), objectives=("cost", second))
        bench = Workbench(model := prepare(problem))
        bench.aim(1.0, 20.0)
        bench.construct(np.random.default_rng(seed))
        bench.anneal(100, 1.0)
        plan = decode(problem, model, bench.genome())
        value = score(problem, plan).point(problem.objectives)[1]
        assert bench.scores().second == pytest.approx(value)
        after = score(problem, balance(problem, plan, 1.0).plan)
        assert after.point(problem.objectives)[1] <= value + 1e-9
        measured += value > 0
    assert measured >= 10


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"objectives": "cost,speed"}, "not 'speed'"),
        ({"objectives": "faces,cost"}, "first of objectives"),
        ({"objectives": ("cost", "cost")}, "two different"),
        ({"objectives": "cost,changes"}, "starting plan"),
        ({"objectives": "cost,faces", "objective": "co2"}, "no end"),
    ],
)
def test_axes_that_cannot_be_are_refused_before_the_instance_is_read(options, said):
    with pytest.raises(OptionError, match=said):
        solve("nowhere", **options)


def test_fronts_of_different_axes_are_not_compared():
    week = Instance(random_problem(1))
    runs = [solve(week, objectives=axes, **QUICK) for axes in ("cost,co2", "cost,faces")]
    assert metrics(runs[1], runs[1])["igd"].to_pylist() == [0, 0]
    with pytest.raises(OptionError, match="cost against faces"):
        metrics(*runs)


def test_a_resume_refuses_a_seed_that_options_was_given_even_if_it_is_the_default(tmp_path):
    week, run = Instance(random_problem(1)), tmp_path / "run"
    solve(week, output=run, seed=5, **QUICK)
    assert solve(week, Options(), output=run, resume=True).run["seed"].to_pylist() == [5]
    with pytest.raises(OptionError, match="seed 5, not 0"):
        solve(week, Options(seed=0), output=run, resume=True)


def test_a_front_of_faces_has_every_point_that_trying_all_plans_finds():
    traded = 0
    for seed in range(1, 40, 2):
        problem, plans = solved_by_force(seed, priced=True)
        problem = replace(problem, objectives=("cost", "faces"))
        scores = [score(problem, plan) for plan in plans]
        best = [
            scores[index].point(problem.objectives) for index in best_plans(problem, plans, scores)
        ]
        if len(best) > 1 and best[-1][1] > 0:  # visiting nobody is no plan to look for
            front = solve(
                Instance(problem), objectives="cost,faces", **QUICK | {"generations": 5}
            ).front
            found = np.column_stack([front[column] for column in columns_of(problem.objectives)])
            assert found == pytest.approx(np.array(best))
            traded += 1
    assert traded >= 2
