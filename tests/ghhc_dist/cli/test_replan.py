import json

import pytest

import ghhc_dist

QUICK = ("--backend", "inline", "--generations", 2, "--islands", 1)


def test_a_caregiver_leaves_in_mid_week(ghhc, stored_run, small_week, tmp_path):
    staff, new = small_week / "caregivers.csv", tmp_path / "new"
    staff.write_text(staff.read_text().replace("c1,", "stand-in,"))
    arguments = ("replan", stored_run, small_week, "-o", new, "--from", "Tue 11:30", *QUICK)
    said = ghhc(*arguments, "--allow-extra-face").stdout
    assert "instead of c1" in said
    assert "fingerprints differ" not in ghhc("check", small_week, new).stdout
    assert "Every rule is kept" in ghhc("check", new / "instance", new).stdout
    assert "instead of c1" in (new / "report.html").read_text()
    ghhc("export", new, "--format", "xlsx", "-o", tmp_path / "rosters.xlsx")

    assert "already holds a run" in ghhc(*arguments, status=2).stderr
    answer = json.loads(ghhc(*arguments, "--allow-extra-face", "--overwrite", "--json").stdout)
    assert answer["changes"] == ghhc_dist.load_run(new).changes.to_pylist()
    ghhc("solve", new / "instance", "-o", tmp_path / "afresh", *QUICK)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        *((("--from", moment), "a day and a time") for moment in ("11:30", "Wed 11", "Mon-Fri")),
        *((("--from", moment), "a day and a time") for moment in ("Wed 49:00", "", "Xy 10:00")),
        (("--solution", 99), "has no plan 99"),
        (("--time-price", -1), "time_price must be"),
    ],
)
def test_bad_flags_are_refused(ghhc, stored_run, small_week, tmp_path, flags, cause):
    done = ghhc("replan", stored_run, small_week, "-o", tmp_path / "new", *flags, status=2)
    assert cause in done.stderr
    assert not (tmp_path / "new").exists()
