"""Random weeks with every rule in play, whose poor plans lack many cares."""

import random
from dataclasses import replace

import pytest

import ghhc_dist
from ghhc_dist.checker import violations
from ghhc_dist.suggesting import options
from instances.model.plan import Route
from instances.model.records import DAYS, Care
from instances.rules.breaks import with_break
from instances.rules.score import score
from tests.builders import random_plan, random_problem
from tests.ghhc_dist.suggesting.taking import of, offers, promised, with_pins
from tests.planning import replanned, visits
from tests.results import result_of


def with_a_plan(problem, seed):
    """Without the pins of the cares that it lacks: those get their room first."""
    plan = random_plan(problem, seed)
    lacking = {care for _, care in score(problem, plan).unserved}
    return replace(problem, pins=tuple(p for p in problem.pins if p.care not in lacking)), plan


def starts_in(problem, plan):
    return {
        (DAYS[route.day], problem.cares[care].id, problem.caregivers[route.caregiver].id): start
        for route in plan
        for care, start in zip(route.cares, route.starts, strict=True)
    }


def test_every_option_keeps_the_rules_and_is_what_its_tables_say(monkeypatch):
    offered = 0
    for seed in range(16):
        problem, checked = random_problem(seed, rich=True), []
        problem, plan = with_a_plan(problem, seed)

        def noting(problem, plan, checked=checked):
            checked.append(plan)
            return violations(problem, plan)

        monkeypatch.setattr(options, "violations", noting)
        found = ghhc_dist.suggest(result_of(problem, plan), ghhc_dist.Instance(problem), options=2)
        offered += len(checked)
        assert len(checked) == len(offers(found))
        for offer, taken in zip(offers(found), checked, strict=True):
            moved = {
                (move["day"], move["moved_care_id"], move["caregiver_id"]): move["new_start"]
                for move in of(found, "moves", *offer)
            }
            expected = starts_in(problem, plan) | moved | promised(found, *offer)
            assert starts_in(problem, taken) == pytest.approx(expected)
            assert violations(with_pins(problem, promised(found, *offer)), taken) == []
            cost = sum(row["added_cost"] for row in of(found, "options", *offer))
            assert cost == pytest.approx(score(problem, taken).cost - score(problem, plan).cost)
    assert offered >= 30


def fits_with_no_move(problem, plan, care, day, start):
    routes = {route.duty: route for route in plan}
    for shift in (shift for shift in problem.shifts if shift.day == day):
        vehicle = problem.caregivers[shift.caregiver].vehicle
        empty = Route(day, shift.caregiver, vehicle, (), (), None, shift.turn)
        route = routes.get(empty.duty, empty)
        stops = sorted([*zip(route.starts, route.cares, strict=True), (start, care)])
        starts, cares = zip(*stops, strict=True)
        route = with_break(problem, route._replace(cares=cares, starts=starts))
        if route and not violations(problem, tuple((routes | {route.duty: route}).values())):
            return True
    return False


def test_a_visit_that_fits_somewhere_is_offered():
    fitting = 0
    for seed in range(10):
        rng, problem = random.Random(seed), random_problem(seed, rich=True)
        problem, plan = with_a_plan(problem, seed)
        run, patient = result_of(problem, plan), rng.randrange(len(problem.patients))
        served = {care for route in plan for care in route.cares}
        others = [
            c if i in served else replace(c, skill_level=9) for i, c in enumerate(problem.cares)
        ]
        name, day = problem.patients[patient].id, rng.choice(problem.days)
        for start in (510.0, 750.0, 1290.0):
            care = Care("new", patient, 20.0, (day,), start, start + 20)
            new = replace(problem, cares=(*others, care))
            found = ghhc_dist.suggest(run, ghhc_dist.Instance(new), options=1, patients=[name])
            answered = found.options["care_id"].to_pylist()
            if not set(answered) - {"new"} and fits_with_no_move(
                new, plan, len(others), day, start
            ):
                assert "new" in answered, seed
                fitting += 1
    assert fitting >= 8


def test_replanning_keeps_an_option_that_is_pinned():
    kept = 0
    for seed in range(8):
        rng, problem = random.Random(seed), random_problem(seed, rich=True)
        problem, plan = with_a_plan(problem, seed)
        run = result_of(problem, plan)
        moment = f"{DAYS[problem.days[0]]} {rng.randrange(24)}:20" if seed % 2 else None
        found = ghhc_dist.suggest(run, ghhc_dist.Instance(problem), moment=moment, options=2)
        for offer in rng.sample(offers(found), min(2, len(offers(found)))):
            taken = promised(found, *offer)
            kept += 1
            pinned = ghhc_dist.Instance(with_pins(problem, taken)).to_tables()
            as_read = ghhc_dist.Instance.from_tables(pinned).problem
            assert taken.items() <= visits(replanned(run, as_read, moment, generations=1)).items()
    assert kept >= 8
