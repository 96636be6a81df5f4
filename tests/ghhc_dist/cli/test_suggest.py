import json
import re
import subprocess
import sys

import pytest

import ghhc_dist
from tests.planning import visits

QUICK = ("--backend", "inline", "--generations", 1, "--islands", 1)


def add_row(file, **cells):
    lines = file.read_text().splitlines()
    row = ",".join(cells.get(column, "") for column in lines[0].split(","))
    file.write_text("\n".join([*lines, row, ""]))


@pytest.fixture
def new_client(small_week):
    first = ghhc_dist.read(small_week).problem.patients[0].position
    place = dict(zip(("x", "y", "lat", "lon"), map(str, first * 2), strict=True))
    add_row(small_week / "patients.csv", patient_id="Rose", **place)
    care = {"duration": "20", "days": "Mon-Wed", "earliest": "09:00", "latest": "15:00"}
    add_row(small_week / "cares.csv", care_id='"=tea, Rose"', patient_id="Rose", **care)
    return small_week


def test_an_option_is_pasted_as_printed_and_replanning_keeps_it(
    ghhc, stored_run, new_client, tmp_path
):
    said = ghhc("suggest", stored_run, new_client, "--from", "Tue 08:00").stdout
    assert "not on Mon: Missed" in said
    pins = re.findall(r"pins.csv:\n(.*?)\n\n", said, re.DOTALL)[1]
    assert "\n=" not in pins and '"=' not in pins
    (new_client / "pins.csv").write_text(pins)
    flags = "-o", tmp_path / "new", "--from", "Tue 08:00", *QUICK
    ghhc("replan", stored_run, new_client, *flags, status=3)
    problem = ghhc_dist.read(new_client).problem
    kept = visits(ghhc_dist.load_run(tmp_path / "new"))
    assert sum(len(pin.days) for pin in problem.pins) == 2
    for pin in problem.pins:
        for day in ("Tue", "Wed"):
            key = day, "=tea, Rose", problem.caregivers[pin.caregiver].id
            assert ("Mon", "Tue", "Wed").index(day) not in pin.days or kept[key] == pin.start


def test_json_has_the_tables(ghhc, stored_run, new_client):
    answer = json.loads(ghhc("suggest", stored_run, new_client, "--json", "--options", 2).stdout)
    found = ghhc_dist.suggest(stored_run, new_client, options=2)
    assert [row["option"] for row in answer["options"]] == [1, 2]
    for name in ("options", "pins", "moves", "unserved"):
        assert answer[name] == getattr(found, name).to_pylist()


def test_nothing_lacking_and_no_option_are_told_apart(ghhc, stored_run, small_week):
    assert "lacks nothing" in ghhc("suggest", stored_run, small_week).stdout
    patient = ghhc_dist.read(small_week).problem.patients[0].id
    add_row(small_week / "cares.csv", care_id="x", patient_id=patient, duration="9", days="Sun")
    assert "no option" in ghhc("suggest", stored_run, small_week, status=3).stdout


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--from", "noon"), "a day and a time"),
        (("--options", 0), "options must be"),
        (("--solution", 99), "has no plan 99"),
        (("--patient", "Rosa"), "Rose"),
    ],
)
def test_bad_flags_are_refused(ghhc, stored_run, new_client, flags, cause):
    assert cause in ghhc("suggest", stored_run, new_client, *flags, status=2).stderr


def test_it_loads_neither_the_kernels_nor_ray(stored_run, new_client):
    code = (
        "import sys, ghhc_dist; ghhc_dist.suggest(*sys.argv[1:]);"
        "assert not {'numba', 'ray'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, stored_run, new_client], check=True)
