"""What users' scripts rely on. These lists and the stored run may grow, and never change."""

import json
import shutil
from dataclasses import fields

import duckdb
import pyarrow.parquet as pq
import pytest

import ghhc_dist
from ghhc_dist.runs.schemas import ALL_SCHEMAS, SCHEMAS
from tests.conftest import DATA

NAMES = (
    "EditablePlan Price Slot Variant Visit Bound "
    "BreachError CheckReport ClusterError Editor InputError Instance OptionError Options OsrmError "
    "OutputError Progress Result Rolled "
    "SolveError Suggestions Violation add_road_travel adopt balance "
    "batch bound "
    "check edit export generate improve load_run metrics read replan rerun roll "
    "simulate solve solve_exact study "
    "suggest write_deployment write_mps "
    "write_report write_template "
)
FIELDS = {
    "Bound": "lower_bound care_wages seconds",
    "Options": "time_limit generations seed objective preset continuity islands variants cpus "
    "balance_time_limit backend address population crossover_rate mutation_rate migration "
    "objectives breeding annealing_share split cores max_changes keep_hours keep_days_off "
    "max_new_faces mutation crossover topology",
    "Slot": "visit price moved",
    "Variant": "name improve share period best_ranked",
    "Result": "instance front visits routes breaks workloads unserved history run changes "
    "simulation risks breaches comparison operators trace start steps messages caveats",
    "CheckReport": "fingerprint counts warnings impossible plans violations cautions",
    "Rolled": "weeks summary warnings",
    "Suggestions": "options pins moves unserved cost_unit",
    "Violation": "rule day caregiver_id care_id message solution_id visits amount",
    "Progress": "phase fraction generation best_cost best_co2_kg unserved front_size",
}
COLUMNS_OF_FORMAT_2 = {
    "front": "paid_minutes waiting_minutes mean_time_spread unserved_optional cost_driving "
    "cost_wages cost_shifts cost_overtime cost_lateness cost_preferences cost_faces cost_unserved "
    "cost_waiting cost_idle cost_missed_breaks",
    "visits": "shift",
    "routes": "shift paid_minutes waiting_minutes",
    "breaks": "shift",
    "workloads": "paid_minutes waiting_minutes",
    "simulation": "excess_overtime_minutes",
    "risks": "shift",
    "breaches": "solution_id rule day caregiver_id care_id message rows",
    "comparison": "solution_id cost paid_minutes waiting_minutes distance_km co2_kg "
    "mean_caregivers_per_patient unserved breaches visits visits_moved visits_reassigned "
    "visits_retimed",
}
NIGHT_WEEK, NIGHT_FINGERPRINT = DATA / "night-week", "f1b2dc0190065f954442bca4530cd6fb"
"""In its stored plans, one caregiver is in two homes on Tuesday at 05:45."""
FLAGS = {
    "generate": "-o, --output --paper --patients --cares --caregivers --depots --days --frequency "
    "--clustering --window --synchronised --fleet --no-teams --own-vehicles --learning-rate "
    "--fair-share --seed --clients --cyclists --rota --json --pay-rules",
    "exact": "--mps "
    "-o, --output --time-limit --no-continuity --balance-time-limit --rounding "
    "--overwrite --json",
    "balance": "--no-continuity --time-limit --json",
    "rerun": "-o, --output --cpus --backend --address --overwrite --json",
    "metrics": "--job --columns --reference --mixed --json",
    "bound": "--time-limit --no-continuity --rounding --week --json",
    "deploy": "--json",
    "study": "--backend --address --cpus "
    "-o, --output --sizes --seeds --generations --population --variants --preset "
    "--balance-time-limit --json",
    "solve": "-o, --output --time-limit --generations --seed --objective --preset --no-continuity "
    "--islands --variants --cpus --balance-time-limit --backend --address --overwrite --resume "
    "--start-from --start-solution --rounding --objectives --json",
    "improve": "-o, --output --max-changes --keep-hours --keep-days-off --no-keep-days-off "
    "--max-new-faces --solution --time-limit --generations --seed --preset --no-continuity "
    "--islands --variants --cpus --backend --address --rounding --week --overwrite --resume --json",
    "adopt": "-o, --output --steps --allow-breaches --solution --no-continuity --rounding "
    "--overwrite --json --past",
    "replan": "-o, --output --from --solution --allow-extra-face --time-price --caregiver-price "
    "--stranger-price --extra-face-price --time-limit --generations --seed --no-continuity "
    "--islands --cpus --backend --address --overwrite --json --absent --until --notice "
    "--not-done --week",
    "roll": "-o, --output --week --weeks --after --solution --time-limit --generations --seed "
    "--no-continuity --islands --cpus --backend --address --overwrite --json",
    "suggest": "--from --solution --options --patient --json",
    "simulate": "--samples --seed --travel-spread --service-spread --grace-minutes --json",
    "batch": "--job --start-from --max-changes "
    "-o, --output --seeds --vary --time-limit --generations --objective --preset "
    "--no-continuity --islands --variants --cpus --balance-time-limit --backend --address --json",
    "check": "--no-continuity --rounding --json",
    "export": "--job --format -o, --output --solution --week --timezone --overwrite --json",
    "init": "--month --example --json",
    "travel": "--osrm --map --profile -o, --output --estimate-unreachable --overwrite --json",
    "edit": "-o, --output --overwrite --port --no-browser --json",
    "report": "--job -o, --output --overwrite --json",
}


def test_public_names():
    assert sorted(ghhc_dist.__all__) == sorted(NAMES.split())
    assert all(callable(getattr(ghhc_dist, name)) for name in NAMES.split())


@pytest.mark.parametrize("name", FIELDS)
def test_public_fields(name):
    assert set(FIELDS[name].split()) <= {field.name for field in fields(getattr(ghhc_dist, name))}


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, ghhc):
    assert set(FLAGS[command].split()) <= set(ghhc(command, "--help").stdout.split())


def test_every_column_of_format_1_keeps_its_name_and_type(stored_run):
    files = list(stored_run.glob("*.parquet"))
    assert len(files) == 8
    for file in files:
        assert set(pq.read_schema(file)) <= set(SCHEMAS[file.stem])


def test_a_run_of_format_1_opens_and_checks(stored_run, small_week):
    result = ghhc_dist.load_run(stored_run)
    assert result.instance.fingerprint == ghhc_dist.read(small_week).fingerprint
    assert result.run["fingerprint"][0].as_py() == result.instance.fingerprint
    assert result.visits.num_rows == 19 * result.front.num_rows
    assert ghhc_dist.check(small_week, result).ok


def test_a_checkpoint_of_format_1_resumes(small_week, tmp_path):
    stored = DATA / "format-1.checkpoint"
    shutil.copy(stored, tmp_path / "run.checkpoint")
    result = ghhc_dist.solve(small_week, output=tmp_path / "run", resume=True)
    assert ghhc_dist.check(small_week, result).ok
    assert (result.ended, result.run["seed"][0].as_py()) == ("generations", 5)
    # The stored round was not done again.
    assert result.history["seconds"][0].as_py() == 0.03993709500036857


@pytest.mark.parametrize("name", COLUMNS_OF_FORMAT_2)
def test_later_columns_follow_those_of_format_1(name):
    file = DATA / "night-run-format-1" / f"{name}.parquet"
    expected = (pq.read_schema(file).names if file.exists() else []) + COLUMNS_OF_FORMAT_2[
        name
    ].split()
    assert ALL_SCHEMAS[name].names[: len(expected)] == expected


def test_a_run_of_format_1_gains_the_later_columns_and_keeps_its_own(tmp_path):
    stored = DATA / "night-run-format-1"
    result = ghhc_dist.load_run(stored)
    assert (
        result.instance.fingerprint == ghhc_dist.read(NIGHT_WEEK).fingerprint == NIGHT_FINGERPRINT
    )
    for file in stored.glob("*.parquet"):
        old = pq.read_table(file)
        assert getattr(result, file.stem).select(old.column_names).to_pylist() == old.to_pylist()
    (plan,) = result.front.to_pylist()
    assert plan["cost_lateness"] == pytest.approx(0.5 * plan["lateness_minutes"])
    assert (plan["cost_preferences"], plan["cost_wages"]) == (10, 0)
    result.save(tmp_path / "again")
    assert ghhc_dist.load_run(tmp_path / "again").front.equals(result.front)


def test_a_run_that_overlaps_at_midnight_is_handed_out_and_check_names_the_breach(ghhc, tmp_path):
    run = shutil.copytree(DATA / "night-run-format-1", tmp_path / "run")
    ghhc("report", run)
    dates = ("--week", "2027-03-01", "--timezone", "Europe/Rome")
    for flags in (("csv",), ("xlsx",), ("ics", *dates)):
        ghhc("export", run, "-o", tmp_path / flags[0], "--format", *flags)
    ghhc("simulate", run, "--samples", 5)
    (breach,) = json.loads(ghhc("check", NIGHT_WEEK, run, "--json", status=1).stdout)["violations"]
    assert (breach["rule"], breach["day"], breach["caregiver_id"]) == (
        "route_overlap",
        "Tue",
        "near",
    )
    shown = ghhc("check", run / "instance", run, status=1).stdout
    assert "route_overlap: 1 violation" in shown and "on a route of Mon" in shown
    assert "Caution: 1 rest under 11 hours" in shown


def test_a_checkpoint_whose_plans_overlap_at_midnight_resumes_to_valid_ones(tmp_path):
    shutil.copy(DATA / "night-format-1.checkpoint", tmp_path / "run.checkpoint")
    result = ghhc_dist.solve(NIGHT_WEEK, output=tmp_path / "run", resume=True)
    assert ghhc_dist.check(NIGHT_WEEK, result).ok and result.unserved.num_rows == 0
    assert result.run.select(["fingerprint", "seed"]).to_pylist() == [
        {"fingerprint": NIGHT_FINGERPRINT, "seed": 3}
    ]


def test_a_batch_of_format_1_goes_on_and_has_one_schema(tmp_path):
    out = shutil.copytree(DATA / "batch-format-1", tmp_path / "out")
    options = {"backend": "inline", "generations": 1, "islands": 1, "balance_time_limit": 0}
    jobs = ghhc_dist.batch({"night": NIGHT_WEEK}, out, **options).to_pylist()
    assert [(job["job"], job["status"]) for job in jobs] == [
        ("night-seed0-f0fa9f777330", "skipped")
    ]
    assert json.loads((out / "batch.json").read_text()) == {"format": 1}

    ghhc_dist.batch({"small": DATA / "small-week"}, out, **options)
    for name in SCHEMAS:
        first, second = map(pq.read_schema, out.glob(f"{name}/*/*.parquet"))
        assert first.equals(second)
    query = "SELECT paid_minutes, waiting_minutes FROM read_parquet(?) WHERE instance = 'night'"
    same_plan = ghhc_dist.load_run(DATA / "night-run-format-1").front.to_pylist()[0]
    assert duckdb.execute(query, [f"{out}/front/*/*.parquet"]).fetchone() == pytest.approx(
        (same_plan["paid_minutes"], same_plan["waiting_minutes"])
    )


def test_older_runs_gain_money_and_penalties():
    for name, penalties in (("run-format-1", 0.0), ("run-format-2", 7.0)):
        plan = ghhc_dist.load_run(DATA / name).front.to_pylist()[0]
        expected = plan["cost"] - penalties, penalties
        assert (plan["money"], plan["penalties"]) == pytest.approx(expected)
