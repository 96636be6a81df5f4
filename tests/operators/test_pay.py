"""The search's price of time, against the cost of the chosen start times."""

import random
from dataclasses import replace
from itertools import product
from math import inf

import numpy as np
import pytest

from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from instances.rules.itinerary import itinerary
from instances.rules.pay import route_pay
from instances.rules.score import score
from instances.timing import timed
from operators.core.loading import load
from operators.encoding.decode import decode
from operators.encoding.encode import encode
from operators.encoding.guide import genome_of
from operators.workbench import Workbench
from tests.builders import line_problem
from tests.enriching import with_pay_rules
from tests.operators.test_properties import constructed


def costs(problem, bench):
    plan = timed(problem, decode(problem, bench.model, bench.genome()))
    return bench.scores().cost, score(problem, plan).cost


@pytest.mark.parametrize("seed", range(20))
def test_it_is_exact_for_routes_that_nothing_links(seed):
    rng = np.random.default_rng(seed)
    opens = rng.integers(480, 900, 6).astype(float)
    cares = [Care(f"c{i}", i, 30.0, (0,), at, at + 45) for i, at in enumerate(opens)]
    usual = Caregiver("a", days=(0,), shift_start=400.0, shift_end=900.0, max_daily_minutes=inf)
    staff = [
        replace(usual, cost_per_hour=30.0, max_overtime_minutes=200.0, overtime_cost_per_hour=9.0),
        replace(usual, id="b", cost_per_hour=45.0, guaranteed_weekly_minutes=240.0),
        replace(usual, id="c", cost_per_hour=20.0, cost_per_shift=15.0),
    ]
    lateness = 0.2 if seed % 2 else None
    problem = line_problem(cares, staff[: 1 if lateness else 3], lateness_weight=lateness)
    bench = Workbench(encode(problem))
    bench.construct(rng)
    bench.anneal(50, 5.0)
    claimed, true = costs(problem, bench)
    assert claimed == pytest.approx(true, abs=1e-3)


def test_a_gap_between_two_visits_of_one_route_is_paid_for():
    """So the check an hour after the drops goes to a second caregiver."""
    cares = [
        Care("drops", 0, 10.0, (0,), 480, 600),
        Care("check", 0, 10.0, (0,), after=0, min_gap=60),
    ]
    staff = [Caregiver(name, cost_per_hour=60.0) for name in "ab"]
    for people, cost in ((staff[:1], 120.0), (staff, 100.0)):
        problem = line_problem(cares, people)
        bench = Workbench(encode(problem))
        bench.construct(np.random.default_rng(0))
        bench.anneal(50, 5.0)
        assert costs(problem, bench) == pytest.approx((cost, cost))


def unlinked_day(seed):
    """Every time is a multiple of 10, so the best starts are too."""
    rng = random.Random(seed)
    opens = sorted(rng.randrange(480, 900, 10) for _ in range(5))
    cares = [
        Care(f"c{i}", patient, 20.0, (0,), at, at + rng.choice([0, 20, 40]))
        for i, (patient, at) in enumerate(zip(rng.sample(range(5), 5), opens, strict=True))
    ]
    usual = Caregiver("a", days=(0,), cost_per_hour=15.0, cost_per_shift=20.0)
    staff = [usual, replace(usual, id="b", guaranteed_weekly_minutes=rng.choice([0.0, 150.0]))]
    problem = line_problem(cares, staff, buffer_minutes=rng.choice([0.0, 10.0]))
    return with_pay_rules(rng, problem).as_searched


def cheapest_times(problem, route):
    windows = (problem.windows(care, 0)[0] for care in route.cares)
    grids = (range(int(first), int(last) + 1, 10) for first, last in windows)
    options = (route._replace(starts=starts) for starts in product(*grids))
    trips = ((option, itinerary(problem, option)) for option in options)
    least = problem.settings.buffer_minutes - 1e-6
    fitting = (trip for trip in trips if min(slacks(*trip), default=inf) >= least)
    return min(fitting, key=lambda trip: route_pay(problem, *trip).minutes)[0]


def slacks(route, trip):
    return [start - arrival for start, arrival in zip(route.starts, trip.arrivals, strict=True)][1:]


def test_under_pay_rules_it_is_the_least_cost_of_any_times():
    cut = same = 0
    for seed in range(60):
        problem = unlinked_day(seed)
        bench = Workbench(encode(problem))
        bench.construct(np.random.default_rng(seed))
        bench.anneal(30, 5.0)
        plan = decode(problem, bench.model, bench.genome())
        best = score(problem, tuple(cheapest_times(problem, route) for route in plan))
        claimed, chosen = costs(problem, bench)
        assert claimed == pytest.approx(best.cost), seed
        cut += any(pay.unpaid_waiting for week in best.pay for pay in week.routes)
        same += chosen == pytest.approx(claimed)
    assert cut >= 20 and same >= 55


def test_insertion_finds_the_cheapest_place_under_pay_rules():
    """So no bound on a position's price is too high."""
    checked = 0
    for seed in range(40):
        problem = unlinked_day(seed)
        bench = Workbench(encode(problem))
        bench.aim(1.0, 0.0)
        bench.week.tuning.blink = 0.0
        bench.construct(np.random.default_rng(seed))
        plan = decode(problem, bench.model, bench.genome())
        if sum(len(route.cares) for route in plan) < 5:
            continue
        rest = without(plan, seed % 5)
        prices = []
        for option in with_visit(rest, seed % 5):
            if load(bench.week, genome_of(problem, bench.model, option), False):
                prices.append(bench.scores().cost)
        bench.construct(np.random.default_rng(seed), genome_of(problem, bench.model, rest))
        assert bench.scores().cost == pytest.approx(min(prices)), seed
        checked += len(prices) > 1
    assert checked >= 15


def without(plan, care):
    routes = (route._replace(cares=tuple(c for c in route.cares if c != care)) for route in plan)
    return tuple(untimed(route) for route in routes if route.cares)


def with_visit(plan, care):
    for who in range(2):
        others = tuple(route for route in plan if route.caregiver != who)
        cares = next((route.cares for route in plan if route.caregiver == who), ())
        for at in range(len(cares) + 1):
            yield (*others, untimed(Route(0, who, 0, (*cares[:at], care, *cares[at:]), ())))


def untimed(route):
    return route._replace(starts=tuple(480.0 + stop for stop in range(len(route.cares))))


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_that_the_search_made_is_taken_over_unchanged(seed):
    problem, bench, _ = constructed(seed, rich=True)
    plan = decode(problem, bench.model, bench.genome())
    bench.adopt(genome_of(problem, bench.model, plan))
    again = decode(problem, bench.model, bench.genome())
    assert [(r.duty, r.cares) for r in again] == [(r.duty, r.cares) for r in plan]
