import json

import pytest

import ghhc_dist
from instances.examples import EXAMPLE_WEEK


def test_it_writes_what_the_api_gives_and_replaces_nothing(ghhc, tmp_path):
    flags = ["--paper", 2, "--seed", 3, "--fleet", "diesel=4,electric", "--window", 45]
    told = json.loads(ghhc("generate", *flags, "-o", tmp_path / "week", "--json").stdout)
    made = ghhc_dist.generate(paper=2, seed=3, fleet={"diesel": 4, "electric": 1}, window=45)
    assert told["counts"]["cares"] == 41
    assert {care.latest - care.earliest for care in made.problem.cares} == {45}
    assert "exists" in ghhc("generate", "--paper", 1, "-o", tmp_path / "week", status=2).stderr
    assert told["fingerprint"] == made.fingerprint == ghhc_dist.read(tmp_path / "week").fingerprint


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "give a size"),
        ("--paper 15", "from 1 to 14"),
        ("--paper 1 --patients 5", "only one of the two"),
        ("--patients 500 --caregivers 3", "cannot do"),
        ("--patients 5 --fleet diesel=x", "not a list"),
        ("--clients 5 --window 30", "has no window"),
        ("--clients 5 --paper 1", "has no paper"),
        ("--clients 0", "clients must be"),
        ("--patients 5 --cyclists 0.5", "give clients"),
        ("--clients 5 --rota rota.xlsx", "ends in .csv"),
        ("--patients 5 --seed -1", "seed must be"),
    ],
)
def test_refusals(ghhc, tmp_path, flags, cause):
    assert cause in ghhc("generate", *flags.split(), "-o", tmp_path / "week", status=2).stderr
    assert not (tmp_path / "week").exists()


@pytest.mark.parametrize("size", ["--clients 14", "--paper 1"])
def test_the_rota_passes_check(ghhc, tmp_path, size):
    week, rota = tmp_path / "week", tmp_path / "rota.csv"
    ghhc("generate", *size.split(), "-o", week, "--rota", rota)
    report = ghhc_dist.check(week, rota)
    assert (report.violations, report.plans["unserved"].to_pylist()) == ((), [0])


def test_a_rota_replaces_nothing(ghhc, tmp_path):
    week, rota = tmp_path / "week", tmp_path / "rota.csv"
    rota.write_text("mine")
    for name, cause in ((rota, "exists"), (week / "shifts.csv", "a part of the week")):
        assert (
            cause in ghhc("generate", "--clients", 3, "-o", week, "--rota", name, status=2).stderr
        )
    assert (rota.read_text(), week.exists()) == ("mine", False)


@pytest.mark.parametrize("name", ["agency", "agency.xlsx"])
def test_the_example_comes_with_a_rota_that_passes_check(ghhc, tmp_path, name):
    ghhc("init", "--example", tmp_path / name)
    report = ghhc_dist.check(tmp_path / name, tmp_path / "agency.rota.csv")
    assert (report.violations, report.plans["unserved"].to_pylist()) == ((), [0])
    assert report.fingerprint == ghhc_dist.read(EXAMPLE_WEEK).fingerprint
    assert "exists" in ghhc("init", "--example", tmp_path / name, status=2).stderr
