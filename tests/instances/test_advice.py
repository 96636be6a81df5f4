"""What a coordinator is told about a plan: the causes of what it leaves out, and its cautions."""

import random
from dataclasses import replace

import pytest

from instances.diagnosis.causes import unserved_by_cause
from instances.diagnosis.cautions import caution_lines, cautions
from instances.diagnosis.reasons import explain_unserved
from instances.diagnosis.wording import Reason
from instances.model.plan import Route
from instances.model.records import DAYS, Care, Caregiver, Hours
from instances.rules.score import unserved_tasks
from tests.builders import line_problem, random_problem

ANN = Caregiver("ann")


def care(name, at, days=(0,), patient=0, **fields):
    return Care(name, patient, 30.0, days, at, at, **fields)


def visit(day, index, start, caregiver=0, shift=0):
    return Route(day, caregiver, 0, (index,), (start,), None, shift)


def causes(problem, plan):
    rows = [
        {"day": DAYS[day], "care_id": problem.cares[index].id, "reason": reason, "detail": detail}
        for day, index, reason, detail in explain_unserved(problem, plan)
    ]
    return unserved_by_cause(problem, rows)


LUNCH = {"break_minutes": 45, "break_earliest": 1260, "break_latest": 1300}


@pytest.mark.parametrize(
    ("other", "limits", "reason", "setting"),
    [
        (care("b", 420, (1,)), {}, "not_found", "--time-limit"),
        (care("b", 420, (1,)), {"min_rest_minutes": 660}, "working_limits", "min_rest_minutes"),
        (care("b", 420, (1,)), {"max_days": 1}, "working_limits", "max_days"),
        (care("b", 420), {"max_span_minutes": 780}, "working_limits", "max_span_minutes"),
        (care("b", 420), {"max_daily_minutes": 79}, "shifts_full", "max_daily_minutes"),
        (care("b", 420, (1,)), {"max_weekly_minutes": 99}, "shifts_full", "max_weekly_minutes"),
        (care("b", 1320, patient=1), {}, "shifts_full", "shifts"),
        (care("b", 1265), LUNCH, "shifts_full", "break_latest"),
        (care("b", 1325), {}, "conflict", "windows"),
        (care("b", 420, unserved_cost=5.0), {}, "optional", "unserved_cost"),
        (care("b", 420, unserved_cost=5.0, skill_level=2), {}, "optional", "unserved_cost"),
        (care("b", 420, skill_level=2), {}, "nobody_qualified", "skills"),
    ],
)
def test_a_cause_names_the_setting_that_is_in_the_way(other, limits, reason, setting):
    problem = line_problem([care("bed", 1320), other], [replace(ANN, **limits)])
    (cause,) = causes(problem, (visit(0, 0, 1320),))
    assert (cause.reason, cause.setting, cause.care_ids) == (reason, setting, ["b"])
    assert ("longer" in cause.rows[0]["detail"] + cause.line) == (reason == "not_found")


def test_a_steady_time_can_be_in_the_way():
    staff = [Caregiver("ann", hours=(Hours((0,), 400, 600, 0, 0), Hours((1,), 700, 900, 0, 0)))]
    problem = line_problem([Care("wash", 0, 30, (0, 1), max_time_spread=60)], staff)
    (cause,) = causes(problem, (visit(0, 0, 480),))
    assert (cause.reason, cause.setting) == ("times_taken", "max_time_spread")


def test_many_patients_short_of_faces_are_one_line_with_the_least_limit():
    cares = [care(f"c{patient}", 480 + 60 * patient, (0, 1, 2), patient) for patient in range(3)]
    staff = [Caregiver(f"k{day}", days=(day,)) for day in range(3)]
    problem = line_problem(cares, staff, max_caregivers_per_patient=1)
    (cause,) = causes(problem, (Route(0, 0, 0, (0, 1, 2), (480, 540, 600)),))
    assert cause.line == (
        "6 care-days of 3 cares: continuity allows nobody else who could come. "
        "Raise max_caregivers_per_patient to 3 or more."
    )


@pytest.mark.parametrize("reason", Reason)
def test_every_reason_has_a_cause(reason):
    row = {"day": "Mon", "care_id": "a", "reason": reason.value, "detail": ""}
    (cause,) = unserved_by_cause(line_problem([care("a", 480)], [ANN]), [row])
    assert cause.line.startswith("1 care-day of 1 care: ")


@pytest.mark.parametrize(
    ("limits", "kinds"),
    [
        ({}, ["long_day", "short_rest"]),
        ({"min_rest_minutes": 480}, ["long_day"]),
        ({"max_span_minutes": 1000}, ["short_rest"]),
    ],
)
def test_hours_get_a_caution_only_where_no_limit_is_set(limits, kinds):
    hours = Hours((0, 1), 300, 700, 0, 0), Hours((0,), 1200, 1400, 0, 0)
    cares = [care("up", 420, (0, 1)), care("bed", 1320)]
    problem = line_problem(cares, [replace(ANN, hours=hours, **limits)])
    plan = visit(0, 0, 420), visit(0, 1, 1320, shift=1), visit(1, 0, 420)
    assert [found.kind for found in cautions(problem, plan)] == kinds
    lines = " ".join(caution_lines(problem, plan))
    assert ("on Tue ann sets out after 8 h 10 of rest" in lines) == ("short_rest" in kinds)
    assert ("is out for 15 h 50, from 06:50 to 22:40" in lines) == ("long_day" in kinds)


@pytest.mark.parametrize(
    ("starts", "pause", "words"),
    [
        ((520, 750), 480, "at 08:00, before the first visit, and then works 8 h 00 without one"),
        ((520, 780), 740, None),
        ((520, 1000), 740, None),  # the break runs on into a wait
        ((520, 780), 480, None),  # the wait between the two is as long as a break
    ],
)
def test_a_break_that_leaves_too_long_a_stretch_gets_a_caution(starts, pause, words):
    person = Caregiver("ann", break_minutes=30, break_after_minutes=360)
    problem = line_problem([Care(name, i, 220, (0,)) for i, name in enumerate("ab")], [person])
    lines = caution_lines(problem, (Route(0, 0, 0, (0, 1), starts, pause),))
    assert [words in line for line in lines] == [True] * bool(words)


def test_a_follow_up_gets_a_caution_only_where_its_first_care_is_due_and_missing():
    cares = [care("insulin", 480, (0, 1)), care("recheck", 600, (0, 1, 2), after=0)]
    plan = Route(0, 0, 0, (0, 1), (480, 600)), visit(1, 1, 600), visit(2, 1, 600)
    (found,) = cautions(line_problem(cares, [ANN]), plan)
    assert found[:4] == ("follow_up_alone", 1, 0, 1)


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_that_breaks_every_rule_is_still_explained(seed):
    rng, problem = random.Random(seed), random_problem(seed, rich=True)
    if seed % 5 == 0:
        staff = tuple(replace(person, days=(), hours=()) for person in problem.caregivers)
        problem = replace(problem, caregivers=staff)
    plan = tuple(
        Route(day, who, 0, tuple(rng.choices(range(len(problem.cares)), k=2)), (900, 500), None, 1)
        for who in range(len(problem.caregivers))
        for day in rng.sample(range(7), 3)
    )
    assert sum(len(cause.rows) for cause in causes(problem, plan)) == len(
        unserved_tasks(problem, plan)
    )
    assert len(caution_lines(problem, plan)) == len(
        {found.kind for found in cautions(problem, plan)}
    )
