"""The guards outside `improve`. Patients p0, p1, ... live 10, 20, ... minutes from the office."""

from dataclasses import replace

import pytest

from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from instances.rules.guards import overstepped
from stage2.balance import balance
from tests.builders import line_problem
from tests.planning import replanned, visits
from tests.results import result_of

CARES = [Care("wash", 0, 60, (0, 1), 540, 540), Care("meal", 1, 60, (0, 1), 720, 720)]
ANN = Caregiver("ann", days=(0, 1), cost_per_hour=12.0)


def route(day, who, *cares):
    return Route(day, who, 0, cares, tuple(CARES[care].earliest for care in cares))


@pytest.mark.parametrize(
    ("guards", "others", "stand_in"),
    [
        ({}, ["bob", "cyd"], "cyd"),
        ({"keep_days_off": True}, ["bob", "cyd"], "bob"),
        ({"keep_days_off": True}, ["cyd"], "cyd"),
    ],
)
def test_a_replan_calls_someone_in_only_where_the_absence_forces_it(guards, others, stand_in):
    """Bob is at work on Tuesday, and dear. Cyd is off, and cheap."""
    wages = {"bob": 60.0, "cyd": 12.0}
    staff = [ANN, *(replace(ANN, id=name, cost_per_hour=wages[name]) for name in others)]
    tuesday = [route(1, 0, 0), route(1, 1, 1)] if "bob" in others else [route(1, 0, 0, 1)]
    run = result_of(line_problem(CARES, staff), (route(0, 0, 0, 1), *tuesday))
    without_ann = line_problem(CARES, [replace(ANN, days=(0,)), *staff[1:]], **guards)
    assert ("Tue", "wash", stand_in) in visits(replanned(run, without_ann, "Tue"))


@pytest.mark.parametrize(
    "guards", [{"keep_hours": 0.6}, {"keep_days_off": True}, {"max_new_faces": 0}]
)
def test_stage_2_keeps_each_guard(guards):
    staff, plan = [ANN, replace(ANN, id="bob")], (route(0, 0, 0, 1), route(1, 0, 0, 1))
    free, guarded = (
        replace(line_problem(CARES, staff, **settings), start_plan=plan)
        for settings in ({}, guards)
    )
    shared = balance(free, plan, 5).plan
    assert [one.guard for one in overstepped(guarded, shared)][:1] == list(guards)
    assert balance(guarded, plan, 5).plan == plan
