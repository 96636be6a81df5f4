from dataclasses import replace
from math import nan

import pytest

from ghhc_dist.checker import violations
from instances.model.plan import Route
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Patient
from instances.rules.score import score
from tests.builders import line_problem, random_plan, random_problem

VEHICLES = (replace(DEFAULT_VEHICLE, capacity=10), replace(DEFAULT_VEHICLE, id="van"))
# k0 leaves at 470, serves a from 480 to 510 and b from 560 to 590, and is back at 610.
FIRST, SECOND = Route(0, 0, 0, (0, 1), (480, 560)), Route(0, 1, 0, (2,), (510,))
LUNCH = {"break_minutes": 30, "break_earliest": 500, "break_latest": 540}


def broken(plan=(FIRST, SECOND), a=(), b=(), c=(), k0=(), k1=(), p0=(), **settings):
    problem = line_problem(
        [Care("a", 0, 30, **dict(a)), Care("b", 1, 30, **dict(b)), Care("c", 0, 20, **dict(c))],
        [Caregiver("k0", **dict(k0)), Caregiver("k1", **dict(k1))],
        [Patient("p0", **dict(p0)), Patient("p1")],
        VEHICLES,
        **settings,
    )
    return {violation.rule for violation in violations(problem, plan)}


def c_at(start):
    return FIRST, SECOND._replace(starts=(start,))


def resting(start):
    return FIRST._replace(break_start=start), SECOND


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
]

ALLOWED = [
    {},
    {"plan": ()},
    {"a": {"earliest": 480, "latest": 480}},
    {"a": {"latest": 400}, "lateness_weight": 1},
    {"plan": c_at(480), "c": {"with_care": 0}},
    {"plan": (FIRST,), "a": {"with_care": 2}, "b": {"after": 2}},
    {"plan": c_at(500), "c": {"after": 0, "min_gap": -10, "max_gap": -10}},
    {"plan": c_at(504), "learning_rate": 0.2, "learning_from_day": 1},
    {"k0": {"shift_start": 470, "shift_end": 610, "max_daily_minutes": 100}},
    {"plan": (FIRST, SECOND._replace(vehicle=1)), "k0": {"vehicle": 1}, "shared_vehicles": True},
    {"k0": {"team": "north"}, "max_caregivers_per_patient": 1, "continuity": False},
    {"k0": LUNCH, "plan": resting(510), "buffer_minutes": 10},
    {"k0": LUNCH | {"break_latest": 611}},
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


def test_random_problems_can_mostly_be_served():
    due = unserved = 0
    for seed in range(40):
        problem = random_problem(seed)
        due += sum(len(care.days) for care in problem.cares)
        unserved += len(score(problem, random_plan(problem, seed)).unserved)
    assert 0 < unserved < due / 2
