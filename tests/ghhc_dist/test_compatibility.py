"""What users' scripts rely on. These lists and the stored run may grow, and never change."""

import shutil
from dataclasses import fields
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import ghhc_dist
from ghhc_dist.runs.schemas import SCHEMAS

NAMES = (
    "BreachError CheckReport ClusterError InputError Instance OptionError Options OsrmError "
    "OutputError Progress Result SolveError Violation add_road_travel adopt balance batch check "
    "export generate load_run metrics read replan simulate solve solve_exact study write_report "
    "write_template "
)
FIELDS = {
    "Options": "time_limit generations seed objective preset continuity islands variants cpus "
    "balance_time_limit backend address population crossover_rate mutation_rate migration",
    "Result": "instance front visits routes breaks workloads unserved history run changes "
    "simulation risks breaches comparison",
    "CheckReport": "fingerprint counts warnings impossible plans violations cautions",
    "Violation": "rule day caregiver_id care_id message solution_id",
    "Progress": "phase fraction generation best_cost best_co2_kg unserved front_size",
}
FLAGS = {
    "generate": "-o, --output --paper --patients --cares --caregivers --depots --days --frequency "
    "--clustering --window --synchronised --fleet --no-teams --own-vehicles --learning-rate "
    "--fair-share --seed --json",
    "exact": "-o, --output --time-limit --no-continuity --balance-time-limit --overwrite --json",
    "balance": "--no-continuity --time-limit --json",
    "metrics": "--json",
    "study": "-o, --output --sizes --seeds --generations --population --variants --preset "
    "--balance-time-limit --json",
    "solve": "-o, --output --time-limit --generations --seed --objective --preset --no-continuity "
    "--islands --variants --cpus --balance-time-limit --backend --address --overwrite --resume "
    "--start-from --start-solution --rounding --json",
    "adopt": "-o, --output --allow-breaches --solution --no-continuity --rounding "
    "--overwrite --json",
    "replan": "-o, --output --from --solution --allow-extra-face --time-price --caregiver-price "
    "--stranger-price --extra-face-price --time-limit --generations --seed --no-continuity "
    "--islands --cpus --backend --address --overwrite --json",
    "simulate": "--samples --seed --travel-spread --service-spread --grace-minutes --json",
    "batch": "-o, --output --seeds --vary --time-limit --generations --objective --preset "
    "--no-continuity --islands --variants --cpus --balance-time-limit --backend --address --json",
    "check": "--no-continuity --json",
    "export": "--format -o, --output --solution --week --timezone --overwrite --json",
    "init": "--json",
    "travel": "--osrm -o, --output --estimate-unreachable --overwrite --json",
    "report": "-o, --output --overwrite --json",
}


def test_public_names():
    assert sorted(ghhc_dist.__all__) == NAMES.split()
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
    stored = Path(__file__).parents[1] / "data" / "format-1.checkpoint"
    shutil.copy(stored, tmp_path / "run.checkpoint")
    result = ghhc_dist.solve(small_week, output=tmp_path / "run", resume=True)
    assert ghhc_dist.check(small_week, result).ok
    assert (result.ended, result.run["seed"][0].as_py()) == ("generations", 5)
    # The stored round was not done again.
    assert result.history["seconds"][0].as_py() == 0.03993709500036857
