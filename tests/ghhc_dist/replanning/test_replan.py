"""Patients p0, p1, ... live 10, 20, ... minutes down one road from the office."""

from dataclasses import replace

import pyarrow as pa
import pytest

import ghhc_dist
from instances.model.records import Care, Caregiver, Patient
from tests.builders import line_problem
from tests.planning import replanned, rows, solved, visits

MONDAY = (0,)
ANN, BOB = Caregiver("ann", skills=frozenset("a")), Caregiver("bob", skills=frozenset("b"))
ROUND = [Care("early", 0, 60, earliest=540, latest=540), Care("late", 1, 30, earliest=840)]
WITHOUT_WEDNESDAY = replace(ANN, days=(0, 1))


def at(name, start, duration, patient=0, **more):
    return Care(name, patient, duration, MONDAY, start, start, **more)


def changes(result):
    return rows(result, "changes", "day", "care_id", "change", "new_caregiver_id")


@pytest.fixture(scope="module")
def anns_week():
    return solved(line_problem(ROUND, [ANN]))


@pytest.mark.parametrize("staff", [[WITHOUT_WEDNESDAY, BOB], [BOB]], ids=["days cut", "deleted"])
def test_a_sick_caregiver_keeps_the_morning_and_hands_over_the_rest(anns_week, staff):
    result = replanned(anns_week, line_problem(ROUND, staff), "Wed 11:30")
    assert visits(result)["Wed", "early", "ann"] == 540
    rest = [("Wed", "late")] + [(day, care.id) for day in ("Thu", "Fri") for care in ROUND]
    assert changes(result) == [(*task, "caregiver", "bob") for task in rest]
    assert rows(result, "changes", "tell", "message")[0] == (
        "p1;ann;bob",
        "Wed, late for p1: bob comes instead of ann, still at 14:00.",
    )
    assert rows(result, "front", "cost", "distance_km", "unserved") == [(220, 220, 0)]


def test_where_only_an_extra_face_helps_it_says_so_and_can_allow_it(anns_week):
    cares = [*ROUND, Care("other", 2, 30, (3, 4))]
    problem = line_problem(cares, [WITHOUT_WEDNESDAY, BOB], max_caregivers_per_patient=1)
    refused = replanned(anns_week, problem, "Thu")
    assert set(rows(refused, "unserved", "reason")) == {("needs_extra_face",)}
    assert (
        "bob could fit it in. Replan with --allow-extra-face"
        in refused.unserved["detail"][0].as_py()
    )
    assert [change[2] for change in changes(refused)].count("unserved") == 4

    allowed = replanned(anns_week, problem, "Thu", allow_extra_face=True)
    assert allowed.unserved.num_rows == 0
    assert allowed.instance.to_tables()["patients"]["max_caregivers"].to_pylist() == [2, 2, None]
    assert changes(replanned(allowed, problem, "Thu 06:00")) == []


def test_an_extra_face_is_not_used_to_save_a_few_km(anns_week):
    """Bob alone can take over p1. Cat passes by anyway, but only on Friday."""
    cat = Caregiver("cat", skills=frozenset("c"), days=(4,))
    cares = [*ROUND, Care("far", 2, 30, (4,), skills=frozenset("c"))]
    problem = line_problem(cares, [WITHOUT_WEDNESDAY, BOB, cat])
    result = replanned(anns_week, problem, "Thu", allow_extra_face=True)
    assert {care for _, care, who in visits(result) if who == "cat"} == {"far"}
    free = replanned(anns_week, problem, "Thu", allow_extra_face=True, extra_face_price=0)
    assert ("Fri", "late", "cat") in visits(free)


def test_a_new_patient_fits_around_the_promises_and_has_missed_the_days_before(anns_week):
    cares = [*ROUND, Care("new", 2, 30, (0, 2, 3), earliest=480, latest=900)]
    result = replanned(anns_week, line_problem(cares, [ANN]), "Wed 11:30")
    assert changes(result) == [(day, "new", "added", "ann") for day in ("Wed", "Thu")]
    assert visits(result)["Wed", "new", "ann"] >= 690 + 20
    assert rows(result, "unserved", "day", "reason") == [("Mon", "missed")]


def test_a_patient_who_leaves_keeps_the_visits_made(anns_week):
    result = replanned(anns_week, line_problem(ROUND[:1], [ANN]), "Thu 14:10")
    assert changes(result) == [("Fri", "late", "cancelled", None)]
    assert ("Thu", "late", "ann") in visits(result)
    assert result.instance.to_tables()["cares"]["days"].to_pylist() == ["Mon-Fri", "Mon-Thu"]


def test_a_longer_care_does_not_rewrite_the_past(anns_week):
    cares = [replace(ROUND[0], duration=90), ROUND[1]]
    result = replanned(anns_week, line_problem(cares, [ANN]), "Tue 09:30")
    ends = [end for care, end in rows(result, "visits", "care_id", "end") if care == "early"]
    assert ends == [600, 600, 630, 630, 630]


@pytest.mark.parametrize(("moment", "served"), [("Mon 09:29", "urgent"), ("Mon 09:55", "far")])
def test_a_visit_that_someone_is_driving_to_stays(moment, served):
    far = at("far", 600, 60, patient=2)
    run = solved(line_problem([far], [ANN]))
    problem = line_problem([far, at("urgent", 610, 60, priority=2)], [ANN])
    assert rows(replanned(run, problem, moment), "visits", "care_id") == [(served,)]


def test_a_stand_in_cannot_leave_before_the_moment():
    care = Care("x", 2, 30, MONDAY, earliest=600)
    run = solved(line_problem([care], [ANN]))
    result = replanned(run, line_problem([care], [BOB]), "Mon 09:55")
    assert rows(result, "changes", "change", "new_start") == [("caregiver_and_time", 625)]

    column = result.visits.column_names.index("start")
    hurried = replace(result, visits=result.visits.set_column(column, "start", pa.array([600.0])))
    assert "moment" in {v.rule for v in ghhc_dist.check(result.instance, hurried).violations}


def test_a_care_waits_for_one_that_is_under_way():
    first = at("first", 600, 60)
    run = solved(line_problem([first], [ANN]))
    follower = Care("follower", 1, 10, MONDAY, after=0, min_gap=45)
    other = Care("other", 0, 10, MONDAY, skills=frozenset("b"), latest=660)
    found = visits(replanned(run, line_problem([first, follower, other], [ANN, BOB]), "Mon 10:05"))
    starts = {care: start for (_, care, _), start in found.items()}
    assert starts == {"first": 600, "other": 660, "follower": 705}


@pytest.mark.parametrize(("moment", "pause", "start"), [("11:50", 690, 720), ("11:20", 780, 690)])
def test_a_break_is_taken_once_and_moves_only_if_it_has_not_begun(moment, pause, start):
    lunch = replace(ANN, break_minutes=30, break_earliest=690, break_latest=780)
    cares = [at("x", 600, 90), at("y", 840, 30)]
    run = solved(line_problem(cares, [lunch]))
    assert rows(run, "breaks", "start") == [(690,)]
    cares.append(Care("new", 0, 90, MONDAY, earliest=start, latest=start))
    result = replanned(run, line_problem(cares, [lunch]), f"Mon {moment}")
    assert (rows(result, "breaks", "start"), result.unserved.num_rows) == ([(pause,)], 0)


def test_hours_worked_count_toward_the_limits(anns_week):
    result = replanned(
        anns_week, line_problem(ROUND, [replace(ANN, max_weekly_minutes=520)]), "Thu"
    )
    assert rows(result, "workloads", "workload_minutes")[0][0] <= 520
    assert result.unserved.num_rows == 2


def test_next_week_keeps_patients_with_those_they_know():
    cares = [Care("x", 0, 30, skills=frozenset("a")), Care("y", 1, 30, skills=frozenset("b"))]
    run = solved(line_problem(cares, [ANN, BOB]))
    eased = [*(replace(care, skills=frozenset()) for care in cares), Care("new", 0, 10, MONDAY)]
    problem = line_problem(eased, [BOB, ANN])
    assert changes(replanned(run, problem)) == [("Mon", "new", "added", "ann")]
    free = replanned(run, problem, time_price=0, caregiver_price=0, stranger_price=0)
    assert rows(free, "front", "distance_km") == [(200,)]


def test_a_run_without_continuity_is_replanned_without_it():
    patients = [Patient("p0", max_caregivers=1), Patient("p1")]
    run = solved(line_problem(ROUND, [ANN], patients), continuity=False)
    assert replanned(run, line_problem(ROUND, [BOB], patients), "Wed").unserved.num_rows == 0


def test_after_the_last_visit_nothing_is_left_to_plan(anns_week):
    assert visits(replanned(anns_week, line_problem(ROUND, [BOB]), "Sun")) == visits(anns_week)


def test_the_moment_cannot_go_back(anns_week):
    problem = line_problem(ROUND, [ANN])
    with pytest.raises(ghhc_dist.OptionError, match="replanned from Wed 11:30"):
        replanned(replanned(anns_week, problem, "wednesday 11h30"), problem, "Wed 11:00")


def test_an_unrelated_instance_is_refused(anns_week):
    with pytest.raises(ghhc_dist.InputError, match="no care_id in common"):
        replanned(anns_week, line_problem([Care("other", 0, 10)], [ANN]))
