"""On random edits of random weeks, the remedy that a reason names lets the care be served."""

import random
from collections import Counter
from dataclasses import replace
from math import inf

from instances.checker import violations
from instances.diagnosis.reasons import explain_unserved
from instances.editing import EditablePlan
from instances.model.records import Hours
from tests.builders import random_plan, random_problem

WEEK = tuple(range(7))
TIGHTER = [
    {"max_daily_minutes": 90.0},
    {"max_weekly_minutes": 200.0},
    {"min_rest_minutes": 1300.0},
    {"max_span_minutes": 120.0},
    {"max_days": 1},
]
# The words of a remedy, the table that it changes, and how.
REMEDIES = [
    ("max_daily_minutes", "caregivers", {"max_daily_minutes": inf}),
    ("max_weekly_minutes", "caregivers", {"max_weekly_minutes": inf}),
    ("min_rest_minutes", "caregivers", {"min_rest_minutes": 0.0}),
    ("max_span_minutes", "caregivers", {"max_span_minutes": inf}),
    ("max_days", "caregivers", {"max_days": 7, "max_days_in_row": None}),
    ("daily or weekly minutes", "caregivers", {"max_daily_minutes": inf}),
    ("daily or weekly minutes", "caregivers", {"max_weekly_minutes": inf, "max_span_minutes": inf}),
    ("their break", "caregivers", {"break_minutes": 0.0}),
    ("team", "caregivers", {"team": ""}),
    ("max_caregivers", "patients", {"max_caregivers": 9}),
    ("max_time_spread", "cares", {"max_time_spread": inf}),
    ("capacity", "vehicles", {"capacity": inf}),
    ("larger vehicle", "vehicles", {"capacity": inf}),
    ("ask for less", "cares", {"skills": frozenset(), "skill_level": 1}),
    ("ask for less", "patients", {"requires": frozenset()}),
    ("Lift that", "patients", {"excluded_caregivers": frozenset(), "team": ""}),
    ("the window", "cares", {"earliest": 0.0, "latest": inf, "windows": ()}),
    ("change their days", "caregivers", {"days": WEEK, "hours": (Hours(WEEK, 0.0, inf, 0, 0),)}),
]
UNSURE = ("not proven to be enough", "have the time that day", "make room", "only if")
NOT_TRIED = ("its gap", "its link", "the patient's p", "pin", "on duty", "Widen it", "too near")
"""These ask for a change to one other care, or for a new caregiver."""


def changed(problem, table, values):
    rows = tuple(replace(row, **values) for row in getattr(problem, table))
    return replace(problem, **{table: rows})


def can_serve(plan, care, day):
    if len(plan.visits(care, day)) == plan.problem.cares[care].caregivers:
        return not violations(plan.problem, plan.plan)
    staff = range(len(plan.problem.caregivers))
    nears = {slot.first for slot in plan.slots(care, day)} | {None}
    for slot in (slot for near in nears for slot in plan.slots(care, day, staff, near=near)):
        plan.insert(slot)
        if can_serve(plan, care, day):
            return True
        plan.undo()
    return False


def test_the_remedy_works_or_the_reason_says_that_it_may_not():
    checked = Counter()
    for seed in range(60):
        rng, problem = random.Random(seed), random_problem(seed, rich=seed % 2 == 0)
        problem = changed(problem, "caregivers", rng.choice(TIGHTER))
        plan = random_plan(problem, seed)
        for found in explain_unserved(problem, plan):
            day, care, reason, detail = found
            need = problem.cares[care]
            is_tied = (
                need.only_after or care in problem.partners or problem.starting_with(care, day)
            )
            if is_tied or problem.has_chosen_days(care) or reason == "optional":
                continue
            if any(words in detail for words in (*UNSURE, *NOT_TRIED)):
                continue
            eased, routes = problem, () if found.impossible else plan
            for words, table, values in REMEDIES:
                if words in detail.replace("window of their break", "their break"):
                    eased = changed(eased, table, values)
            if "their break" in detail:
                routes = tuple(route._replace(break_start=None) for route in routes)
            assert can_serve(EditablePlan(eased, routes), care, day), (seed, found)
            checked[reason] += 1
    assert checked.total() >= 150 and len(checked) >= 8, checked
