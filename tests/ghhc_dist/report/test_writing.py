import json
from dataclasses import replace

import numpy as np
import pytest

import ghhc_dist.report
from ghhc_dist import load_run
from ghhc_dist.report.layout import layout
from instances.model.records import Depot, Patient
from instances.model.travel import StraightLines
from tests.builders import random_problem


def test_the_command_renews_the_runs_own_report_and_spares_other_files(ghhc, stored_run, tmp_path):
    (stored_run / "report.html").write_text("stale")
    path = json.loads(ghhc("report", stored_run, "--json").stdout)["path"]
    assert path == str(stored_run / "report.html")
    (mine := tmp_path / "mine.html").write_text("mine")
    assert "--overwrite" in ghhc("report", stored_run, "-o", mine, status=2).stderr
    ghhc("report", stored_run, "-o", mine, "--overwrite")
    assert mine.read_bytes() == (stored_run / "report.html").read_bytes()
    assert b"default-src 'none'" in mine.read_bytes()


def test_a_failed_report_loses_no_plan(stored_run, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(ghhc_dist.report, "report_data", lambda _: 1 / 0)
    (result := load_run(stored_run)).save(tmp_path / "new")
    assert load_run(tmp_path / "new").visits.equals(result.visits)
    assert {p.name for p in (tmp_path / "new").iterdir() if p.suffix != ".parquet"} == {"instance"}
    assert "without its report" in caplog.text


def test_a_sketch_recovers_distances_on_a_plane():
    positions = np.random.default_rng(0).uniform(0, 30, (150, 2))
    travel = StraightLines.between(list(map(tuple, positions)), False, 1, 40).as_table()
    places = {"depots": (Depot("d"),), "patients": tuple(Patient(f"p{i}") for i in range(149))}
    kind, points = layout(replace(random_problem(0), **places, travel=travel))
    assert kind == "sketch"
    assert np.linalg.norm(points[:, None] - points, axis=2) == pytest.approx(travel.km, abs=1e-6)
