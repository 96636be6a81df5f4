import json
import subprocess
import sys
from pathlib import Path

import pytest

QUICK = ("--backend", "inline", "--generations", 2, "--islands", 2)


def test_solve_shows_progress_and_a_summary(ghhc, small_week, tmp_path):
    done = ghhc("solve", small_week, "-o", tmp_path / "run", *QUICK)
    assert "Searching" in done.stderr and "\x1b" not in done.output
    assert "Recommended: plan" in done.stdout and "Every care is served" in done.stdout
    assert str(tmp_path / "run") in done.stdout
    assert "Every rule is kept" in ghhc("check", small_week, tmp_path / "run").stdout
    assert "--overwrite" in ghhc("solve", small_week, "-o", tmp_path / "run", status=2).stderr


def test_unserved_cares_give_status_3_and_their_names_stay_text(ghhc, small_week, tmp_path):
    with (small_week / "cares.csv").open("a") as cares:
        cares.write("[/bold]{x},p1,10,Mon,,,1,surgeon,0,,\n")
    done = ghhc("solve", small_week, "-o", tmp_path / "run", *QUICK, status=3)
    assert "[/bold]{x} (Mon)" in done.stdout and "surgeon" in done.stdout
    again = ghhc(
        "solve", small_week, "-o", tmp_path / "run", *QUICK, "--overwrite", "--json", status=3
    )
    assert [row["care_id"] for row in json.loads(again.stdout)["unserved"]] == ["[/bold]{x}"]


def test_a_run_without_continuity_checks_against_its_instance(ghhc, small_week, tmp_path):
    settings = "key,value\nmax_caregivers_per_patient,1\nlearning_rate,0.2\n"
    (small_week / "settings.csv").write_text(settings)
    ghhc("solve", small_week, "-o", tmp_path / "run", *QUICK, "--no-continuity")
    for instance in (small_week, tmp_path / "run" / "instance"):
        assert "fingerprints differ" not in ghhc("check", instance, tmp_path / "run").stdout
    visits = tmp_path / "run" / "visits.parquet"
    assert "continuity:" in ghhc("check", small_week, visits, status=1).stdout
    ghhc("check", small_week, visits, "--no-continuity")


@pytest.mark.parametrize(
    "flags",
    [("--time-limit", "nan"), ("--variants", "omega"), ("--backend", "inline", "--address", "a")],
)
def test_bad_usage_gives_status_2_and_writes_nothing(flags, ghhc, small_week, tmp_path):
    assert "Error" in ghhc("solve", small_week, "-o", tmp_path / "run", *flags, status=2).stderr
    assert not (tmp_path / "run").exists()


def test_an_unforeseen_error_shows_no_traceback(ghhc, small_week, tmp_path, monkeypatch):
    monkeypatch.setattr("ghhc_dist.solving.pipeline.open_backend", lambda *_, **__: 1 / 0)
    done = ghhc("solve", small_week, "-o", tmp_path / "run", status=1)
    assert "ZeroDivisionError" in done.stderr and "Traceback" not in done.stderr


def test_help_loads_no_heavy_library():
    script = (
        "import sys; from ghhc_dist.cli import ghhc; ghhc(['--help'], standalone_mode=False); "
        "print({'numpy', 'pyarrow', 'numba', 'ray', 'rich'} & set(sys.modules))"
    )
    shown = subprocess.check_output(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[3], text=True
    )
    assert "solve" in shown and shown.endswith("set()\n")
