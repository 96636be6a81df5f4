from dataclasses import replace
from math import nan

import pytest

from ghhc_dist.checker import violations
from instances.model.plan import Route
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Hours, Patient, Pin
from instances.rules.score import score
from tests.builders import line_problem, random_plan, random_problem

VEHICLES = (replace(DEFAULT_VEHICLE, capacity=10), replace(DEFAULT_VEHICLE, id="van"))
# k0 leaves at 470, serves a from 480 to 510 and b from 560 to 590, and is back at 610.
FIRST, SECOND = Route(0, 0, 0, (0, 1), (480, 560)), Route(0, 1, 0, (2,), (510,))
LUNCH = {"break_minutes": 30, "break_earliest": 500, "break_latest": 540}


def broken(plan=(FIRST, SECOND), a=(), b=(), c=(), k0=(), k1=(), p0=(), pins=(), **settings):
    problem = line_problem(
        [Care("a", 0, 30, **dict(a)), Care("b", 1, 30, **dict(b)), Care("c", 0, 20, **dict(c))],
        [Caregiver("k0", **dict(k0)), Caregiver("k1", **dict(k1))],
        [Patient("p0", **dict(p0)), Patient("p1")],
        VEHICLES,
        **settings,
    )
    return {violation.rule for violation in violations(replace(problem, pins=pins), plan)}


def c_at(start):
    return FIRST, SECOND._replace(starts=(start,))


def resting(start):
    return FIRST._replace(break_start=start), SECOND


def hours(*spans):
    return {"hours": tuple(Hours((0, 1), start, end, 0, 0) for start, end in spans)}


def alone(day, care, start, caregiver=0, shift=0):
    return Route(day, caregiver, 0, (care,), (start,), None, shift)


TWO_DAYS = FIRST, FIRST._replace(day=1)
SPLIT = alone(0, 0, 480), alone(0, 1, 900, shift=1)  # out from 470 to 520, and from 880 to 950
TWO_SHIFTS = hours((400, 600), (800, 1000))
TWO_WINDOWS = {"earliest": 400, "latest": 600, "windows": ((400, 470), (490, 600))}
AFTER_TWO_HOURS = {"break_minutes": 30, "break_after_minutes": 120}

BREACHES = [
    ("route", {"plan": c_at(nan)}),
    ("route", {"plan": (Route(0, 0, 0, (), ()),)}),
    ("care_day", {"a": {"days": (1,)}}),
    ("care_day", {"plan": (SECOND._replace(day=6),), "k1": {"days": (6,)}}),
    ("head_count", {"a": {"caregivers": 2}}),
    ("head_count", {"plan": (FIRST, Route(0, 1, 0, (0,), (480,)))}),
    ("together", {"plan": (FIRST, Route(0, 1, 0, (0,), (481,))), "a": {"caregivers": 2}}),
    ("window", {"a": {"earliest": 481}}),
    ("window", {"a": {"earliest": 481}, "lateness_weight": 1}),
    ("window", {"a": {"latest": 479}}),
    ("with", {"c": {"with_care": 0}}),
    ("with", {"plan": (FIRST,), "b": {"with_care": 2}, "c": {"with_care": 0}}),
    ("after", {"c": {"after": 0, "min_gap": 1}}),
    ("after", {"b": {"after": 0, "max_gap": 49}}),
    ("after", {"plan": c_at(499), "c": {"after": 0, "min_gap": -10}}),
    ("overlap", {"plan": c_at(509)}),
    ("overlap", {"plan": c_at(461)}),
    ("overlap", {"plan": c_at(504), "learning_rate": 0.2}),
    ("skills", {"a": {"skills": frozenset({"nurse"})}}),
    ("skill_level", {"a": {"skill_level": 2}}),
    ("requires", {"p0": {"requires": frozenset({"french"})}}),
    ("excluded", {"p0": {"excluded_caregivers": frozenset({1})}}),
    ("one_route", {"plan": (FIRST, SECOND._replace(caregiver=0))}),
    ("working_day", {"k0": {"days": (1,)}}),
    ("travel", {"plan": (FIRST._replace(starts=(480, 519)),)}),
    ("shift", {"k0": {"shift_start": 471}}),
    ("shift", {"k0": {"shift_end": 609}}),
    ("daily_limit", {"k0": {"max_daily_minutes": 99}}),
    ("weekly_limit", {"plan": (FIRST, FIRST._replace(day=1)), "k0": {"max_weekly_minutes": 199}}),
    ("capacity", {"a": {"demand": 6}, "b": {"demand": 5}}),
    ("vehicle", {"k0": {"vehicle": 1}}),
    ("vehicle", {"k0": {"vehicle": 1}, "shared_vehicles": True}),
    ("continuity", {"max_caregivers_per_patient": 1}),
    ("continuity", {"p0": {"max_caregivers": 1}}),
    ("team", {"k0": {"team": "north"}}),
    ("team", {"plan": (FIRST,), "k1": {"team": "north"}, "p0": {"team": "north"}}),
    ("buffer", {"buffer_minutes": 41}),
    ("buffer", {"buffer_minutes": 5, "k0": {"shift_end": 614}}),
    ("break", {"k0": LUNCH}),
    ("break", {"k0": LUNCH, "plan": resting(505)}),
    ("break", {"k0": LUNCH, "plan": resting(531)}),
    ("break", {"k0": LUNCH, "plan": resting(590)}),
    ("break", {"k0": LUNCH, "plan": resting(510), "buffer_minutes": 11}),
    ("break", {"k0": AFTER_TWO_HOURS}),
    ("break", {"k0": AFTER_TWO_HOURS, "plan": resting(591)}),
    (
        "break",
        {"k0": LUNCH | {"break_minutes": 38}, "plan": resting(515), "breaks_at_visits": True},
    ),
    ("break", {"k0": LUNCH, "plan": resting(531), "missed_break_cost": 5}),
    ("working_day", {"plan": SPLIT}),
    ("shift", {"plan": SPLIT, "k0": hours((400, 600), (881, 1000))}),
    ("shift", {"k0": {"shift_end": 600, "max_overtime_minutes": 9}}),
    ("daily_limit", {"plan": SPLIT, "k0": TWO_SHIFTS | {"max_daily_minutes": 119}}),
    ("span", {"plan": SPLIT, "k0": TWO_SHIFTS | {"max_span_minutes": 479}}),
    ("rest", {"plan": TWO_DAYS, "k0": {"min_rest_minutes": 1301}}),
    ("rest", {"plan": (FIRST, FIRST._replace(day=2)), "k0": {"min_rest_minutes": 2741}}),
    ("max_days", {"plan": TWO_DAYS, "k0": {"max_days": 1}}),
    ("route_overlap", {"plan": (alone(0, 0, 1700), alone(1, 1, 319))}),
    (
        "route_overlap",
        {
            "plan": (alone(0, 0, 480), alone(0, 1, 539, shift=1)),
            "k0": hours((400, 500), (500, 900)) | {"max_overtime_minutes": 60},
        },
    ),
    ("overlap", {"plan": (alone(0, 0, 1700), alone(1, 2, 289, 1))}),
    ("overlap", {"plan": (alone(0, 0, 1700), alone(1, 2, 289, 1)), "c": {"after": 0}}),
    ("window", {"a": TWO_WINDOWS}),
    ("window", {"a": {"latest": 509}, "finish_in_window": True}),
    ("start_step", {"start_step_minutes": 20}),
    ("with", {"plan": (FIRST,), "a": {"with_care": 2}}),
    ("with", {"plan": (FIRST,), "c": {"with_care": 0}}),
    ("only_after", {"plan": (FIRST,), "b": {"after": 2, "only_after": True}}),
    ("partner", {"plan": (FIRST,), "c": {"partner": 0}}),
    ("partner", {"b": {"partner": 0}}),
    ("partner", {"plan": c_at(460), "b": TWO_WINDOWS, "c": TWO_WINDOWS | {"partner": 1}}),
    ("times_per_week", {"plan": TWO_DAYS, "a": {"times_per_week": 1}}),
    ("days_apart", {"plan": TWO_DAYS, "a": {"times_per_week": 2, "min_days_apart": 2}}),
    ("time_spread", {"plan": (FIRST, alone(1, 0, 491)), "a": {"max_time_spread": 10}}),
    ("time_spread", {"plan": (FIRST, alone(1, 0, 491)), "max_time_spread": 10}),
    ("pin", {"pins": (Pin(0, caregiver=1),)}),
    ("pin", {"pins": (Pin(0, (0,), start=481),)}),
    ("pin", {"pins": (Pin(0, (3,), 0),), "a": {"times_per_week": 1}}),
]

ALLOWED = [
    {},
    {"plan": ()},
    {"a": {"earliest": 480, "latest": 480}},
    {"a": {"latest": 400}, "lateness_weight": 1},
    {"plan": c_at(480), "c": {"with_care": 0}},
    {"plan": (FIRST,), "b": {"after": 2}},
    {"plan": c_at(500), "c": {"after": 0, "min_gap": -10, "max_gap": -10}},
    {"plan": c_at(504), "learning_rate": 0.2, "learning_from_day": 1},
    {"k0": {"shift_start": 470, "shift_end": 610, "max_daily_minutes": 100}},
    {"plan": (FIRST, SECOND._replace(vehicle=1)), "k0": {"vehicle": 1}, "shared_vehicles": True},
    {"k0": {"team": "north"}, "max_caregivers_per_patient": 1, "continuity": False},
    {"k0": LUNCH, "plan": resting(510), "buffer_minutes": 10},
    {"k0": LUNCH | {"break_latest": 611}},
    {"k0": AFTER_TWO_HOURS | {"break_after_minutes": 140}},
    {"k0": AFTER_TWO_HOURS, "plan": resting(590)},
    {"k0": LUNCH, "missed_break_cost": 5},
    {"k0": LUNCH | {"break_minutes": 38}, "plan": resting(515)},
    {"k0": LUNCH | {"break_minutes": 38}, "plan": resting(520), "breaks_at_visits": True},
    {"k0": {"shift_end": 600, "max_overtime_minutes": 10}},
    {"plan": SPLIT, "k0": TWO_SHIFTS | {"max_span_minutes": 480, "min_rest_minutes": 660}},
    {"plan": SPLIT, "k0": TWO_SHIFTS | {"max_days": 1}, "k1": {"vehicle": 1}, "shared_vehicles": 1},
    {"plan": TWO_DAYS, "k0": {"min_rest_minutes": 1300}},
    {"plan": (alone(0, 0, 1700), alone(1, 1, 320))},
    {"plan": (alone(0, 0, 1700), alone(1, 2, 290, 1))},
    {"b": TWO_WINDOWS},
    {"a": TWO_WINDOWS, "lateness_weight": 1},
    {"a": {"latest": 510}, "finish_in_window": True},
    {"start_step_minutes": 10},
    {"plan": (FIRST,), "c": {"with_care": 0, "days": (1,)}},
    {"plan": (FIRST,), "b": {"after": 2, "only_after": True}, "c": {"days": (1,)}},
    {"plan": c_at(490), "c": {"partner": 0}},
    {"plan": (FIRST, alone(1, 0, 491)), "a": {"max_time_spread": 11}, "max_time_spread": 10},
    {"pins": (Pin(0, (0,), 0, 480), Pin(1, (1,), 1, 300))},
    {"pins": (Pin(0, (3,), 0),), "a": {"times_per_week": 2}},
]


@pytest.mark.parametrize(("rule", "change"), BREACHES)
def test_a_breach_is_caught_under_its_own_rule_alone(rule, change):
    assert broken(**change) == {rule}


@pytest.mark.parametrize("change", ALLOWED)
def test_a_plan_on_the_edge_of_a_rule_passes(change):
    assert broken(**change) == set()


def test_one_caregiver_cannot_be_two_even_for_no_time():
    cares = [Care("a", 0, 0, caregivers=2), Care("b", 0, 0), Care("c", 0, 0, with_care=1)]
    problem = line_problem(cares, [Caregiver("k")])
    found = violations(problem, (Route(0, 0, 0, (0, 0, 1, 2), (60,) * 4),))
    assert [(v.rule, v.day, v.care_id) for v in found] == [
        ("head_count", "Mon", "a"),
        ("with", "Mon", "c"),
    ]


@pytest.mark.parametrize(("rich", "most_unserved"), [(False, 0.5), (True, 0.65)])
def test_much_of_a_random_problem_can_be_served(rich, most_unserved):
    due = unserved = 0
    for seed in range(30):
        problem = random_problem(seed, rich=rich)
        due += sum(len(care.days) for care in problem.cares)
        unserved += len(score(problem, random_plan(problem, seed)).unserved)
    assert 0 < unserved < due * most_unserved
