import json
from dataclasses import replace

import pyarrow.compute as pc
import pytest

import ghhc_dist
from tests.results import awkward_result


def with_more(result, column, amount):
    front = result.front
    place = front.column_names.index(column)
    return replace(result, front=front.set_column(place, column, pc.add(front[column], amount)))


def test_runs_share_one_scale_and_one_that_serves_less_is_not_measured(ghhc, stored_run, tmp_path):
    run = ghhc_dist.load_run(stored_run)
    with_more(run, "cost", 10.0).save(tmp_path / "dear")
    with_more(with_more(run, "cost", -10.0), "unserved", 1).save(tmp_path / "short")
    folders = stored_run, tmp_path / "dear", tmp_path / "short"
    best, dear, short = json.loads(ghhc("metrics", *folders, "--json").stdout)["runs"]
    assert best["hypervolume"] > dear["hypervolume"]
    assert best["igd"] == 0 < dear["igd"]
    assert short["hypervolume"] is None
    assert "not measured" in ghhc("metrics", *folders).stdout


def test_runs_of_different_instances_are_refused(ghhc, stored_run, tmp_path):
    awkward_result().save(tmp_path / "other")
    assert "different inst" in ghhc("metrics", stored_run, tmp_path / "other", status=2).stderr
    assert "hypervolume" in ghhc("metrics", stored_run, tmp_path / "other", "--mixed").stdout


def test_a_fixed_reference_gives_the_same_hypervolume_in_any_company(ghhc, stored_run):
    run = ghhc_dist.load_run(stored_run)
    asked = {"columns": ("cost", "distance_km"), "reference": (1000, 500)}
    alone = ghhc_dist.metrics(run, **asked)["hypervolume"][0].as_py()
    beside = ghhc_dist.metrics(run, with_more(run, "cost", 10.0), **asked)["hypervolume"]
    best = run.front.sort_by("cost").to_pylist()[0]
    assert alone == pytest.approx((1 - best["cost"] / 1000) * (1 - best["distance_km"] / 500))
    assert alone == beside[0].as_py() > beside[1].as_py()
    for flag, value, word in [
        ("--columns", "cost,colour", "two of"),
        ("--columns", "cost,changes", "has no changes"),
        ("--reference", "5", "two numbers"),
        ("--job", "x", "none of the runs is a batch"),
    ]:
        assert word in ghhc("metrics", stored_run, flag, value, status=2).stderr
