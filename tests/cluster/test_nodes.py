"""Runs on a real cluster of a head without CPUs and two workers."""

import json
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import psutil
import pytest

from cluster.nodes import least_loaded
from ghhc_dist import check, load_run, rerun, solve
from tests.cluster.lab import ADDRESS, HEAD, PATIENCE, ROOT, obstacle, open_lab, wait_for

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
WEEK = ROOT / "tests" / "data" / "small-week"
SET_VERSION = """
import json, sys
from ray._raylet import GcsClient
client, key = GcsClient(address=sys.argv[1]), b"CLUSTER_METADATA"
about = json.loads(client.internal_kv_get(key, b"cluster"))
print(about[sys.argv[2]])
about[sys.argv[2]] = sys.argv[3]
client.internal_kv_put(key, json.dumps(about).encode(), True, b"cluster")
"""


@pytest.fixture(scope="module")
def lab():
    if reason := obstacle():
        pytest.skip(reason)
    with open_lab() as lab:
        shutil.copytree(WEEK, lab.data / "week")
        yield lab


def ghhc_on(node, *arguments, status=0, **variables):
    command = node.start(
        sys.executable, "-m", "ghhc_dist", *arguments, variables=variables, **PIPES
    )
    out, errors = command.communicate(timeout=PATIENCE)
    assert command.returncode == status and "Traceback" not in errors, errors
    return out + errors


def refusal(lab, node=None, address=ADDRESS, **variables):
    run = lab.data / "refused"
    flags = ("-o", run, "--address", address, "--generations", 1)
    said = ghhc_on(node or lab.head, "solve", lab.data / "week", *flags, status=1, **variables)
    assert not list(lab.data.glob("refused*"))
    return said


def solve_through(lab, fault, **options):
    """Strike one worker after the first epoch. Returns the run, and what it said."""
    spared, struck = lab.two_workers()
    run = lab.data / f"run-{struck.host}"
    script, asked = Path(__file__).with_name("paused_solve.py"), options | {"address": ADDRESS}
    driver = lab.head.start(
        sys.executable, "-P", script, lab.data / "week", run, json.dumps(asked), **PIPES
    )
    line = driver.stdout.readline()
    assert line, driver.communicate()
    wait_for(lambda: spared.islands() and struck.islands(), "islands on both workers")
    fault(struck)
    lab.workers.remove(struck)
    Path(f"{run}.go").touch()
    errors = driver.communicate(timeout=PATIENCE)[1]
    assert driver.returncode == 0, errors
    struck.kill()
    alive = "import ray; ray.init('auto'); print('alive', sum(n['Alive'] for n in ray.nodes()))"
    wait_for(lambda: "alive 2" in lab.head.run(sys.executable, "-c", alive), "Ray to notice")

    result, before = load_run(run), json.loads(line)
    assert check(WEEK, result).ok
    assert min(result.front["cost"].to_pylist()) <= before["best_cost"] + 1e-6
    assert min(result.front["co2_kg"].to_pylist()) <= before["best_co2_kg"] + 1e-6
    return result, errors


def test_islands_go_where_the_cores_are():
    homes = []
    for _ in range(12):
        homes.append(least_loaded({"small": 2, "large": 10}, homes))
    assert Counter(homes) == {"small": 2, "large": 10}


def test_a_cluster_that_cannot_be_used_says_why(lab):
    assert "no CPUs" in refusal(lab)
    assert "No Ray cluster answers" in refusal(lab, address=f"{HEAD}:6378")
    assert "no authentication token" in refusal(lab, RAY_AUTH_TOKEN=None)
    assert "refused the authentication token" in refusal(lab, RAY_AUTH_TOKEN="another")
    assert "not one of its nodes" in refusal(lab, lab.machine())


def test_a_node_that_joins_late_gets_islands_and_the_run_can_be_repeated(lab):
    """It comes before the tests that start the second worker."""
    (first,) = lab.some_workers(1)
    run, script = lab.data / "grown", Path(__file__).with_name("paused_solve.py")
    asked = {"time_limit": 600, "variants": "plain", "balance_time_limit": 0, "address": ADDRESS}
    driver = lab.head.start(
        sys.executable, "-P", script, lab.data / "week", run, json.dumps(asked), **PIPES
    )
    assert driver.stdout.readline(), driver.communicate()
    late = lab.two_workers()[1]
    Path(f"{run}.go").touch()
    wait_for(lambda: late.islands() and first.islands(), "islands on the late node")
    wait_for(lambda: any("advance" in one.cmdline()[0] for one in late.islands()), "its work")
    (solver,) = psutil.Process(driver.pid).children()
    solver.terminate()
    errors = driver.communicate(timeout=PATIENCE)[1]
    assert driver.returncode == 0, errors

    result = load_run(run)
    (about,) = result.run.to_pylist()
    assert (about["cores"], about["islands"]) == (2, 2) and check(WEEK, result).ok
    assert rerun(result, backend="inline").visits == result.visits


@pytest.mark.parametrize(("key", "shown"), [("ray_version", "Ray"), ("python_version", "Python")])
def test_other_versions_are_named(lab, key, shown):
    change = (sys.executable, "-c", SET_VERSION, ADDRESS, key)
    true = lab.head.run(*change, "1.2.3").split()[-1]
    try:
        said = refusal(lab)
    finally:
        lab.head.run(*change, true)
    assert f"{shown} 1.2.3" in said and f"{shown} {true}" in said


def test_a_node_with_another_ghhc_is_named(lab):
    node, source, other = lab.two_workers()[0], ROOT / "cluster" / "errors.py", lab.folder / "other"
    other.write_text(f"{source.read_text()}# another release\n")
    node.run("mount", "--bind", other, source)  # seen by that node alone
    try:
        assert f"{node.host} has another version of ghhc" in refusal(lab)
    finally:
        node.run("umount", source)


def test_a_batch_needs_no_shared_disk(lab):
    lab.two_workers()
    flags = ("--address", ADDRESS, "--seeds", "0-2", "--generations", 2, "--islands", 1)
    said = ghhc_on(lab.head, "batch", lab.data / "week", "-o", lab.data / "batch", *flags)
    assert "3 done" in said
    visits = pd.read_parquet(lab.data / "batch" / "visits").query("seed == 2")
    alone = solve(WEEK, backend="inline", seed=2, generations=2, islands=1).visits
    assert visits[alone.column_names].to_dict("records") == alone.to_pylist()


@pytest.mark.parametrize("fault", ["killed", "cut off"])
def test_a_lost_worker_changes_nothing_in_a_run_of_generations(lab, fault):
    options = {"generations": 15, "islands": 2, "population": 8, "balance_time_limit": 0}
    strike = lab.cut_off if fault == "cut off" else lambda node: node.kill()
    result, errors = solve_through(lab, strike, **options)
    assert "restarts from its last state" in errors
    assert result.visits.equals(solve(WEEK, backend="inline", **options).visits)


def test_a_timed_run_fits_the_cores_and_does_not_wait_for_a_silent_worker(lab):
    result, _ = solve_through(lab, lab.cut_off, time_limit=6, variants="plain")
    (run,) = result.run.to_pylist()
    assert (run["ended"], run["cores"], run["islands"]) == ("time_limit", 2, 2)
