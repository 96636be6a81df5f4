"""Breaks, contracts, preferences, priorities and buffers, from the instance to the tables."""

from dataclasses import replace

import pytest

from instances.model.records import Care, Caregiver, Patient
from tests.builders import line_problem
from tests.planning import rows, solved, visits

MONDAY = (0,)
LUNCH = Caregiver("a", days=MONDAY, break_minutes=30, break_earliest=690, break_latest=810)


def at(name, start, duration, patient=0, **more):
    return Care(name, patient, duration, MONDAY, start, start, **more)


def test_a_break_uses_waiting_time_and_is_no_workload():
    result = solved(line_problem([at("x", 600, 120), at("y", 780, 60)], [LUNCH]))
    assert rows(result, "breaks", "after_sequence", "start", "end") == [(1, 720, 750)]
    assert rows(result, "routes", "workload_minutes", "depart", "back") == [(200, 590, 850)]


def test_a_route_that_does_not_span_the_window_has_no_break():
    assert solved(line_problem([at("x", 600, 120)], [LUNCH])).breaks.num_rows == 0


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("start", "duration", "pause"), [(690, 60, 780), (780, 30, 690)])
def test_the_break_moves_to_let_a_care_in(seed, start, duration, pause):
    """The last care fills one of the two gaps that could hold the break."""
    fixed = [at("x", 600, 90, priority=2), at("y", 750, 30, priority=2)]
    cares = [*fixed, at("z", 810, 60, priority=2), at("filler", start, duration)]
    result = solved(line_problem(cares, [LUNCH]), seed=seed, generations=1)
    assert (result.unserved.num_rows, rows(result, "breaks", "start")) == (0, [(pause,)])


def test_a_care_is_left_out_before_a_break_is():
    cares = [at("x", 600, 150, priority=2), at("y", 750, 150)]
    result = solved(line_problem(cares, [LUNCH]))
    assert rows(result, "unserved", "care_id") == [("y",)]


def test_a_weekly_limit_binds_and_is_what_utilisation_measures():
    part_time = Caregiver("a", max_weekly_minutes=250)
    result = solved(line_problem([Care("x", 0, 60)], [part_time]))
    assert rows(result, "workloads", "workload_minutes", "utilisation") == [(240, 0.96)]
    assert result.unserved.num_rows == 2


def test_balancing_keeps_a_weekly_limit():
    staff = [Caregiver("a", max_weekly_minutes=170), Caregiver("b")]
    result = solved(line_problem([Care("x", 0, 60)], staff), balance_time_limit=2)
    assert dict(rows(result, "workloads", "caregiver_id", "workload_minutes")) == {
        "a": 80,
        "b": 320,
    }


@pytest.mark.parametrize(("weight", "who", "cost"), [(5, "a", 45), (25, "b", 60)])
def test_a_preference_is_met_where_it_is_worth_the_detour(weight, who, cost):
    patients = [Patient("near", preferred_caregivers=frozenset({1})), Patient("far")]
    cares = [Care("x", 0, 10, MONDAY), Care("y", 1, 10, MONDAY, skill_level=2)]
    staff = [Caregiver("a", skill_level=2), Caregiver("b")]
    problem = line_problem(cares, staff, patients, preference_weight=weight)
    result = solved(problem, balance_time_limit=2)
    assert ("Mon", "x", who) in visits(result)
    assert rows(result, "front", "cost") == [(cost,)]


@pytest.mark.parametrize(("priority", "left_out"), [(1, ["long"]), (2, ["x", "y", "z"])])
def test_the_lowest_priority_is_left_out_first_however_many(priority, left_out):
    short = [at(name, 600 + 30 * i, 30) for i, name in enumerate("xyz")]
    cares = [*short, at("long", 600, 90, patient=1, priority=priority)]
    result = solved(line_problem(cares, [Caregiver("a")]))
    assert [care for (care,) in rows(result, "unserved", "care_id")] == left_out


def test_priorities_are_served_from_the_top():
    cares = [at(f"rank-{rank}", 600, 60, patient=rank % 3, priority=rank) for rank in (3, 1, 2)]
    result = solved(line_problem(cares, [Caregiver("a"), Caregiver("b")]))
    assert rows(result, "unserved", "care_id") == [("rank-1",)]


def test_a_buffer_follows_each_visit_and_is_no_workload():
    cares = [at("x", 600, 30), replace(at("y", 600, 30, patient=1), latest=700)]
    result = solved(line_problem(cares, [Caregiver("a")], buffer_minutes=7))
    assert visits(result)["Mon", "y", "a"] == 647
    assert rows(result, "routes", "workload_minutes") == [(100,)]
