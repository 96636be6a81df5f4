import json
from itertools import count

import highspy
import pytest

import ghhc_dist
from ghhc_dist.research.exact import epsilon


@pytest.fixture
def tiny(tmp_path):
    fleet = {"diesel": 1, "electric": 1}
    ghhc_dist.generate(
        patients=3, cares=4, caregivers=2, days=2, window=600, fleet=fleet, output=tmp_path / "tiny"
    )
    return tmp_path / "tiny"


def test_it_writes_a_proven_run_that_checks(ghhc, tiny, tmp_path):
    assert "Proven" in ghhc("exact", tiny, "-o", tmp_path / "run").stdout
    ghhc("check", tiny, tmp_path / "run")
    assert "already holds a run" in ghhc("exact", tiny, "-o", tmp_path / "run", status=2).stderr
    again = ghhc("exact", tiny, "-o", tmp_path / "run", "--overwrite", "--no-continuity", "--json")
    told = json.loads(again.stdout)
    assert told["ended"] == "proven"
    assert {plan["optimality_gap"] for plan in told["front"]} == {0}
    ghhc("check", tiny, tmp_path / "run")


def test_a_search_that_is_cut_short_claims_no_proof(tiny, monkeypatch):
    best = ghhc_dist.solve_exact(tiny).front["cost"][0].as_py()
    solves = count()
    monkeypatch.setattr(epsilon._Sweep, "_is_over", lambda _: next(solves) >= 1)
    result = ghhc_dist.solve_exact(tiny)
    (plan,) = result.front.to_pylist()
    assert result.ended == "time_limit"
    assert plan["optimality_gap"] > 0
    assert plan["cost"] * (1 - plan["optimality_gap"]) <= best <= plan["cost"] + 1e-6


def test_refusals_name_the_rule_or_the_size(ghhc, small_week, tiny, tmp_path):
    ghhc_dist.generate(paper=1, fair_share=0.5, output=tmp_path / "fair")
    ghhc_dist.generate(paper=9, output=tmp_path / "large")
    for week, cause in [("week", "break_minutes"), ("fair", "fair_share"), ("large", "too large")]:
        assert cause in ghhc("exact", tmp_path / week, "-o", tmp_path / "run", status=2).stderr
    hurried = ghhc("exact", tiny, "-o", tmp_path / "run", "--time-limit", 1e-9, status=1)
    assert "No plan was found in time" in hurried.stderr
    assert not (tmp_path / "run").exists()


def test_a_larger_instance_starts_from_the_search_and_gets_a_gap(ghhc, tmp_path):
    ghhc_dist.generate(patients=14, caregivers=6, days=1, output=tmp_path / "week")
    done = ghhc("exact", tmp_path / "week", "-o", tmp_path / "run", "--time-limit", 1)
    assert "largest gap" in done.stdout
    ghhc("check", tmp_path / "week", tmp_path / "run")


def test_another_solver_finds_the_same_optimum_in_the_mps_file(ghhc, tiny, tmp_path):
    ghhc("exact", tiny, "--mps", tmp_path / "week.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "week.mps"))
    highs.run()
    best = ghhc_dist.solve_exact(tiny, balance_time_limit=0).front["cost"][0].as_py()
    assert highs.getInfo().objective_function_value == pytest.approx(best, rel=2e-4)
    assert "exists" in ghhc("exact", tiny, "--mps", tmp_path / "week.mps", status=2).stderr
    assert "--mps" in ghhc("exact", tiny, status=2).stderr
