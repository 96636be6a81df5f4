"""The same plans again: from a run's record, from its options, and from rows in another order."""

import json
import random
import signal
from dataclasses import replace

import pytest

from ghhc_dist import Instance, OptionError, improve, load_run, rerun, solve
from ghhc_dist.research.rerunning import has_same_plans
from ghhc_dist.runs.schemas import table_of
from instances.generator import Recipe, generate
from tests.builders import random_problem

QUICK = {"backend": "inline", "islands": 2, "population": 4, "balance_time_limit": 0}


@pytest.fixture(scope="module")
def week():
    return Instance(generate(Recipe(patients=25, days=3), seed=1))


def work(result):
    return result.history.select(["island", "round", "generation", "steps", "best_cost"])


def test_a_timed_run_that_was_interrupted_and_resumed_is_repeated(week, tmp_path, ghhc):
    def interrupt(news):
        if news.fraction and news.fraction > 0.3 and not stopped:
            stopped.append(signal.raise_signal(signal.SIGINT))

    stopped, run, options = [], tmp_path / "run", QUICK | {"balance_time_limit": 0.2}
    solve(week, output=run, time_limit=0.9, progress=interrupt, **options)
    first = solve(week, output=run, resume=True)
    assert {"resumed", "balanced"} < set(first.trace["kind"].to_pylist())
    said = ghhc("rerun", run, "-o", tmp_path / "again", "--json")
    assert json.loads(said.stdout)["same_plans"] and "Warning" not in said.stderr
    assert work(load_run(tmp_path / "again")) == work(first)


def test_improve_is_repeated_and_another_processor_is_noted(week):
    rota = solve(week, generations=1, preset="paper", **QUICK)
    first = improve(week, rota, time_limit=0.3, **QUICK)
    about = first.run.to_pylist()[0] | {"processor": "abacus"}
    again = rerun(replace(first, run=table_of("run", [about])))
    assert has_same_plans(again, first) and again.steps == first.steps
    assert "abacus" in again.instance.warnings[0]
    with pytest.raises(OptionError, match="made by adopt"):
        rerun(replace(first, run=table_of("run", [about | {"command": "adopt"}])))


def test_solve_takes_the_options_that_a_run_stores(week):
    first = solve(week, generations=1, seed=4, **QUICK)
    assert has_same_plans(solve(week, **json.loads(first.run["options"][0].as_py())), first)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5])
def test_the_order_of_rows_changes_no_plan(seed):
    tables = Instance(random_problem(seed, rich=True)).to_tables()
    rng = random.Random(seed)
    shuffled = {n: t.take(rng.sample(range(len(t)), len(t))) for n, t in tables.items() if len(t)}
    runs = [solve(Instance.from_tables(t), generations=1, **QUICK) for t in (tables, shuffled)]
    one, other = (sorted(map(str, run.visits.to_pylist())) for run in runs)
    assert one == other != []
