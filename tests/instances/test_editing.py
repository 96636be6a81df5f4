"""The editable plan agrees with the checker and the score, whatever is done to it."""

import random
from collections import Counter
from math import inf

import pytest

from instances.checker import violations
from instances.editing import EditablePlan, Visit
from instances.model.records import Care, Caregiver
from instances.rules.score import score
from tests.builders import line_problem, random_plan, random_problem


def _weeks(seeds):
    for seed in seeds:
        problem = random_problem(seed, rich=seed % 3 > 0)
        plan = EditablePlan(problem, random_plan(problem, seed))
        if visits := [visit for route in plan.plan for visit in route.visits]:
            yield random.Random(seed), problem, plan, visits


def test_random_edits_are_judged_and_priced_as_the_whole_plan_is_and_can_be_undone():
    rules = Counter()
    for rng, problem, plan, visits in _weeks(range(30)):
        first = plan.plan
        for visit in rng.sample(visits, min(4, len(visits))):
            plan.remove(visit)
            who, start = rng.randrange(len(problem.caregivers)), visit.start + rng.uniform(-90, 90)
            plan.insert(visit._replace(caregiver=who, start=start))
            found, scored, price = plan.violations(), score(problem, plan.plan), plan.price()
            assert Counter(found) == Counter(violations(problem, plan.plan))
            assert all(violation.visits for violation in found)
            assert price.parts == pytest.approx(scored.parts)
            assert (price.co2, price.unserved) == pytest.approx((scored.co2, len(scored.unserved)))
            rules.update(violation.rule for violation in found)
        last, checkpoint = plan.plan, plan.checkpoint()
        plan.undo(to=0)
        assert (plan.plan, plan.violations()) == (first, [])
        plan.redo(to=checkpoint)
        assert plan.plan == last
    assert len(rules) >= 15


@pytest.mark.parametrize("give", [0.0, inf])
def test_a_visit_that_is_taken_out_finds_slots_that_keep_the_rules_at_their_price(give):
    checked = refused = 0
    for rng, problem, plan, visits in _weeks(range(40)):
        visit = rng.choice(visits)
        plan.remove(visit)
        if any(one.rule != "head_count" for one in plan.violations()):
            continue
        before, slots = plan.price(), plan.slots(visit.care, visit.day, give=give)
        assert visit.caregiver in {slot.visit.caregiver for slot in slots}
        for slot in slots:
            plan.insert(slot)
            assert violations(problem, plan.plan) == []
            assert (plan.price() - before).parts == pytest.approx(slot.price.parts, abs=1e-6)
            assert slot.first <= slot.visit.start <= slot.last and (give or not slot.moved)
            plan.undo()
            checked += 1
        for who in set(range(len(problem.caregivers))) - {slot.visit.caregiver for slot in slots}:
            assert plan.why_not(visit.care, visit.day, who)
            refused += 1
    assert checked >= 40 and refused >= 40


def _morning():
    cares = [Care("a", 0, 30, (0,), 480, 540), Care("b", 1, 30, (0,), 500, 500)]
    problem = line_problem(cares, [Caregiver("ann", days=(0,))])
    plan = EditablePlan(problem)
    plan.insert(Visit(0, 0, 0, 500.0))
    return plan


def test_why_not_names_the_rule_its_visits_and_the_minutes():
    (violation,) = _morning().why_not(1, 0, 0, 500.0)
    assert (violation.rule, violation.amount) == ("travel", 40)
    assert [visit.care_id for visit in violation.visits] == ["a", "b"]


def test_other_visits_make_way_only_as_far_as_they_may_give():
    plan = _morning()
    assert plan.slots(1, 0, give=39) == []
    (slot,) = plan.slots(1, 0, give=40)
    assert (slot.moved, slot.price.km) == ((Visit(0, 0, 0, 540.0),), 20)
    plan.insert(slot)
    with pytest.raises(ValueError, match="edited since"):
        plan.insert(slot)
