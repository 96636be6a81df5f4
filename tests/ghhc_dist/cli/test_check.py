import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

HEADER = "day,caregiver_id,sequence,start,care_id\n"


def test_an_instance_alone_gives_counts_and_its_fingerprint(ghhc, small_week, stored_run):
    report = json.loads(ghhc("check", small_week, "--json").stdout)
    assert (report["counts"]["patients"], report["counts"]["visits"]) == (6, 19)
    assert report["fingerprint"] in ghhc("check", stored_run / "instance").stdout


def test_a_plan_file_is_scored_with_breaks_placed_for_it(ghhc, small_week, tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text(f"{HEADER}Mon,c1,2,13:00,p5-meal\nMon,c1,1,480,p1-wash\n")
    (scored,) = json.loads(ghhc("check", small_week, plan, "--json").stdout)["plans"]
    assert scored["distance_km"] == pytest.approx(97**0.5 + 281**0.5 + 130**0.5)
    assert (scored["unserved"], scored["violations"]) == (15, 0)


def test_violations_are_listed_by_rule(ghhc, small_week, tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text(f"{HEADER}Mon,c3,1,08:00,p4-wound\n")
    shown = ghhc("check", small_week, plan, status=1).stdout
    assert "skills: 1 violation" in shown and "window: 1 violation" in shown


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"{HEADER}Mon,c1,1,480,p1-wsh\n", "row 2, column care_id: 'p1-wsh'"),
        (f"{HEADER}\nSomeday,c1,1,480,p1-wash\n", "row 3, column day"),
        (f"{HEADER}Mon,c1,1,nan,p1-wash\n", "row 2, column start"),
        (f"{HEADER}Mon,c1\n", "row 2, column start: is empty"),
        ("", "column day: is missing"),
    ],
)
def test_a_bad_plan_file_is_bad_input(content, expected, ghhc, small_week, tmp_path):
    (tmp_path / "plan.csv").write_text(content)
    assert expected in ghhc("check", small_week, tmp_path / "plan.csv", status=2).stderr


@pytest.mark.parametrize(
    ("table", "column", "rule"),
    [
        ("front", "co2_kg", "figures"),
        ("routes", "back", "figures"),
        ("workloads", "utilisation", "figures"),
        ("visits", "start", "window"),
        ("breaks", "start", "break"),
    ],
)
def test_a_changed_run_is_caught(table, column, rule, ghhc, small_week, stored_run):
    file = stored_run / f"{table}.parquet"
    rows = pq.read_table(file).to_pylist()
    rows[0][column] += 500
    pq.write_table(pa.Table.from_pylist(rows), file)
    report = json.loads(ghhc("check", small_week, stored_run, "--json", status=1).stdout)
    assert rule in {violation["rule"] for violation in report["violations"]}


def test_a_run_is_judged_by_the_instance_given(ghhc, small_week, stored_run):
    (small_week / "settings.csv").write_text("key,value\nmax_caregivers_per_patient,1\n")
    shown = ghhc("check", small_week, stored_run, status=1).stdout
    assert "fingerprints differ" in shown and "p2 sees 2 caregivers" in shown


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (",", []),
        ("p2,", ["row 2 states patient_id p2, and the care is for p1"]),
        ("p1,08:01", ["row 2 states end 08:01"]),
        ("p1,soon", ["row 2 states end soon"]),
    ],
)
def test_a_plan_file_is_held_to_its_patients_and_ends(cells, expected, ghhc, small_week, tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text(f"{HEADER.strip()},patient_id,end\nMon,c1,1,480,p1-wash,{cells}\n")
    shown = ghhc("check", small_week, plan, "--json", status=len(expected)).stdout
    for violation, words in zip(json.loads(shown)["violations"], expected, strict=True):
        assert violation["rule"] == "figures" and words in violation["message"]
