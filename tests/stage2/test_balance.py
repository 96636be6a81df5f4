import random
from dataclasses import replace
from itertools import permutations, product

import pytest

from ghhc_dist.checker import violations
from instances.model.plan import Route
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Depot, Hours, Patient, Pin
from instances.rules.breaks import with_break
from instances.rules.score import fair_share_shortfalls, score
from stage2 import solve
from stage2.balance import balance
from tests.builders import FLEET, line_problem, random_plan, random_problem


def extremes(problem, plan):
    used = score(problem, plan).utilisations
    return round(min(used), 7), round(-max(used), 7)


def shortfall(problem, plan):
    return sum(fair_share_shortfalls(problem, score(problem, plan).utilisations))


def with_room_to_swap(problem):
    """One depot, and a vehicle that goes with the route."""
    staff = tuple(
        replace(who, depot=0, hours=tuple(replace(row, depot=0, end_depot=0) for row in who.hours))
        for who in problem.caregivers
    )
    settings = replace(problem.settings, shared_vehicles=True)
    return replace(problem, caregivers=staff, settings=settings)


def every_allowed_staffing(problem, plan):
    """Judged by the checker and the score alone."""
    cost, lacking = score(problem, plan).cost, shortfall(problem, plan)
    days = []
    for day in problem.days:
        routes = [route for route in plan if route.day == day]
        days.append([])
        for shifts in permutations([s for s in problem.shifts if s.day == day], len(routes)):
            trial = [
                with_break(problem, route._replace(caregiver=shift.caregiver, shift=shift.turn))
                for route, shift in zip(routes, shifts, strict=True)
            ]
            if all(trial) and not violations(problem, tuple(trial)):
                days[-1].append(trial)
    for choice in product(*days):
        trial = tuple(route for routes in choice for route in routes)
        if violations(problem, trial):
            continue
        no_dearer = score(problem, trial).cost < cost + 1e-7
        if no_dearer and shortfall(problem, trial) <= lacking + 1e-9:
            yield trial


@pytest.mark.parametrize("rich", [False, True])
@pytest.mark.parametrize("swaps", [True, False])
@pytest.mark.parametrize("seed", range(16))
def test_agrees_with_brute_force(seed, swaps, rich, monkeypatch):
    if not swaps:
        monkeypatch.setattr(solve, "level_by_swaps", lambda staffing, holders, *_: holders)
    settings = {"fair_share": [0.0, 0.9][seed % 2], "cost_per_face": 0.0, "worst_idle_weight": 0.0}
    problem = with_room_to_swap(random_problem(seed, 4, 3, 3, rich, **settings))
    plan = random_plan(problem, seed)
    result = balance(problem, plan, 20)
    best = max(extremes(problem, trial) for trial in every_allowed_staffing(problem, plan))
    assert result.status == "optimal"
    assert result.gap <= 1e-4
    assert extremes(problem, result.plan) == pytest.approx(best, rel=2e-4)


def test_random_plans_keep_every_rule_and_cost_no_more():
    gains = 0
    for seed in range(80):
        problem = random_problem(seed, caregivers=6, rich=seed % 3 > 0)
        problem = with_room_to_swap(problem) if seed % 2 else problem
        plan = random_plan(problem, seed)
        after = balance(problem, plan, 5).plan
        assert not violations(problem, after), seed
        assert [(r.day, r.vehicle, r.cares, r.starts) for r in after] == [
            (r.day, r.vehicle, r.cares, r.starts) for r in plan
        ]
        assert score(problem, after).cost <= score(problem, plan).cost + 1e-6, seed
        assert score(problem, after).co2 == pytest.approx(score(problem, plan).co2), seed
        assert extremes(problem, after) >= extremes(problem, plan), seed
        assert shortfall(problem, after) <= shortfall(problem, plan) + 1e-8, seed
        gains += extremes(problem, after) > extremes(problem, plan)
    assert gains >= 10


def one_does_it_all(second=None, patient=None, **settings):
    """Two days of the same long visit by the first of two caregivers."""
    staff = [Caregiver("a", days=(0, 1)), Caregiver("b", **{"days": (0, 1), **(second or {})})]
    problem = line_problem(
        [Care("care", 0, 120.0, days=(0, 1), skill_level=1)],
        staff,
        [Patient("p", **(patient or {}))],
        (DEFAULT_VEHICLE, FLEET[0]),
        **settings,
    )
    return problem, tuple(Route(day, 0, 0, (0,), (600.0,)) for day in (0, 1))


OVERTIME = {"shift_end": 700.0, "max_overtime_minutes": 30.0}
LUNCH = {"break_minutes": 30.0, "break_earliest": 620.0, "break_latest": 700.0}


@pytest.mark.parametrize(
    ("case", "shared"),
    [
        ({}, True),
        ({"second": {"skill_level": 0}}, False),
        ({"second": {"days": (2, 3)}}, False),
        ({"second": {"shift_start": 591.0}}, False),
        ({"second": {"shift_end": 730.0}}, True),
        ({"second": {"shift_end": 730.0}, "buffer_minutes": 5.0}, False),
        ({"second": {"max_daily_minutes": 139.0}}, False),
        ({"second": {"max_weekly_minutes": 139.0}}, False),
        ({"second": {"vehicle": 1}}, False),
        ({"second": {"vehicle": 1}, "shared_vehicles": True}, True),
        ({"second": LUNCH}, False),
        ({"second": LUNCH | {"break_latest": 725.0}}, True),
        ({"patient": {"excluded_caregivers": frozenset({1})}}, False),
        ({"patient": {"preferred_caregivers": frozenset({0})}}, False),
        ({"patient": {"max_caregivers": 1}}, False),
        ({"patient": {"max_caregivers": 1}, "continuity": False}, True),
        ({"second": {"cost_per_hour": 1.0}}, False),
        ({"second": {"cost_per_hour": 1.0, "guaranteed_weekly_minutes": 140.0}}, True),
        ({"second": {"cost_per_shift": 1.0}}, False),
        ({"second": OVERTIME}, True),
        ({"second": OVERTIME | {"overtime_cost_per_hour": 1.0}}, False),
        ({"second": {"max_span_minutes": 139.0}}, False),
        ({"second": {"hours": (Hours((0, 1), 0, 400, 0, 0), Hours((0, 1), 500, 800, 0, 0))}}, True),
        ({"cost_per_face": 1.0}, False),
        ({"second": {"team": "south"}}, False),
        ({"second": {"team": "south"}, "continuity": False}, True),
    ],
)
def test_work_is_shared_only_where_the_rules_allow(case, shared):
    problem, plan = one_does_it_all(**case)
    result = balance(problem, plan, 5)
    assert (len({route.caregiver for route in result.plan}) == 2) == shared
    assert (result.status, result.gap) == ("optimal", 0)
    assert not violations(problem, result.plan)


def test_pinned_routes_keep_their_caregiver():
    problem, plan = one_does_it_all()
    assert [r.caregiver for r in balance(problem, plan, 5, pinned=[0]).plan] == [0, 1]
    assert [r.caregiver for r in balance(problem, plan, 5, pinned=[1]).plan] == [1, 0]
    assert balance(problem, plan, 5, pinned=[0, 1]).plan == plan


def split_days(**second):
    """The first caregiver has nearly all the work. Only the first two routes can move."""
    halves = (Hours((0, 1), 360, 840, 0, 0), Hours((0, 1), 900, 1380, 0, 0))
    staff = [Caregiver("a", hours=halves, max_daily_minutes=900.0)]
    staff.append(replace(staff[0], id="b", **second))
    cares = [
        Care("bed", 0, 200.0, days=(0,)),
        Care("wash", 0, 200.0, days=(1,)),
        Care("tea", 0, 400.0, days=(1,), skills=frozenset({"cook"})),
        Care("pills", 0, 20.0, days=(1,), skills=frozenset({"nurse"})),
    ]
    staff[0] = replace(staff[0], skills=frozenset({"cook"}))
    staff[1] = replace(staff[1], skills=frozenset({"nurse"}))
    plan = (
        Route(0, 0, 0, (0,), (1100.0,), shift=1),
        Route(1, 0, 0, (1,), (420.0,)),
        Route(1, 0, 0, (2,), (930.0,), shift=1),
        Route(1, 1, 0, (3,), (1340.0,), shift=1),
    )
    return line_problem(cares, staff), plan


@pytest.mark.parametrize("swaps", [True, False])
@pytest.mark.parametrize(
    ("second", "allowed"),
    [
        ({}, [(1, 1)]),
        ({"min_rest_minutes": 660.0}, [(0, 1), (1, 0)]),
        ({"max_span_minutes": 780.0}, [(1, 0)]),
        ({"max_daily_minutes": 250.0, "max_weekly_minutes": 1800.0}, [(1, 0)]),
        ({"max_days": 1, "max_weekly_minutes": 1800.0}, [(0, 1)]),
    ],
)
def test_a_route_moves_only_where_the_takers_week_allows(second, allowed, swaps, monkeypatch):
    if not swaps:
        monkeypatch.setattr(solve, "level_by_swaps", lambda staffing, holders, *_: holders)
    problem, plan = split_days(**second)
    after = balance(problem, plan, 5).plan
    assert (after[0].caregiver, after[1].caregiver) in allowed
    assert not violations(problem, after)


def test_a_pin_keeps_its_caregiver():
    problem, plan = one_does_it_all()
    pinned = replace(problem, pins=(Pin(0, (1,), caregiver=0),))
    assert [route.caregiver for route in balance(pinned, plan, 5).plan] == [1, 0]


def test_from_homes_nothing_can_move_so_no_model_is_built(monkeypatch):
    monkeypatch.setattr("stage2.balance.staffing_of", None)
    problem, plan = one_does_it_all(second={"depot": 1})
    problem = replace(problem, depots=(*problem.depots, Depot("home-b")))
    assert balance(problem, plan, 5) == (plan, "optimal", 0)


def test_no_time_skips_and_no_routes_is_optimal():
    problem, plan = one_does_it_all()
    assert balance(problem, plan, 0) == (plan, "skipped", None)
    assert balance(problem, (), 1) == ((), "optimal", 0)


def test_a_plan_too_large_for_the_milp_still_gains_and_says_so():
    rng = random.Random(0)
    count = 400
    cares = [Care(f"k{i}", i, rng.uniform(30, 300), days=(0, 6)) for i in range(count // 2)]
    staff = [Caregiver(f"c{i}", days=(0, 6), max_daily_minutes=9000.0) for i in range(count)]
    problem = line_problem(cares, staff)
    plan = tuple(Route(day, i, 0, (i,), (3000.0,)) for day in (0, 6) for i in range(len(cares)))
    result = balance(problem, plan, 2)
    assert result.status == "too_large"
    assert 0 < result.gap <= 1
    assert extremes(problem, result.plan) > extremes(problem, plan)
    assert not violations(problem, result.plan)
