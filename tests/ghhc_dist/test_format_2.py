"""Stored files of a week with shifts, a night, a home, pins, prices and chosen days."""

import json
import shutil

import pyarrow.parquet as pq
import pytest

import ghhc_dist
from ghhc_dist.runs.checkpoint import read_checkpoint
from tests.conftest import DATA

WEEK, FINGERPRINT = DATA / "priced-week", "40cf3eb0c453658ee51f66901bd7162c"
RUN = DATA / "run-format-2"


@pytest.mark.parametrize("path", [WEEK, RUN / "instance"])
def test_the_instance_keeps_its_fingerprint(path):
    assert ghhc_dist.read(path).fingerprint == FINGERPRINT


def test_the_run_opens_whole_and_its_costs_still_add_up():
    result, files = ghhc_dist.load_run(RUN), list(RUN.glob("*.parquet"))
    assert len(files) == 11
    for file in files:
        old = pq.read_table(file)
        assert getattr(result, file.stem).select(old.column_names).to_pylist() == old.to_pylist()
    assert ghhc_dist.check(WEEK, result).ok


def test_the_checkpoint_resumes_with_its_starting_plan(tmp_path):
    stored = DATA / "format-2.checkpoint"
    shutil.copy(stored, tmp_path / "run.checkpoint")
    result = ghhc_dist.solve(WEEK, output=tmp_path / "run", resume=True)
    assert ghhc_dist.check(WEEK, result).ok
    assert (result.ended, result.run["seed"][0].as_py()) == ("generations", 7)
    assert result.run["search_seconds"][0].as_py() > read_checkpoint(stored).state.seconds > 0
    start = ghhc_dist.load_run(RUN)
    cost = start.front["cost"][start.recommended - 1].as_py()
    assert result.comparison["cost"][0].as_py() == pytest.approx(cost)


def test_the_batch_skips_the_job_that_it_has(tmp_path):
    out = shutil.copytree(DATA / "batch-format-2", tmp_path / "out")
    assert json.loads((out / "batch.json").read_text()) == {"format": 2}
    options = {"backend": "inline", "generations": 1, "islands": 1, "balance_time_limit": 0}
    (job,) = ghhc_dist.batch({"priced": WEEK}, out, **options).to_pylist()
    assert (job["job"], job["status"]) == ("priced-seed0-307296e43a7c", "skipped")
