"""`ghhc travel` against real OSRM, on the map of a made-up town."""

import gzip
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from ghhc_dist import add_road_travel, read
from instances.io.roads import legs, maps, toolkit
from instances.io.roads.osrm import OsrmError
from tests.town import (
    BANK_KM,
    CROSSING_KM,
    EAST,
    ISLAND,
    MIDDLE,
    NORTH,
    SOUTH,
    WAYS,
    WEST,
    write_map,
)


@pytest.fixture(scope="module")
def osrm():
    try:
        return toolkit.find_toolkit()
    except OsrmError:
        if os.environ.get(toolkit.OTHER_PYTHON):
            raise
        pytest.skip(f"needs OSRM: the maps extra, or {toolkit.OTHER_PYTHON}")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("town") / "my town.osm")


@pytest.fixture
def cache(monkeypatch, tmp_path):
    monkeypatch.setattr(maps, "user_cache", lambda: tmp_path / "my cache")
    return tmp_path / "my cache" / "maps"


@pytest.fixture(scope="module")
def server(osrm, town):
    """It has a radius of its own, and takes fewer places at once than ghhc first asks for."""
    maps.build_map(osrm, town, "car", folder := town.with_name("served"), print)
    command = [osrm.program("routed"), maps.MAP_NAME, "--ip=127.0.0.1", "--port=0"]
    options = ["--algorithm=MLD", "--max-table-size=3", "--default-radius=2000"]
    with osrm.running([*command, *options], cwd=folder, stdout=subprocess.PIPE) as process:
        lines = (re.search(rb"Listening on: (127.0.0.1:\d+)", line) for line in process.stdout)
        yield f"http://{next(filter(None, lines))[1].decode()}"


@pytest.fixture(params=["--map", "--osrm"])
def roads(request, osrm, town, cache):
    return request.param, town if request.param == "--map" else request.getfixturevalue("server")


@pytest.fixture
def week(tmp_path):
    tables = {
        "depots": f"id,lat,lon\noffice,{SOUTH},{WEST}",
        "patients": f"id,lat,lon\nwest,{MIDDLE},{WEST}\neast,{MIDDLE},{EAST}\nlane,{SOUTH},{EAST}",
        "cares": "id,patient_id,duration\nwash,east,30",
        "caregivers": "id,shift_start,shift_end\nann,08:00,16:00",
    }
    (tmp_path / "week").mkdir()
    for name, text in tables.items():
        (tmp_path / "week" / f"{name}.csv").write_text(f"{text}\n")
    return tmp_path / "week"


def add_patient(week, name, lat, lon):
    with (week / "patients.csv").open("a") as patients:
        patients.write(f"{name},{lat},{lon}\n")


def leg(week, origin, target):
    problem = read(week).problem
    ids = [place.id for place in [*problem.depots, *problem.patients]]
    return problem.travel.leg(ids.index(origin), ids.index(target))


def about(km):
    return pytest.approx(km, rel=0.005)


def kept(cache):
    return [folder for folder in cache.glob("*") if folder.is_dir()]


def test_legs_follow_the_bridge_and_the_one_way_lane(ghhc, week, roads):
    done = ghhc("travel", week, *roads, "--json")
    assert json.loads(done.stdout) == {"path": str(week), "places": 4, "warnings": []}
    assert leg(week, "office", "lane")[0] == about(CROSSING_KM)
    assert leg(week, "lane", "office")[0] == about(2 * BANK_KM + CROSSING_KM)
    assert leg(week, "east", "west")[0] == about(BANK_KM + CROSSING_KM)
    assert leg(week, "office", "west")[1] == about(BANK_KM / 2 / 25 * 60)  # OSRM's 25 km/h


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ((MIDDLE, ISLAND), "has no road to or from 'office' and 4 more"),
        ((SOUTH - 0.5, WEST), "has no road: the nearest on the map is 55.6 km away"),
        ((SOUTH - 0.01, WEST), "has no road: the nearest on the map is 1.1 km away"),
    ],
)
def test_a_place_beyond_the_roads_is_named_or_estimated(ghhc, week, roads, place, words):
    add_patient(week, "far", *place)
    add_patient(week, "farm", SOUTH - 0.005, WEST)
    straight = [leg(week, "east", "far"), leg(week, "far", "east")]
    refused = ghhc("travel", week, *roads, status=2).stderr
    assert f"'far' {words}" in refused and "'farm'" not in refused
    assert not (week / "travel.csv").exists()
    done = ghhc("travel", week, *roads, "--estimate-unreachable", "--json")
    warning, moved = json.loads(done.stdout)["warnings"]
    assert words in warning and "'farm' was moved 556 m" in moved
    assert np.allclose([leg(week, "east", "far"), leg(week, "far", "east")], straight, atol=1e-3)
    assert leg(week, "office", "lane")[0] == about(CROSSING_KM)


def test_a_caregivers_home_gets_its_legs(ghhc, week, roads):
    home = f"id,shift_start,shift_end,lat,lon\nann,08:00,16:00,{NORTH},{EAST}\n"
    (week / "caregivers.csv").write_text(home)
    assert json.loads(ghhc("travel", week, *roads, "--json").stdout)["places"] == 5
    assert leg(week, "home-ann", "west")[0] == about(CROSSING_KM + BANK_KM / 2)
    ghhc("travel", week, *roads, "-o", week.with_name("copy.xlsx"))
    assert read(week.with_name("copy.xlsx")).fingerprint == read(week).fingerprint


def test_swapped_coordinates_are_one_fault(ghhc, week, roads):
    for file in (week / "patients.csv", week / "depots.csv"):
        file.write_text(file.read_text().replace("lat,lon", "lon,lat"))
    refused = ghhc("travel", week, *roads, status=2).stderr
    assert refused.count("no road") == 1 and "swapped" in refused


def test_the_map_and_the_server_agree_whatever_the_blocks(week, town, server, cache, monkeypatch):
    for number, point in enumerate(np.random.default_rng(0).uniform(0, 0.01, (8, 2))):
        add_patient(week, f"p{number}", *(point + np.array([SOUTH, WEST])))
    served = add_road_travel(week, server).problem.travel
    monkeypatch.setattr(legs, "BLOCK", 5)
    told = []
    mapped = add_road_travel(
        week, map=town, overwrite=True, progress=lambda *pairs: told.append(pairs)
    ).problem.travel
    assert np.allclose(mapped.km, served.km, atol=1e-3)
    assert np.allclose(mapped.minutes, served.minutes, atol=0.01)
    assert len(told) == 9 and told[-1] == (144, 144)


def test_a_map_is_built_once_for_each_content_and_profile(ghhc, osrm, week, cache, tmp_path):
    travel = ("travel", week, "--map", write_map(tmp_path / "town.osm"), "--overwrite")
    assert "Step 3 of 3" in ghhc(*travel).stderr
    assert "built earlier" in ghhc(*travel).stderr
    assert "Step 3 of 3" in ghhc(*travel, "--profile", "foot").stderr
    assert leg(week, "east", "west")[0] == about(CROSSING_KM)
    write_map(tmp_path / "town.osm", [({"highway": "primary"}, points) for _, points in WAYS])
    ghhc(*travel)
    assert leg(week, "lane", "office")[0] == about(CROSSING_KM)
    assert len(kept(cache)) == 3
    assert sorted(file.name for file in tmp_path.iterdir()) == ["my cache", "town.osm", "week"]


def test_a_damaged_map_says_what_to_delete(ghhc, osrm, week, town, cache, tmp_path):
    (packed := tmp_path / "town.osm.gz").write_bytes(gzip.compress(town.read_bytes()))
    ghhc("travel", week, "--map", packed)
    (folder,) = kept(cache)
    (folder / "map.osrm.mldgr").unlink()
    done = ghhc("travel", week, "--map", packed, "--overwrite", status=1)
    assert f"Delete {folder}" in done.stderr


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("absent.osm.pbf", None, "cannot be read"),
        ("region.shp.zip", "PK", "is not an OpenStreetMap extract"),
        ("page.osm.pbf", "<html>Not found</html>", "gives no roads"),
        ("cut.osm", '<osm version="0.6"><node id', "gives no roads"),
        ("sea.osm", '<osm version="0.6"></osm>', "gives no roads"),
    ],
)
def test_a_bad_extract_is_named(ghhc, osrm, week, cache, tmp_path, name, content, words):
    if content:
        (tmp_path / name).write_text(content)
    assert f"{name}: {words}" in ghhc("travel", week, "--map", tmp_path / name, status=2).stderr
    assert not kept(cache)


@pytest.mark.parametrize("moment", ["so far", "pairs"])
def test_ctrl_c_leaves_no_process_and_no_half_map(osrm, week, town, cache, monkeypatch, moment):
    def interrupt(news, pairs=None):
        if pairs or moment in news:
            raise KeyboardInterrupt

    monkeypatch.setattr(maps, "NEWS_SECONDS", 0 if moment == "so far" else 60)
    before = set(psutil.Process().children(recursive=True))
    with pytest.raises(KeyboardInterrupt):
        add_road_travel(week, map=town, map_progress=interrupt, progress=interrupt)
    assert set(psutil.Process().children(recursive=True)) <= before
    assert len(kept(cache)) == (moment == "pairs") and not (week / "travel.csv").exists()


@pytest.mark.parametrize(
    ("named", "has_wheel", "words"),
    [
        ("", False, "export GHHC_OSRM_PYTHON="),
        ("", True, "pip install --only-binary :all: osrm-bindings"),
        (sys.executable, True, "cannot load OSRM"),
        (str(Path("no", "python")), True, "cannot be run"),
    ],
)
def test_advice_without_osrm(ghhc, week, town, tmp_path, monkeypatch, named, has_wheel, words):
    (tmp_path / "osrm.py").write_text("raise ModuleNotFoundError(\"No module named 'osrm'\")")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv(toolkit.OTHER_PYTHON, named)
    monkeypatch.setattr(toolkit, "FIRST_WITH_WHEEL", (3, 0) if has_wheel else (4, 0))
    assert words in ghhc("travel", week, "--map", town, status=1).stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "either --map"),
        (("--map", "a.osm", "--osrm", "http://127.0.0.1:9"), "either --map"),
        (("--osrm", "http://127.0.0.1:9", "--profile", "foot"), "goes with --map"),
        (("--map", "a.osm", "--profile", "horse"), "car, bicycle, foot"),
    ],
)
def test_flags_that_do_not_go_together(ghhc, week, flags, words):
    assert words in ghhc("travel", week, *flags, status=2).stderr
