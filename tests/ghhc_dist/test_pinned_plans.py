"""Pins have a rota's tolerance, and pinned care comes before all other care."""

import csv
from dataclasses import replace

import pytest

import ghhc_dist
from instances.io.storage.writing import write_problem
from instances.model.records import Care, Caregiver, Patient, Pin
from instances.model.travel import StraightLines
from tests.builders import line_problem, random_problem

QUICK = {"backend": "inline", "generations": 1, "islands": 1, "balance_time_limit": 0}


def starts(run):
    rows = (row for row in run.visits.to_pylist() if row["solution_id"] == run.recommended)
    return {(row["care_id"], row["day"], row["caregiver_id"]): row["start"] for row in rows}


def solved_with(problem, pins, folder):
    write_problem(problem, folder)
    with open(folder / "pins.csv", "w", newline="") as file:
        csv.writer(file).writerows([("care_id", "days", "caregiver_id", "start"), *pins])
    return ghhc_dist.solve(folder, **QUICK)


def test_any_plan_that_is_pinned_whole_from_its_export_comes_back_whole(tmp_path):
    checked = between_minutes = 0
    for seed in (1, 2, 13, 22, 109):
        problem = replace(random_problem(seed, rich=seed % 4 > 0), pins=())
        run = ghhc_dist.solve(ghhc_dist.Instance(problem), **QUICK)
        ghhc_dist.export(run, "csv", tmp_path / f"{seed}.csv")
        with open(tmp_path / f"{seed}.csv", encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        for column, rounding in (("start", 0.002), ("starts_at", 1.0)):
            pins = [(r["care_id"], r["day"], r["caregiver_id"], r[column]) for r in rows]
            again = starts(solved_with(problem, pins, tmp_path / f"{seed}-{column}"))
            assert {key: again.get(key) for key in starts(run)} == pytest.approx(
                starts(run), abs=rounding
            )
        checked += len(rows)
        between_minutes += sum(start % 1 > 0 for start in starts(run).values())
    assert checked >= 40 and between_minutes >= 10


@pytest.mark.parametrize(("latest", "start"), [(600, 559.7), (601, 560)])
def test_a_pin_gives_way_within_its_rounding_only_to_save_a_visit(tmp_path, latest, start):
    cares = [Care("first", 0, 30, (0,)), Care("next", 1, 30, (0,), 600, latest)]
    places = [(0.0, 0.0), (10.0, 0.0), (20.3, 0.0)]
    problem = replace(
        line_problem(cares, [Caregiver("ann")]),
        patients=(Patient("p0", places[1]), Patient("p1", places[2])),
        travel=StraightLines.between(places, False, None, 60.0),
    )
    run = solved_with(problem, [("first", "", "ann", "09:20")], tmp_path / "week")
    assert starts(run)["first", "Mon", "ann"] == pytest.approx(start)
    assert run.unserved.num_rows == 0 and ghhc_dist.check(tmp_path / "week", run).ok


def test_an_unpinned_care_does_not_take_the_hours_of_the_pinned_one_that_follows_it():
    cares = [Care("wash", 0, 60, (0, 1), 480, 480), Care("dress", 0, 30, (0, 1), after=0)]
    problem = line_problem(cares, [Caregiver("ann", max_weekly_minutes=160)])
    problem = replace(problem, pins=(Pin(0, (0,), 0), Pin(1, (1,), 0)))
    served = starts(ghhc_dist.solve(ghhc_dist.Instance(problem), **QUICK))
    assert {("wash", "Mon", "ann"), ("dress", "Tue", "ann")} <= served.keys()
