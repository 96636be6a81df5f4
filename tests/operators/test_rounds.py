"""A week of daily calls, planned first as rounds with crews."""

from dataclasses import replace

import numpy as np
import pytest

from ghhc_dist.checker import violations
from instances.model.records import Care, Caregiver, Hours
from operators.decomposition.crews import crews_for
from operators.decomposition.template import week_of_rounds
from operators.encoding.decode import decode
from operators.preparing import model_of
from operators.workbench import Workbench
from tests.builders import line_problem

WEEK = tuple(range(7))
MORNING, EVENING = (420.0, 840.0), (960.0, 1320.0)


def person(name, mornings, evenings, **terms):
    rows = [Hours(days, *hours, 0, 0) for days, hours in ((mornings, MORNING), (evenings, EVENING))]
    limits = {"max_days": 5, "min_rest_minutes": 660.0, "max_daily_minutes": 900.0}
    return Caregiver(name, hours=tuple(rows), cost_per_hour=12.0, **limits | terms)


def trio(number):
    return [
        person(f"early{number}", (0, 1, 2, 3, 4), (4,)),
        person(f"late{number}", (), WEEK),
        person(f"weekend{number}", (5, 6), (5, 6)),
    ]


def agency(staff):
    calls = [("morning", 480.0, 720.0), ("tea", 1020.0, 1200.0)]
    cares = [
        Care(f"{name}{patient}", patient, 20.0, WEEK, first, last, max_time_spread=30.0)
        for patient in range(8)
        for name, first, last in calls
    ]
    return line_problem(cares, staff, max_caregivers_per_patient=3)


def test_a_crew_works_every_slot_within_its_members_days_and_rests():
    crews = crews_for(agency([*trio(1), *trio(2), person("spare", (2,), ())]), 4)
    assert [len(crew) for crew in crews] == [14, 14]
    members = [{shift.caregiver for shift in crew.values()} for crew in crews]
    assert [len(people) for people in members] == [3, 3]
    assert not members[0] & members[1]
    for crew in crews:
        for caregiver in range(6):
            days = {day for (day, _), shift in crew.items() if shift.caregiver == caregiver}
            assert len(days) <= 5
        assert all(crew[day, 1].caregiver != crew[day + 1, 0].caregiver for day in range(6))


def test_a_crew_that_cannot_cover_the_evenings_keeps_the_mornings():
    (crew,) = crews_for(agency([trio(1)[0], trio(1)[2]]), 4)
    assert sorted(crew) == [(day, 0) for day in WEEK]


def test_a_crew_is_of_one_team():
    staff = [replace(who, team="ab"[i // 3]) for i, who in enumerate([*trio(1), *trio(2)])]
    crews = crews_for(agency(staff), 4)
    teams = [{staff[shift.caregiver].team for shift in crew.values()} for crew in crews]
    assert sorted(map(sorted, teams)) == [["a"], ["b"]]


def test_there_are_no_rounds_where_one_person_can_make_a_daily_call():
    staff = [person(f"c{i}", WEEK, WEEK, max_days=7, min_rest_minutes=0.0) for i in range(2)]
    assert model_of(agency(staff)).rounds is None


@pytest.mark.parametrize("seed", range(3))
def test_the_typical_day_becomes_a_week_of_days_that_are_alike(seed):
    problem, rng = agency([*trio(1), *trio(2), *trio(3)]), np.random.default_rng(seed)
    model = model_of(problem)
    day, week = Workbench(model.rounds.model), Workbench(model)
    day.construct(rng)
    day.anneal(500, 1.0)
    week.construct(rng, week_of_rounds(model, model.rounds, day.genome()))
    plan = decode(problem, model, week.genome())
    assert violations(problem, plan) == []
    assert week.scores().missing == 0
    rounds = [sorted(route.cares for route in plan if route.day == day) for day in WEEK]
    assert rounds == [rounds[0]] * 7
