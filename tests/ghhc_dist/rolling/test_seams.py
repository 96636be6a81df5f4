"""Day patterns, days in a row, and the rules that hold from Sunday into Monday."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import ghhc_dist
from ghhc_dist.checker import violations
from instances.calendar.carry import following
from instances.diagnosis.cautions import caution_lines
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Hours
from instances.timing import timed
from operators.encoding.decode import decode
from operators.encoding.encode import encode
from operators.genetic.crossover import random_block
from operators.workbench import Workbench
from stage2.balance import balance
from tests.builders import line_problem
from tests.seams import with_a_seam

EVERY_DAY = tuple(range(7))
QUICK = {"backend": "inline", "generations": 1, "islands": 1}
NIGHT, MORNING = Care("night", 0, 540, (6,), 1320, 1320), Care("morning", 1, 30, (0,), 390, 390)


def person(name, **fields):
    hours = Hours((0,), 0, 900, 0, 0), Hours((6,), 1200, 1920, 0, 0)
    return Caregiver(name, hours=hours, max_daily_minutes=900, **fields)


def one_visit(day, care, start, caregiver=0):
    return Route(day, caregiver, 0, (care,), (start,))


def rules(problem, *routes):
    return {violation.rule for violation in violations(problem, routes)}


def both_seams(problem, *routes):
    repeating = replace(problem, settings=replace(problem.settings, repeats=True))
    return repeating, following(problem, problem, routes)


@pytest.mark.parametrize(
    ("cares", "fields", "routes", "broken"),
    [
        ([NIGHT, MORNING], {}, [(0, 1, 390), (6, 0, 1320)], "route_overlap"),
        (
            [replace(NIGHT, duration=30), MORNING],
            {"min_rest_minutes": 660},
            [(0, 1, 390), (6, 0, 1320)],
            "rest",
        ),
        (
            [replace(NIGHT, duration=30), MORNING],
            {"max_days_in_row": 1},
            [(0, 1, 390), (6, 0, 1320)],
            "max_days_in_row",
        ),
        ([NIGHT, replace(MORNING, patient=0)], {}, [(0, 1, 390, 1), (6, 0, 1320)], "overlap"),
        (
            [Care("bath", 0, 30, (0, 3, 6), times_per_week=2, min_days_apart=2)],
            {},
            [(0, 0, 600), (6, 0, 1320)],
            "days_apart",
        ),
    ],
)
def test_a_rule_holds_across_the_seam_in_the_checker_the_search_and_the_exact_model(
    cares, fields, routes, broken
):
    problem = line_problem(cares, [person("a", **fields), person("b", cost_per_shift=50, **fields)])
    plan = [one_visit(*route) for route in routes]
    assert rules(problem, *plan) == set()
    for week in both_seams(problem, *plan):
        assert rules(week, *plan) == {broken}
        found = ghhc_dist.solve(ghhc_dist.Instance(week), **QUICK)
        proven = ghhc_dist.solve_exact(ghhc_dist.Instance(week))
        (best, *_), (exact, *_) = found.front.to_pylist(), proven.front.to_pylist()
        assert best["unserved"] == exact["unserved"] == (broken in ("overlap", "days_apart"))
        assert best["cost"] == pytest.approx(exact["cost"])


def test_a_short_rest_across_the_seam_gets_a_caution():
    problem = line_problem([replace(NIGHT, duration=30), MORNING], [person("a")])
    plan = one_visit(0, 1, 390), one_visit(6, 0, 1320)
    for week in both_seams(problem, *plan):
        assert "on Mon a sets out after 7 h 30 of rest" in caution_lines(week, plan)[0]


def test_the_search_and_the_exact_model_choose_the_pattern_that_is_cheapest_as_a_whole():
    choice = Care("choice", 1, 30).with_patterns([(0, 3), (1, 4), (2, 4)])
    cares = [choice, Care("far", 1, 30, (0, 1, 2)), Care("near", 0, 30, (4,))]
    problem = line_problem(cares, [Caregiver("a")])
    assert rules(problem, one_visit(0, 0, 600), one_visit(4, 0, 600)) == {"day_pattern"}
    instance = ghhc_dist.Instance(problem)
    for result in (ghhc_dist.solve(instance, **QUICK), ghhc_dist.solve_exact(instance)):
        assert result.front["cost"].to_pylist() == [160]


def test_every_stage_keeps_the_rules_of_a_random_week_with_a_seam():
    bound = Counter()
    for seed in range(24):
        problem = with_a_seam(seed, patients=5, caregivers=4)
        bench, rng = Workbench(encode(problem)), np.random.default_rng(seed)
        bench.reset(seed)
        bench.construct(rng)
        donor = bench.genome()
        bench.anneal(300, 20.0)
        bench.cross(donor, random_block(bench.week, rng))
        bench.mutate()
        plan = decode(problem, bench.model, bench.genome())
        assert violations(problem, plan) == [], seed
        plan = timed(problem, plan)
        assert violations(problem, plan) == [], seed
        assert violations(problem, balance(problem, plan, 0.05).plan) == [], seed
        bound["patterns"] += any(problem.cares[c].day_patterns for r in plan for c in r.cares)
        bound["rest"] += any(shift.rested_late for shift in problem.shifts)
    assert min(bound.values()) >= 3
