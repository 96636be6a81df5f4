from contextlib import nullcontext

import numpy as np
import pytest

from instances.errors import InputError
from instances.examples import WEEKDAYS
from instances.io.roads import osrm
from instances.io.roads.legs import with_road_travel
from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.reading import read_problem
from instances.io.storage.writing import write_problem
from tests.osrm_server import metres, osrm_server

WEEK = read_problem(WEEKDAYS).problem
POSITIONS = [place.position for place in [*WEEK.depots, *WEEK.patients]]


def fetched(url, **options):
    return with_road_travel(WEEK, nullcontext(osrm.server_at(url)), **options)


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "RETRY_WAITS", (0, 0))
    with osrm_server() as server:
        yield server


@pytest.mark.parametrize("limit", [100, 20])
def test_blocks_fill_the_table_despite_a_hiccup(server, limit, tmp_path):
    server.limit, server.script = limit, [(503, ""), (429, "")]
    problem, warnings = fetched(server.url)
    expected = np.array([[metres(a, b) for b in POSITIONS] for a in POSITIONS]) / 1000
    assert np.allclose(problem.travel.km, expected)
    assert np.allclose(problem.travel.minutes, expected)
    assert not warnings
    write_problem(problem, tmp_path)
    assert fingerprint(read_problem(tmp_path).problem) == fingerprint(problem)


def test_an_unreachable_place_is_named_or_estimated(server):
    server.island = WEEK.patients[4].position
    with pytest.raises(InputError, match="'p05' has no road"):
        fetched(server.url)
    problem, (warning,) = fetched(server.url, estimate_unreachable=True)
    assert "p05" in warning
    assert problem.travel.leg(0, 6) == pytest.approx(WEEK.travel.leg(0, 6), abs=1e-3)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ([(503, "")] * 3, "3 tries"),
        ([(400, {"code": "NoSegment", "message": "off the map"})], "NoSegment: off the map"),
        ([(302, "")], "not an OSRM server"),
        ([(200, {"code": "Ok", "durations": []})], "distances"),
    ],
)
def test_failures(server, script, words):
    server.script = list(script)
    with pytest.raises(osrm.OsrmError, match=words):
        fetched(server.url)
    assert server.requests == len(script)


def test_an_address_is_needed():
    with pytest.raises(InputError, match="address"):
        fetched("")


def test_a_place_that_is_moved_far_to_its_road_is_named():
    moved = {WEEK.patients[0].position: 600, WEEK.patients[1].position: 150}

    def service(sources, targets):
        table = [[metres(a, b) for b in targets] for a in sources]
        snapped = [{"distance": moved.get(place, 5)} for place in sources]
        return {"distances": table, "durations": table, "sources": snapped}

    (warning,) = with_road_travel(WEEK, nullcontext(service)).warnings
    assert "'p01' was moved 600 m" in warning


def test_a_profile_in_the_url_gets_a_warning():
    assert not osrm.profile_doubts("http://localhost:5000/table/v1/driving")
    assert "ignores the profile 'bicycle'" in osrm.profile_doubts("http://a/table/v1/bicycle/")[0]
