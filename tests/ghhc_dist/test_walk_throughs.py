"""Runs the commands and code of the walk-throughs as they are printed, with a short search."""

import re
import shlex
from pathlib import Path

import duckdb
import pytest

from ghhc_dist import load_run

DOCS = Path(__file__).parents[2] / "docs"
SHORT = ("--backend", "inline", "--generations", 1, "--islands", 1)


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def commands(page):
    return [shlex.split(line)[1:] for block in blocks(page, "sh") for line in block.splitlines()]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_planners(ghhc):
    for command in commands("planners/first-week.md"):
        if command[0] == "replan":
            Path("my-week/pins.csv").write_text(*blocks("planners/first-week.md", "csv"))
        ghhc(*command, *(SHORT if command[0] in ("improve", "replan") else ()))
    today, better, final = map(load_run, ("today", "better", "final"))
    assert better.front["cost"][0].as_py() < today.front["cost"][0].as_py()
    assert (final.ended, final.unserved.num_rows) == ("adopted", 0)
    assert {v["start"] for v in final.visits.to_pylist() if v["care_id"] == "p01-lunch"} == {780}
    for made in ("better/report.html", "rosters.xlsx", "calendars/c01.ics", "visits.csv"):
        assert Path(made).stat().st_size > 500


def test_the_month(ghhc):
    rolls, quick = [], {"replan": SHORT, "roll": ("--time-limit", 0.2)}
    for command in commands("planners/dates.md"):
        if command[0] == "roll" and rolls:
            with Path("my-month/absences.csv").open("a") as absences:
                absences.write(*blocks("planners/dates.md", "csv"))
        done = ghhc(*command, *quick.get(command[0], ()))
        rolls += [done] * (command[0] == "roll")
    assert "as Caregiver 05 is absent" in rolls[0].stdout
    assert rolls[1].stderr.count("unchanged") == 3
    for made in ("calendars/c05.ics", "rosters/2027-03-22.xlsx", "payroll.csv"):
        assert Path(made).stat().st_size > 500
    rows = duckdb.connect().sql(*blocks("planners/dates.md", "sql")).df()
    assert (rows["last"].max() - rows["first"].min()).days == 27


def test_the_analysts(ghhc):
    names = {}
    exec(
        "\n".join(blocks("researchers/analysis.md", "python")).replace(
            "generations=10", "generations=1"
        ),
        names,
    )
    co2 = names["compared"].loc["co2_kg"]
    assert co2["electric"] < co2["today"]
    assert names["care_minutes"].sum().sum() == pytest.approx(1135)

    steps, fuels, hours, faces = (
        duckdb.connect().sql(sql).df() for sql in blocks("researchers/analysis.md", "sql")
    )
    assert len(steps) == len(names["front"])
    recommended = names["front"].query("recommended")
    assert fuels["co2_kg"].sum() == pytest.approx(recommended["co2_kg"].item())
    assert hours["hours_waiting"].sum() * 60 == pytest.approx(recommended["waiting_minutes"].item())
    assert faces["cares"].sum() == names["week"].counts["care_days"]
    for command in commands("researchers/analysis.md"):
        ghhc(*command)
    assert Path("routes.geojson").is_file()
