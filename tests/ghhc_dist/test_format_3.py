"""Stored files of a week with pay rules, dates, absences, day patterns and a history."""

import shutil

import pyarrow.parquet as pq
import pytest

import ghhc_dist
from tests.conftest import DATA
from tests.editing import Client

WEEK, FINGERPRINT = DATA / "dated-week", "e3d555542c1c3444ddce97d131402b91"
STORED = DATA / "format-3"


@pytest.mark.parametrize("path", [WEEK, STORED / "improved" / "instance"])
def test_the_instance_keeps_its_fingerprint(path):
    assert ghhc_dist.read(path).fingerprint == FINGERPRINT


@pytest.mark.parametrize("run", ["improved", "replanned", "rolled/2027-03-01", "rolled/2027-03-08"])
def test_a_run_opens_whole_and_checks(run):
    result, files = ghhc_dist.load_run(STORED / run), list((STORED / run).glob("*.parquet"))
    assert len(files) >= 9
    for file in files:
        old = pq.read_table(file)
        assert getattr(result, file.stem).select(old.column_names).to_pylist() == old.to_pylist()
    assert result.instance.fingerprint == result.run["fingerprint"][0].as_py()
    assert ghhc_dist.check(result.instance, result).ok


def test_its_steps_can_still_be_taken():
    improved = ghhc_dist.load_run(STORED / "improved")
    taken = ghhc_dist.adopt(WEEK, improved, steps=improved.steps["step"].to_pylist())
    assert taken.front["money"][0].as_py() == pytest.approx(
        min(improved.front["money"].to_pylist())
    )


def test_the_rolled_folder_is_not_planned_again(tmp_path):
    out = shutil.copytree(STORED / "rolled", tmp_path / "rolled")
    before = {file: file.read_bytes() for file in out.glob("*/run.parquet")}
    ghhc_dist.roll(WEEK, STORED / "rota.csv", output=out, week="2027-03-01", weeks=2)
    assert len(before) == 2 and {file: file.read_bytes() for file in before} == before


def test_the_checkpoint_resumes(tmp_path):
    shutil.copy(STORED / "improve.checkpoint", tmp_path / "run.checkpoint")
    result = ghhc_dist.improve(WEEK, STORED / "rota.csv", output=tmp_path / "run", resume=True)
    assert ghhc_dist.check(WEEK, result).ok
    assert (result.ended, result.run["seed"][0].as_py()) == ("generations", 7)


def test_the_batch_skips_the_job_that_it_has_and_opens_it(tmp_path):
    out = shutil.copytree(STORED / "batch", tmp_path / "out")
    options = {"backend": "inline", "generations": 1, "islands": 1, "balance_time_limit": 0}
    vary = {"settings.min_shift_minutes": [90]}
    (job,) = ghhc_dist.batch({"dated": WEEK}, out, vary=vary, **options).to_pylist()
    result = ghhc_dist.load_run(out, job=job["job"])
    assert job["status"] == "skipped" and ghhc_dist.check(result.instance, result).ok


def test_a_stored_journal_of_edits_goes_on_where_it_was(tmp_path):
    for name in ("improved", "improved.edits"):
        shutil.copytree(STORED / name, tmp_path / name)
    with ghhc_dist.edit(tmp_path / "improved", browser=False, wait=False) as editor:
        client = Client(editor.url)
        state, detail = client.state, client.state["plan"]["detail"]
        assert (len(state["done"]), state["undone"]) == (3, ["Take out jon's bath on Mon"])
        assert (detail["taken"], detail["pins"]) == ([0], [["Wed", 2, 540.0, [2]]])
        assert client.visits()["Mon", 0, 0] == 485 and state["totals"]["cost"] == 127.75
