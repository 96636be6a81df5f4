"""Release 0.1.0 stored these from files that now read differently."""

import shutil
from pathlib import Path

import pytest

import ghhc_dist
from ghhc_dist.inputs.instance import as_stored

STORED = Path(__file__).parents[1] / "data" / "benchmarks-format-1"


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(STORED, tmp_path / "stored")


@pytest.mark.parametrize(
    ("kind", "cost", "words"), [("json", 27, "both of a patient's"), ("vrp", 11.4, "one decimal")]
)
def test_a_checkpoint_resumes_on_the_file_as_it_was_read(ghhc, stored, caplog, kind, cost, words):
    day, run = stored / f"day.{kind}", stored / kind
    ghhc("solve", day, "-o", run, "--resume")
    assert words in caplog.text
    result = ghhc_dist.load_run(run)
    assert (result.ended, result.front["cost"].to_pylist()) == (
        "generations",
        [pytest.approx(cost)],
    )
    assert result.instance.fingerprint != ghhc_dist.read(day).fingerprint


def test_a_finished_run_resumes_and_passes_check(ghhc, stored):
    day, run = stored / "day.vrp", stored / "vrp-finished"
    ghhc("solve", day, "-o", run, "--resume")
    report = ghhc_dist.check(day, run)
    assert (report.violations, report.plans["cost"].to_pylist()) == ((), [pytest.approx(11.4)])
    assert ["one decimal" in warning for warning in report.warnings] == [True]


def test_a_new_run_reads_the_file_anew(ghhc, stored):
    quick = ["--backend", "inline", "--generations", 1, "--objective", "cost"]
    for name, flags, cost in (("whole", [], 12), ("tenths", ["--rounding", "tenths"], 11.4)):
        ghhc("solve", stored / "day.vrp", "-o", stored / name, *quick, *flags)
        assert ghhc_dist.load_run(stored / name).front["cost"].to_pylist() == [pytest.approx(cost)]


def test_a_changed_file_is_another_instance(ghhc, stored):
    day = stored / "day.vrp"
    before = ghhc_dist.read(day, rounding="tenths").fingerprint
    day.write_text(day.read_text().replace("3 20", "3 21"))
    changed = ghhc_dist.read(day)
    assert as_stored(changed, before) is changed
    assert (
        "another instance" in ghhc("solve", day, "-o", stored / "vrp", "--resume", status=2).stderr
    )
