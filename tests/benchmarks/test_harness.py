import os
import time

import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

from benchmarks import ablation
from benchmarks.commands import main
from benchmarks.figures import curve, front_spread
from benchmarks.ledger import Job, Ledger
from benchmarks.processes import RunFailed, Runner
from benchmarks.standings import Standings
from benchmarks.suites import Case, narrowed
from benchmarks.targets import suite_targets

CASES = [Case("hhcrsp", name, None, 100.0) for name in ("a", "b")]


def run(instance, cost, solver="ghhc", **changes):
    key = {"suite": "hhcrsp", "instance": instance, "solver": solver, "seconds": 60.0, "cores": 2}
    return key | {"cost": cost, "error": "", "unserved": 0, "violations": 0} | changes


def targets(*rows):
    return list(suite_targets(Standings("hhcrsp", CASES, rows)))


def test_a_ledger_survives_a_failure_and_then_repeats_only_that_run(tmp_path):
    calls = []

    def measure(stem):
        calls.append(stem.name)
        return {"cost": 1 / (len(calls) - 1)}

    jobs = [Job({"instance": "x.1", "seed": seed}, measure) for seed in (0, 1)]
    first = Ledger(tmp_path, "part")
    first.run(jobs)
    assert first.failures == 1
    Ledger(tmp_path, "part").run(jobs)
    assert calls == ["x.1-seed0", "x.1-seed1", "x.1-seed0"]
    rows = pq.read_table(tmp_path / "part.parquet").to_pylist()
    assert [(row["seed"], row["cost"], row["error"]) for row in rows] == [(1, 1, ""), (0, 0.5, "")]
    Ledger(tmp_path, "part", redo=True).run(jobs)
    assert len(calls) == 5


def test_a_crash_or_a_hang_fails_one_run(tmp_path):
    assert Runner(tmp_path / "log", 60).call(os.getpid) != os.getpid()
    with pytest.raises(RunFailed, match="ZeroDivisionError"):
        Runner(tmp_path / "log", 60).call(divmod, 1, 0)
    with pytest.raises(RunFailed, match="stopped after"):
        Runner(tmp_path / "log", 0.2).call(time.sleep, 600)


def test_targets_are_judged_one_by_one():
    found = targets(run("a", 91.0), run("b", 100.2), run("a", 91.0, "ortools"))
    assert [(target.measured, target.met) for target in found] == [
        ("-4.40%", True),
        ("+0.20%", False),
        ("+0.00% (1 of 2 instances)", True),
    ]


@pytest.mark.parametrize("fault", [{"unserved": 1}, {"violations": 1}, {"error": "crash"}])
def test_an_unsound_run_never_meets_a_target(fault):
    found = targets(run("a", 50.0), run("b", 50.0, **fault))
    assert [target.met for target in found] == [False, False, None]


def test_a_quick_trial_is_labelled_and_gives_way_to_a_full_run():
    trial = run("a", 200.0, seconds=3.0)
    assert targets(trial)[0].measured == "+100.00% (1 of 2 instances; ghhc had 3 s)"
    assert targets(trial, run("a", 90.0), run("b", 90.0))[0].measured == "-10.00%"


def test_plans_in_a_huddle_count_as_one():
    spread = front_spread([(0, 100), (0.1, 99.9), (0.2, 99.8), (75, 25), (100, 0)])
    assert spread == {"plans_apart": 3, "widest_gap": pytest.approx(0.748)}


def test_a_curve_keeps_only_records():
    points = [(2, 9), (1, 12), (1, 15), (3, 10), (4, 6)]
    assert curve(points, 3) == {"curve_seconds": [1, 2, 4], "curve_cost": [4, 3, 2]}


def test_a_mistyped_instance_is_refused():
    with pytest.raises(LookupError, match="'c'"):
        narrowed(CASES, [], ["a", "c"])


def test_every_arm_of_the_ablation_has_settings_of_its_own():
    settings = {ablation.arm_settings(arm, 1.0, 0, "cost") for arm in ablation.ARMS}
    assert len(settings) == len(ablation.ARMS)


def test_a_difference_comes_with_its_standard_error():
    assert ablation.difference([101, 103], [99, 101]) == "+2.00% ± 1.41%"


def test_an_ablation_writes_its_table_and_plot(small_week, tmp_path):
    weeks, out = tmp_path / "weeks", tmp_path / "out"
    weeks.mkdir()
    small_week.rename(weeks / "small")
    (weeks / "reference.csv").write_text("week,known_km,known_co2_kg\nsmall,100,10\n")
    words = f"ablation {tmp_path} -o {out} --arm default --seeds 1 --time-scale 0.01"
    done = CliRunner().invoke(main, words.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    [row] = pq.read_table(out / "ablation.parquet").to_pylist()
    assert (row["violations"], row["unserved"]) == (0, 0)
    assert f"| default | 1 | {row['cost']:,.1f} |" in (out / "ablation.md").read_text()
    assert (out / "ablation.png").read_bytes().startswith(b"\x89PNG")
