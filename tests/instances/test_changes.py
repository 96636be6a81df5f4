from dataclasses import replace

import pytest

from instances.model.plan import Route
from instances.model.problem import Problem
from instances.model.records import Settings
from instances.rules.changes import ANY_MOVE, Difference, Visitor, changed_cares, differences

WEEK = Problem((), (), (), (), (), None)
BATH, LIFT = 0, 1
BEFORE = (
    Route(0, 0, 0, (BATH, LIFT), (480, 600)),
    Route(0, 1, 0, (LIFT,), (600,)),
    Route(1, 0, 0, (BATH,), (480,)),
)


@pytest.mark.parametrize(("shift", "changed"), [(15, set()), (-15, set()), (15.1, {BATH})])
def test_a_care_is_changed_beyond_the_tolerance(shift, changed):
    after = (*BEFORE[:2], BEFORE[2]._replace(starts=(480 + shift,)))
    assert changed_cares(WEEK, BEFORE, after) == changed
    assert [one.kind for one in differences(WEEK, BEFORE, after, ANY_MOVE)] == ["retimed"]
    lenient = replace(WEEK, settings=Settings(change_tolerance_minutes=30))
    assert not changed_cares(lenient, BEFORE, after)


def test_each_visit_that_differs_is_listed_and_its_care_counts_once():
    after = (BEFORE[0], BEFORE[1]._replace(caregiver=2), BEFORE[2]._replace(day=2))
    found = differences(WEEK, BEFORE, after)
    assert found == [
        Difference(0, LIFT, Visitor(1, 600), Visitor(2, 600)),
        Difference(1, BATH, Visitor(0, 480), None),
        Difference(2, BATH, None, Visitor(0, 480)),
    ]
    assert [one.kind for one in found] == ["reassigned", "lost", "gained"]
    assert changed_cares(WEEK, BEFORE, after) == {BATH, LIFT}
