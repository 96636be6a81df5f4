import json
import re
from math import inf

import pytest

from instances.errors import InputError
from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.reading import problem_from_tables, read_problem
from instances.io.storage.tables import to_tables

VRPLIB = """NAME : tiny
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 50
SERVICE_TIME : 9
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 2 3
3 4 4
DEMAND_SECTION
1 0
2 10
3 20
TIME_WINDOW_SECTION
1 0 2000
2 5 15
3 0 1900
DEPOT_SECTION
1
-1
EOF
"""
HEADINGS = "CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME\n\n"
SOLOMON = (
    f"tiny\n\nVEHICLE\nNUMBER  CAPACITY\n 2  50\n\nCUSTOMER\n{HEADINGS}"
    "0 0 0 0 0 2000 0\n1 2 3 10 5 15 9\n2 4 4 20 0 1900 9\n"
)
DUMAS = (
    f"!! tiny 1.00 10\n\n{HEADINGS}1 0.00 0.00 0.00 0.00 99.00 0.00\n"
    "2 1.00 1.00 0.00 5.00 15.00 0.00\n3 2.00 3.00 0.00 0.00 50.00 0.00\n"
    "4 3.00 3.00 0.00 0.00 60.00 0.00\n999 0.00 0.00 0.00 0.00 0.00 0.00\n"
)


def read(tmp_path, name, content):
    (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
    problem = read_problem(tmp_path / name).problem
    assert fingerprint(problem_from_tables(to_tables(problem)).problem) == fingerprint(problem)
    return problem


def hhcrsp():
    both = [{"service": "wash"}, {"service": "feed", "duration": 20}]
    timings = [{"type": "simultaneous"}, {"type": "sequential", "distance": [10, 45]}]
    return {
        "central_offices": [{"id": "d"}],
        "services": [{"id": name, "default_duration": 30} for name in ("wash", "feed")],
        "caregivers": [{"id": "c1", "abilities": ["wash"]}, {"id": "c2", "abilities": ["feed"]}],
        "patients": [
            {"id": f"p{n}", "time_window": [2.5, 20], "required_caregivers": both}
            | {"synchronization": timing}
            for n, timing in enumerate(timings)
        ],
        "distances": [[0, 1, 2], [3, 0, 4], [5, 6, 0]],
    }


def test_hhcrsp(tmp_path):
    problem = read(tmp_path, "day.json", hhcrsp())
    wash, feed, _, later = problem.cares
    assert (wash.skills, wash.duration, wash.days, wash.earliest) == ({"wash"}, 30, (0,), 2.5)
    assert (feed.with_care, feed.duration) == (0, 20)
    assert (later.after, later.min_gap, later.max_gap) == (2, -20, 15)
    assert problem.partners == {2: 3, 3: 2}
    assert problem.travel.leg(2, 1) == (6, 6)
    assert problem.caregivers[0].max_daily_minutes == inf
    assert not problem.settings.continuity
    assert problem.settings.lateness_weight == problem.settings.worst_lateness_weight == 1


def test_extended_hhcrsp(tmp_path):
    data = hhcrsp()
    data["departing_points"] = data.pop("central_offices")
    for person in data["caregivers"]:
        person |= {"starting_point_id": "d", "distance_matrix_index": 2, "working_shift": [5, 99]}
    for index, patient in enumerate(data["patients"]):
        patient |= {"distance_matrix_index": index, "incompatible_caregivers": ["c2"]}
    problem = read(tmp_path, "day.json", data)
    assert problem.travel.km[0].tolist() == [0, 5, 6]
    assert problem.patients[0].excluded_caregivers == {1}
    assert (problem.caregivers[0].shift_start, problem.caregivers[0].shift_end) == (5, 99)


def test_hhcrsp_fields_that_cannot_be_kept_are_named(tmp_path):
    data = hhcrsp()
    data["caregivers"][0]["arrival_point"] = "e"
    data["patients"][0]["optional"] = True
    with pytest.raises(InputError, match=r"(?s)arrival_point.*optional"):
        read(tmp_path, "day.json", data)


def test_vrplib_and_solomon_agree(tmp_path):
    problem = read(tmp_path, "day.vrp", VRPLIB)
    assert problem.travel.km[0].tolist() == [0, 3.6, 5.6]
    assert [(care.duration, care.demand, care.latest) for care in problem.cares] == [
        (9, 10, 15),
        (9, 20, 1900),
    ]
    assert [person.shift_end for person in problem.caregivers] == [2000, 2000]
    assert problem.vehicles[0].capacity == 50
    assert fingerprint(read(tmp_path, "day.txt", SOLOMON)) == fingerprint(problem)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("DEPOT_SECTION", "PRIZE_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION", "PRIZE"),
        ("EUC_2D", "GEO", "GEO"),
        ("2 10\n3 20", "3 20\n2 10", "in order"),
        ("DIMENSION : 3", "DIMENSION : 30000", "too large"),
    ],
)
def test_vrplib_refusals(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, "day.vrp", VRPLIB.replace(old, new))


CVRP = re.sub(r"TIME_WINDOW_SECTION[^A-Z]*", "", VRPLIB).replace("VRPTW", "CVRP")


@pytest.mark.parametrize(
    ("content", "rounding", "km", "words"),
    [
        (CVRP, None, [0, 4, 6], "rounded to whole numbers"),
        (CVRP.replace("2 2 3", "2 1.5 2"), None, [0, 3, 6], "rounded to whole numbers"),
        (VRPLIB, None, [0, 3.6, 5.6], "cut to one decimal"),
        (CVRP, "tenths", [0, 3.6, 5.6], "cut to one decimal, as asked"),
        (SOLOMON, "whole", [0, 4, 6], "whole numbers, as asked"),
        (VRPLIB, "none", [0, 13**0.5, 32**0.5], "not rounded"),
    ],
)
def test_rounding_follows_the_kind_of_file_or_the_user(tmp_path, content, rounding, km, words):
    (tmp_path / "day.vrp").write_text(content)
    problem, (warning,) = read_problem(tmp_path / "day.vrp", rounding=rounding)
    assert problem.travel.km[0].tolist() == pytest.approx(km)
    assert words in warning


@pytest.mark.parametrize(
    ("name", "content", "rounding", "words"),
    [
        ("day.vrp", VRPLIB, "up", "whole, tenths or none"),
        ("day.txt", "2\n0 7\n8 0\n0 99\n5 15\n", "whole", "lists its distances"),
        ("day.json", json.dumps(hhcrsp()), "whole", "no use for --rounding"),
    ],
)
def test_a_rounding_that_cannot_apply_is_refused(tmp_path, name, content, rounding, words):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=words):
        read_problem(tmp_path / name, rounding=rounding)


def test_dumas(tmp_path):
    problem = read(tmp_path, "day.txt", DUMAS)
    assert (len(problem.patients), len(problem.caregivers)) == (3, 1)
    assert problem.travel.km[0].tolist() == [0, 1, 3, 3]  # 4.24 is 3 by way of the first
    matrix = read(tmp_path, "matrix.txt", "2\n0 7\n8 0\n0 99\n5 15\n# a remark\n")
    assert (matrix.travel.leg(1, 0), matrix.cares[0].latest) == ((8, 8), 15)


def test_a_null_in_a_window_is_not_a_default(tmp_path):
    data = hhcrsp()
    data["patients"][0]["time_window"] = [None, 20]
    with pytest.raises(InputError, match="time_window"):
        read(tmp_path, "day.json", data)
