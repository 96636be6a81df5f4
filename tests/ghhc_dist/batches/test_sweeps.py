import json
import shutil

import duckdb
import pyarrow.parquet as pq
import pytest

from ghhc_dist import InputError, OptionError, batch, check, export, load_run, metrics, read, solve
from tests.conftest import DATA

QUICK = {"backend": "inline", "generations": 1, "islands": 1, "balance_time_limit": 0}
FLAGS = ("--backend", "inline", "--generations", 1, "--islands", 1, "--balance-time-limit", 0)
FACES, WAGE = "settings.max_caregivers_per_patient", "caregivers.cost_per_hour"


def test_factors_are_typed_columns_of_every_table_whichever_call_added_a_job(small_week, tmp_path):
    out = tmp_path / "out"
    batch(small_week, out, **QUICK)
    jobs = batch(
        small_week, out, vary={FACES: [2, "3"], WAGE: [12.5], "migration": [False]}, **QUICK
    )
    assert jobs[FACES].to_pylist() == [2, 3]
    for table in ("front", "visits", "run", "unserved"):
        (schema,) = {pq.read_schema(part) for part in out.glob(f"{table}/*/*.parquet")}
        kinds = [str(schema.field(name).type) for name in (FACES, WAGE, "migration")]
        assert kinds == ["int64", "double", "bool"]
    query = f'SELECT "{FACES}", migration, min(cost_wages) > 0 FROM read_parquet(?) GROUP BY ALL'
    rows = duckdb.execute(query, [f"{out}/front/*/*.parquet"]).fetchall()
    assert set(rows) == {(None, True, False), (2, False, True), (3, False, True)}


def test_a_job_opens_as_a_run_and_each_instance_is_stored_once(ghhc, small_week, tmp_path):
    out = tmp_path / "out"
    jobs = batch(small_week, out, seeds=[0, 1], vary={WAGE: [10, 20]}, **QUICK).to_pylist()
    assert len(list((out / "instances").iterdir())) == 2
    shutil.rmtree(small_week)
    job = jobs[-1]["job"]
    result = load_run(out, job=job)
    assert set(result.instance.to_tables()["caregivers"]["cost_per_hour"].to_pylist()) == {20}
    assert check(result.instance, result).ok
    ghhc("report", out, "--job", job[:-3])
    assert (out / "reports" / f"{job}.html").stat().st_size > 10_000
    ghhc("export", out, "--job", job, "--format", "csv", "-o", tmp_path / "visits.csv")
    assert check(result.instance, tmp_path / "visits.csv").ok
    assert metrics(out, jobs=[one["job"] for one in jobs[:2]]).num_rows == 2
    assert "--mixed" in ghhc("metrics", out, status=2).stderr
    assert metrics(out, mixed=True).num_rows == 4
    assert job in ghhc("report", out, status=2).stderr
    with pytest.raises(InputError, match="no jobs whose name"):
        load_run(out, job="../x")


def test_one_command_says_whether_a_hire_pays(ghhc, tmp_path):
    (week := tmp_path / "week").mkdir()
    for name, text in {
        "depots": "depot_id,x,y\noffice,0,0",
        "patients": "patient_id,x,y\np,3,4\nq,-3,-4",
        "cares": "care_id,patient_id,duration,days,earliest,latest\na,p,60,Mon,9:00,9:00\n"
        "b,q,60,Mon,9:00,9:00",
        "caregivers": "caregiver_id\nc-1",
    }.items():
        (week / f"{name}.csv").write_text(text)
    command = ("batch", week, "-o", tmp_path / "out", "--seeds", "0-1", "--vary", "hire.c-1=0,1")
    lines = ghhc(*command, *FLAGS, status=3).stdout.splitlines()
    assert ["10.0 ± 0.0" in line and "1.0 ± 0.0" in line for line in lines if "=0" in line] == [
        True
    ]
    again = json.loads(ghhc(*command, *FLAGS, "--json").stdout)
    means = [
        (row["hire.c-1"], row["seeds"], row["cost"], row["unserved"]) for row in again["summary"]
    ]
    assert again["skipped"] == 4 and means == [(0, 2, 10, 1), (1, 2, 20, 0)]


def test_the_interval_is_students():
    from ghhc_dist.research.batches.summary import _margin

    assert _margin([1, 2, 3, 4, 5]) == pytest.approx(2.776445 * 0.5**0.5)


def test_improve_as_the_job_takes_the_rota_beside_the_instance(small_week, tmp_path):
    rota, out = tmp_path / "week.rota.csv", tmp_path / "out"
    assert "week.rota.csv" in batch(small_week, out, job="improve", **QUICK)["error"][0].as_py()
    made = solve(small_week, objective="co2", **QUICK)
    export(made, "csv", rota)
    jobs = batch(small_week, out, job="improve", vary={"max_changes": [1, 3]}, **QUICK).to_pylist()
    for job in jobs:
        result = load_run(out, job=job["job"])
        assert result.steps.num_rows >= 1
        assert max(result.front["changes"].to_pylist()) <= job["max_changes"]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"cost_per_hour": [1]}, "Did you mean caregivers.cost_per_hour"),
        ({"settings.speed": [1]}, "Did you mean settings.speed_kmh"),
        ({FACES: [2, "many"]}, "'many'"),
        ({FACES: [2.5]}, "2.5"),
        ({WAGE: [-1]}, "negative"),
        ({"caregivers.vehicle": ["tandem"]}, "cannot have caregivers.vehicle=tandem"),
        ({"shifts.start": ["7:00"]}, "has no shifts"),
        ({"hire.nobody": [1]}, "no caregiver nobody"),
        ({"job": ["replan"]}, "solve, improve"),
    ],
)
def test_a_bad_factor_is_refused_before_anything_is_written(small_week, tmp_path, vary, words):
    with pytest.raises(OptionError, match=words):
        batch(small_week, tmp_path / "out", vary=vary, **QUICK)
    assert not (tmp_path / "out").exists()


def test_a_job_of_an_earlier_release_opens_once_its_instance_is_added(tmp_path):
    out = shutil.copytree(DATA / "batch-format-2", tmp_path / "out")
    with pytest.raises(InputError, match="command again"):
        load_run(out)
    jobs = batch({"priced": read(DATA / "priced-week")}, out, **QUICK)
    assert jobs["status"].to_pylist() == ["skipped"]
    assert check(DATA / "priced-week", load_run(out)).ok
