import json
import os
import signal

import pytest

from ghhc_dist import Instance, OptionError, Options, OutputError, check, load_run, solve
from instances.model.records import Care, Caregiver, Patient
from tests.builders import FLEET, line_problem, random_problem

QUICK = Options(backend="inline", generations=2, islands=2, population=12, balance_time_limit=2)


@pytest.mark.parametrize("seed", range(12))
def test_random_weeks_give_runs_that_check(seed):
    instance = Instance(random_problem(seed, rich=seed % 2 == 1))
    result = solve(instance, QUICK, seed=seed, preset="paper" if seed % 3 == 0 else "default")
    assert check(instance, result).violations == ()
    for plan in result.front.to_pylist():
        assert plan["min_utilisation"] >= plan["min_utilisation_before_balance"] - 1e-9


@pytest.mark.parametrize("interrupted", [False, True])
def test_plans_are_timed_with_no_balancing_and_after_ctrl_c(interrupted):
    def interrupt(news):
        if interrupted and news.front_size and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent = []
    cares = [Care("first", 0, 30, (0,), 480, 880), Care("tea", 1, 30, (0,), 900, 960, after=0)]
    instance = Instance(line_problem(cares, [Caregiver("k")]))
    limits = {"generations": 10**6} if interrupted else {"balance_time_limit": 0}
    result = solve(instance, QUICK, progress=interrupt, **limits)
    assert result.visits["start"].to_pylist() == [860, 900]
    assert result.front["waiting_minutes"].to_pylist() == [0]


def test_one_objective_recommends_the_best_plan_on_it():
    staff = [Caregiver("van"), Caregiver("electric", vehicle=1)]
    patients = [Patient("p", preferred_caregivers=frozenset({0}))]
    instance = Instance(line_problem([Care("a", 0, 30, (0, 1))], staff, patients, FLEET))
    for objective, column in (("cost", "cost"), ("co2", "co2_kg")):
        result = solve(instance, QUICK, objective=objective)
        assert min(result.front.to_pylist(), key=lambda plan: plan[column])["recommended"]


def test_a_run_records_how_it_was_made(small_week, tmp_path):
    phases = []
    solve(small_week, QUICK, seed=4, output=tmp_path / "run", progress=phases.append)
    result = load_run(tmp_path / "run")
    (run,) = result.run.to_pylist()
    assert [name for name, value in run.items() if value is None] == ["time_limit", "date"]
    assert (run["seed"], run["ended"], run["islands"]) == (4, "generations", 2)
    assert json.loads(run["options"])["population"] == 12
    assert set(result.history["island"].to_pylist()) == {0, 1}
    assert all(column.null_count == 0 for column in result.history.drop(["date"]).columns)
    seen = [phase for phase in dict.fromkeys(p.phase for p in phases) if phase != "compile"]
    assert seen == ["start", "search", "balance", "check"]


def test_a_seed_and_generations_repeat_a_run(small_week):
    assert solve(small_week, QUICK).visits.equals(solve(small_week, QUICK).visits)


def test_a_bad_output_is_found_before_any_work(small_week):
    phases = []
    with pytest.raises(OutputError):
        solve(small_week, QUICK, output=small_week / "cares.csv" / "run", progress=phases.append)
    assert phases == []


def test_an_unknown_option_is_named(small_week):
    with pytest.raises(OptionError, match="timelimit"):
        solve(small_week, timelimit=3)


def test_ctrl_c_after_the_search_loses_nothing(small_week, tmp_path):
    def interrupt(news):
        if news.phase == "check":
            signal.raise_signal(signal.SIGINT)

    before = signal.getsignal(signal.SIGINT)
    solve(small_week, QUICK, output=tmp_path / "run", progress=interrupt)
    assert load_run(tmp_path / "run").ended == "interrupted"
    assert signal.getsignal(signal.SIGINT) is before


def test_ctrl_c_keeps_the_best_plans_so_far(small_week, tmp_path):
    sent = []

    def interrupt(news):
        if news.front_size and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    solve(small_week, QUICK, generations=10**6, output=tmp_path / "run", progress=interrupt)
    assert load_run(tmp_path / "run").ended == "interrupted"
    assert check(small_week, tmp_path / "run").ok
