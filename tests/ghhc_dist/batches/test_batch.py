import json
import shutil
import signal

import duckdb
import pandas as pd
import pytest

from ghhc_dist import OptionError, OutputError, batch, read, solve
from ghhc_dist.research.batches import jobs

QUICK = {"backend": "inline", "generations": 1, "islands": 1, "balance_time_limit": 0}
FLAGS = ("--backend", "inline", "--generations", 1, "--islands", 1, "--balance-time-limit", 0)


def statuses(outcomes):
    return outcomes["status"].to_pylist()


def test_a_dataset_is_read_by_duckdb_and_pandas_and_spares_a_bad_instance(
    ghhc, small_week, tmp_path
):
    weeks, out = tmp_path / "weeks", tmp_path / "out"
    for name in ("007", "a=b O'Neil", "bad"):
        shutil.copytree(small_week, weeks / name)
    (weeks / "bad" / "cares.csv").write_text("care_id,patient_id,duration\nx,nobody,10\n")
    command = ("batch", weeks / "*", "-o", out, "--seeds", "1-2", "--vary", "objective=cost,co2")
    done = ghhc(*command, *FLAGS, status=1)
    assert "12 jobs: 8 done, 0 skipped, 4 failed" in done.stdout and "nobody" in done.stdout

    rows = duckdb.execute(
        "SELECT f.instance, f.setting, count(DISTINCT job) FROM read_parquet(?) f "
        "JOIN read_parquet(?) r USING (job) WHERE f.setting = 'objective=' || r.objective "
        "GROUP BY ALL ORDER BY ALL",
        [f"{out}/front/*/*.parquet", f"{out}/run/*/*.parquet"],
    ).fetchall()
    settings = ("objective=co2", "objective=cost")
    assert rows == [(name, setting, 2) for name in ("007", "a=b O'Neil") for setting in settings]
    visits = pd.read_parquet(out / "visits")
    one = visits.query("instance == '007' and seed == 2 and setting == 'objective=co2'")
    alone = solve(small_week, seed=2, objective="co2", **QUICK).visits
    assert one[alone.column_names].to_dict("records") == alone.to_pylist()
    assert set(pd.read_parquet(out / "failures.parquet").instance) == {"bad"}

    shutil.copy(small_week / "cares.csv", weeks / "bad")
    again = json.loads(ghhc(*command, *FLAGS, "--json").stdout)
    assert (again["done"], again["skipped"], again["failed"]) == (4, 8, 0)
    assert pd.read_parquet(out / "failures.parquet").empty


def test_a_job_is_redone_if_it_is_incomplete_or_its_input_changed(small_week, tmp_path):
    out = tmp_path / "out"
    assert statuses(batch([small_week, small_week], out, **QUICK)) == ["done", "skipped"]
    (part,) = out.glob("run/*/*.parquet")
    part.unlink()
    assert statuses(batch(small_week, out, **QUICK)) == ["done"]
    assert statuses(batch({"week": read(small_week)}, out, **QUICK | {"cpus": 1})) == ["skipped"]
    assert statuses(batch(small_week, out, **QUICK | {"generations": 2})) == ["done"]
    (small_week / "settings.csv").write_text("key,value\nspeed_kmh,33\n")
    assert statuses(batch(small_week, out, **QUICK)) == ["done"]
    assert len(pd.read_parquet(out / "run")) == 3


def test_a_failing_job_stops_no_other_and_an_interrupted_one_is_not_stored(
    small_week, tmp_path, monkeypatch
):
    def troubled(instance, options):
        def listen(news):
            if options.seed == 0:
                raise MemoryError("too large")
            if options.seed == 2 and news.front_size:
                signal.raise_signal(signal.SIGINT)

        return solve(instance, options, progress=listen)

    monkeypatch.setattr(jobs, "solve", troubled)
    outcomes = batch(small_week, tmp_path / "out", seeds=[0, 1], **QUICK)
    assert outcomes["error"].to_pylist() == ["MemoryError: too large", None]
    with pytest.raises(KeyboardInterrupt):
        batch(small_week, tmp_path / "out", seeds=[2, 3], **QUICK)
    assert list(pd.read_parquet(tmp_path / "out" / "run").seed) == [1]


@pytest.mark.parametrize(
    "flags",
    [
        ("--seeds", "3-1"),
        ("--vary", "objective"),
        ("--vary", "objective=cost,speed"),
        ("--vary", "colour=red"),
        ("--vary", "cpus=1,2"),
        ("no-such-*",),
    ],
)
def test_bad_usage_writes_nothing(ghhc, small_week, tmp_path, flags):
    assert "Error" in ghhc("batch", small_week, "-o", tmp_path / "out", *flags, status=2).stderr
    assert not (tmp_path / "out").exists()


def test_only_a_batch_that_this_release_knows_is_added_to(small_week, tmp_path):
    with pytest.raises(OutputError, match="is not a batch"):
        batch(small_week, small_week, **QUICK)
    (tmp_path / "batch.json").write_text('{"format": 99}')
    with pytest.raises(OutputError, match="version 99"):
        batch(small_week, tmp_path, **QUICK)
    with pytest.raises(OptionError, match="list"):
        batch(small_week, tmp_path / "out", vary={"objective": "cost"})
