"""The islands, driven epoch by epoch without a backend."""

import pickle
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ghhc_dist.checker import violations
from instances.examples import WEEKDAYS
from instances.generator import Recipe, generate
from instances.io.storage.reading import read_problem
from instances.rules.score import score
from islands.archipelago import Archipelago
from islands.island import Island
from islands.nsga2.variants import VARIANTS
from islands.settings import SearchSettings
from islands.warmup import prepare
from tests.builders import random_problem


def drive(archipelago, epochs=None):
    island = Island(archipelago.model, archipelago.settings)
    while not archipelago.finished(0.0) and epochs != 0:
        orders = archipelago.orders(0.0, range(archipelago.settings.islands))
        archipelago.absorb([island.advance(order) for order in orders], 0.0)
        epochs = epochs and epochs - 1
    return archipelago


def search(problem, epochs=None, **options):
    return drive(Archipelago(prepare(problem), SearchSettings(time_limit=None, **options)), epochs)


def points(problem, archipelago):
    scores = [score(problem, entry.plan) for entry in archipelago.front(problem)]
    return [(one.cost, one.co2) for one in scores]


@pytest.fixture(scope="module")
def week():
    problem = read_problem(WEEKDAYS).problem
    return replace(problem, settings=replace(problem.settings, fair_share=0.0))


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("seed", range(6))
def test_the_front_checks_and_none_of_it_is_dominated(seed, preset):
    problem = random_problem(seed)
    archipelago = search(problem, generations=6, preset=preset, population=8, seed=seed)
    assert all(violations(problem, entry.plan) == [] for entry in archipelago.front(problem))
    costs, emissions = np.array(points(problem, archipelago)).T
    assert (np.diff(costs) > 0).all()
    assert (np.diff(emissions) < 0).all()


def test_a_seed_decides_the_result_and_leaves_the_callers_random_numbers_alone(week):
    random.seed(1)
    state = random.getstate()
    first, again, other = (points(week, search(week, generations=2, seed=s)) for s in (3, 3, 4))
    assert first == again != other
    assert random.getstate() == state


def test_an_order_gives_the_same_report_on_a_new_island(week):
    archipelago = search(week, epochs=1, generations=7, islands=2)
    order = pickle.loads(pickle.dumps(archipelago.orders(0.0, [1])[0]))
    used = Island(archipelago.model, archipelago.settings)
    reports = [used.advance(order), used.advance(order)]
    assert [one.point for one in reports[0].found] == [one.point for one in reports[1].found]


def test_a_restored_search_ends_as_an_unbroken_one(week):
    halfway = search(week, epochs=1, generations=8, islands=2)
    resumed = Archipelago(halfway.model, halfway.settings)
    resumed.restore(halfway.snapshot())
    assert points(week, drive(resumed)) == points(week, drive(halfway))


def test_migrants_are_kept_only_with_migration(week):
    def kept(migration):
        history = search(week, generations=7, islands=3, migration=migration).history
        return sum(row.migrants_kept for row in history)

    assert kept(True) > 0 == kept(False)


def test_one_objective_goes_further_at_its_own_end(week):
    cheap = points(week, search(week, generations=5, islands=1, objective="cost"))
    green = points(week, search(week, generations=5, islands=1, objective="co2"))
    assert cheap[0][0] < green[0][0]
    assert green[-1][1] < cheap[-1][1]


def test_the_paper_preset_takes_no_annealing_step(week):
    history = search(week, generations=2, islands=2, preset="paper", population=8).history
    assert [row.steps for row in history] == [0, 0]


def test_variants_search_the_share_of_offspring_that_the_paper_gives():
    searched = {name: [v.count(g, 100) for g in (1, 19, 20, 40)] for name, v in VARIANTS.items()}
    assert searched == {
        "plain": [0, 0, 0, 0],
        "alpha": [20, 20, 20, 20],
        "beta": [20, 20, 20, 20],
        "gamma": [0, 0, 60, 60],
        "delta": [0, 0, 100, 100],
    }


@pytest.mark.parametrize("objective", ["cost", "both"])
def test_islands_that_share_a_plan_improve_it_and_keep_every_rule(week, objective):
    archipelago = search(
        week, generations=15, islands=2, split=True, objective=objective, population=2
    )
    assert all(violations(week, entry.plan) == [] for entry in archipelago.front(week))

    assert points(week, archipelago)[0][0] < archipelago.history[0].best_cost


@pytest.mark.parametrize("split", [False, True])
def test_a_recurring_week_is_planned_by_one_day_and_ends_whole(split):
    problem = generate(Recipe(patients=42, caregivers=8, days=2), seed=1)
    archipelago = search(problem, generations=15, islands=2, split=split, population=2)
    assert archipelago.preset.template is not None
    for entry in archipelago.front(problem):
        assert violations(problem, entry.plan) == []
        assert score(problem, entry.plan).unserved == ()


@pytest.fixture(scope="module")
def busy_day():
    return generate(Recipe(patients=100, days=1), seed=1)


def test_islands_with_one_aim_take_turns_on_one_trajectory_and_cross_their_results(busy_day):
    settings = SearchSettings(time_limit=12.0, objective="cost", cores=2)
    archipelago = Archipelago(prepare(busy_day), settings)
    island = Island(archipelago.model, settings)
    results = set()
    for epoch in range(5):
        orders = archipelago.orders(2.0 * epoch, range(5))
        assert [order.share for order in orders] == [(0, 0, 1), (0, 1, 1)]
        for chain in (order.state.chain for order in orders if results):
            assert {chain.current, *chain.rivals} == results
        reports = [island.advance(replace(order, seconds=0.05)) for order in orders]
        archipelago.absorb(reports, 2.0 * epoch)
        results = {report.state.chain.current for report in reports}

    assert sorted(row.variant for row in archipelago.history) == sorted(2 * list(VARIANTS))
    assert all(violations(busy_day, entry.plan) == [] for entry in archipelago.front(busy_day))


@pytest.mark.parametrize("change", [{"generations": 10}, {"migration": False}])
def test_each_island_has_its_own_chain_where_turns_would_not_do(busy_day, change):
    settings = replace(SearchSettings(objective="cost", cores=2), **change)
    orders = Archipelago(prepare(busy_day), settings).orders(0.0, range(5))
    assert [order.share for order in orders] == [None] * 5


def test_a_checkpoint_after_every_epoch_leaves_even_repeated_members_as_they_were():
    problem = read_problem(Path(__file__).parents[1] / "data" / "plain-week").problem
    options = {"generations": 20, "islands": 2, "population": 24}
    unbroken, broken = search(problem, **options), search(problem, epochs=0, **options)
    while not broken.finished(0.0):
        broken.restore(drive(broken, epochs=1).snapshot())
    members = [
        [[one.point for one in state.population] for state in run.memory.states]
        for run in (unbroken, broken)
    ]
    assert members[0] == members[1]
