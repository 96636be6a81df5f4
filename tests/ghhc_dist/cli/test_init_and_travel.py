import json

import pytest

from ghhc_dist import read
from instances.io.roads import osrm
from tests.osrm_server import metres, osrm_server


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "RETRY_WAITS", (0,))
    with osrm_server() as server:
        yield server


@pytest.fixture
def week(ghhc, tmp_path):
    ghhc("init", tmp_path / "week")
    return tmp_path / "week"


def test_both_templates_are_one_week_and_replace_nothing(ghhc, week, tmp_path):
    ghhc("init", book := tmp_path / "week.xlsx")
    assert read(book).fingerprint == read(week).fingerprint
    assert read(book).warnings == read(week).warnings == ()
    for taken in (book, week):
        assert "already exists" in ghhc("init", taken, status=2).stderr
    assert "Name a folder" in ghhc("init", tmp_path / "week.csv", status=2).stderr


def test_travel_fills_the_folder_and_renews_a_stale_table_on_request(ghhc, week, server):
    travel = ("travel", week, "--osrm", server.url)
    assert json.loads(ghhc(*travel, "--json").stdout)["places"] == 5
    (week / "travel.csv").rename(week / "Travel.CSV")
    with (week / "patients.csv").open("a") as patients:
        patients.write("new,47.4,0.7,,,,,,,\n")
    asked = server.requests
    assert "--overwrite" in ghhc(*travel, status=2).stderr and server.requests == asked
    ghhc(*travel, "--overwrite")
    problem = read(week).problem
    assert problem.travel.leg(0, 5)[0] == metres(problem.depots[0].position, (47.4, 0.7)) / 1000


def test_a_workbook_is_copied_and_never_changed(ghhc, server, tmp_path):
    ghhc("init", book := tmp_path / "week.xlsx")
    before, travel = book.read_bytes(), ("travel", book, "--osrm", server.url)
    assert "--output" in ghhc(*travel, status=2).stderr
    assert "already exists" in ghhc(*travel, "-o", book, "--overwrite", status=2).stderr
    ghhc(*travel, "-o", tmp_path / "roads.xlsx")
    assert read(tmp_path / "roads.xlsx").to_tables()["travel"].num_rows >= 20
    assert book.read_bytes() == before


def test_a_runs_input_is_never_changed(ghhc, server, stored_run):
    done = ghhc("travel", stored_run / "instance", "--osrm", server.url, status=2)
    assert "record of a run" in done.stderr


def test_trouble_with_the_server_writes_nothing(ghhc, week, server):
    travel = ("travel", week, "--osrm", server.url)
    server.script = [(503, "")] * 2
    assert "Error: No answer from" in ghhc(*travel, status=1).stderr
    server.island = read(week).problem.patients[0].position
    assert "'p1' has no road" in ghhc(*travel, status=2).stderr
    assert not (week / "travel.csv").exists()
    assert "Straight lines" in ghhc(*travel, "--estimate-unreachable").stderr
