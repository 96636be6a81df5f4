import json
import re
import threading
import zipfile
from functools import partial
from pathlib import Path

import pytest

from ghhc_dist import (
    EditablePlan,
    Instance,
    OptionError,
    Options,
    Variant,
    Visit,
    batch,
    check,
    load_run,
    rerun,
    solve,
)
from tests.builders import random_problem

QUICK = {"backend": "inline", "generations": 2, "population": 4, "balance_time_limit": 0}
ALONE = QUICK | {"islands": 1, "annealing_share": 0, "mutation_rate": 1}


def scramble(plan, rng):
    """It breaks rules on purpose."""
    staff = plan.instance.to_tables()["caregivers"]["caregiver_id"].to_pylist()
    for visit in plan.visits():
        if rng.random() < 0.3:
            plan.remove(visit)
        if rng.random() < 0.3:
            plan.insert(visit._replace(caregiver_id=rng.choice(staff), start=rng.uniform(0, 1400)))


def take_the_other(plan, other, rng):
    return other


def counts(result, column="calls"):
    totals = result.operators.group_by("operator").aggregate([(column, "sum")])
    return dict(zip(*totals.to_pydict().values(), strict=True))


def test_the_example_in_the_guide_runs(small_week, tmp_path, monkeypatch):
    page = Path(__file__).parents[2] / "docs" / "researchers" / "operators.md"
    (code,) = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    small_week.rename(tmp_path / "my-week")
    monkeypatch.chdir(tmp_path)
    exec(code.replace("generations=5", "**QUICK"), names := {"QUICK": QUICK})
    result = names["result"]
    assert check("my-week", result).ok and counts(result)["reinsert"] > 0
    asked = json.loads(result.run["options"][0].as_py())
    assert re.fullmatch(r"mine@\w{12}", asked["variants"][1]) and "star@" in asked["topology"]
    assert set(result.history["variant"].to_pylist()) == {"plain", "mine"}


def test_whatever_a_function_does_is_repaired():
    calls = 0
    for seed in range(12):
        week = Instance(random_problem(seed, rich=True))
        result = solve(week, mutation=scramble, crossover=take_the_other, **ALONE)
        assert check(week, result).ok, seed
        assert not {"swap_mutation", "block_crossover"} & set(counts(result))
        calls += counts(result).get("scramble", 0)
    assert calls > 60


def test_a_topology_decides_who_takes_migrants(small_week):
    asked = QUICK | {"generations": 12, "islands": 3, "annealing_share": 0}
    result = solve(small_week, topology=lambda island, count: [0] * (island == 2), **asked)
    rows = result.operators.to_pylist()
    assert {row["island"] for row in rows if row["operator"] == "migration"} == {2}


def test_one_that_raises_keeps_the_checkpoint_and_a_resume_asks_for_it(small_week, tmp_path):
    calls, run = [], tmp_path / "run"

    def fragile(plan, rng):
        calls.append(plan)
        if len(calls) == 25:
            raise ZeroDivisionError("mine")

    asked = ALONE | {"generations": 12}
    with pytest.raises(ZeroDivisionError, match="mine") as raised:
        solve(small_week, mutation=fragile, output=run, **asked)
    assert raised.traceback[-1].name == "fragile"
    with zipfile.ZipFile(f"{run}.checkpoint") as archive:
        assert len(archive.namelist()) > 1
    with pytest.raises(OptionError, match=r"fragile@\w+ is your own.*Give it again"):
        solve(small_week, output=run, resume=True)
    with pytest.raises(OptionError, match="started with mutation fragile"):
        solve(small_week, mutation=scramble, output=run, resume=True)
    resumed = solve(small_week, mutation=fragile, output=run, resume=True)
    assert resumed.ended == "generations" and len(calls) < 25 + 12 * 4


def test_a_rerun_and_a_batch_take_them(small_week, tmp_path):
    first = solve(small_week, mutation=scramble, **ALONE)
    with pytest.raises(OptionError, match="Give it again"):
        rerun(first)
    assert rerun(first, mutation=scramble).visits == first.visits
    jobs = batch(small_week, tmp_path / "out", vary={"mutation": [None, scramble]}, **ALONE)
    (job,) = (row for row in jobs.to_pylist() if row["mutation"])
    assert load_run(tmp_path / "out", job=job["job"]).visits == first.visits


def test_the_digest_follows_the_values_that_a_function_was_made_with():
    def made_with(strength):
        return lambda plan, rng: strength

    def named(function):
        return str(Options(mutation=function).mutation)

    assert named(made_with(1)) == named(made_with(1)) != named(made_with(2))
    assert named(partial(take_the_other, 1)) != named(partial(take_the_other, 2))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mutation": take_the_other}, r"function of \(plan, rng\), and take_the_other takes"),
        ({"crossover": scramble}, r"\(plan, other, rng\)"),
        ({"mutation": "swap"}, "must be a function"),
        ({"topology": lambda island, count: [count]}, "from 0 to 4"),
        ({"topology": lambda island, count: 0}, "returned 0"),
        ({"variants": [Variant("a", scramble), Variant("a")]}, "same name"),
        ({"mutation": partial(take_the_other, threading.Lock()), "backend": "ray"}, "be sent"),
    ],
)
def test_a_wrong_function_is_refused_before_the_search(small_week, tmp_path, options, words):
    with pytest.raises(OptionError, match=words):
        solve(small_week, output=tmp_path / "run", **QUICK | options)
    assert not list(tmp_path.glob("run*"))


def test_a_plan_of_a_run_is_edited_by_ids(stored_run):
    run = load_run(stored_run)
    plan = EditablePlan(run)
    before, visit = plan.price(), plan.visits(day="Mon")[0]
    (row,) = run.front.filter(run.front["recommended"]).to_pylist()
    assert before.cost == pytest.approx(row["cost"]) and len(plan.visits()) == 19
    for one in plan.visits(visit.care_id, "Mon"):
        plan.remove(one)
    assert plan.unserved() == [(visit.care_id, "Mon")]
    assert plan.why_not(visit.care_id, "Mon", visit.caregiver_id, start=1)
    without, slot = plan.price(), plan.slots(visit.care_id, "Mon")[0]
    plan.insert(slot)
    assert plan.price().cost == pytest.approx(without.cost + slot.price.cost)
    plan.undo(0)
    assert plan.price() == before and not plan.violations()
    with pytest.raises(OptionError, match="no caregiver 'nobody'"):
        plan.insert(Visit("Mon", "nobody", visit.care_id, 600))
