from dataclasses import replace
from math import erf, log, log1p, sqrt

import numpy as np
import pytest

from ghhc_dist.checker import violations
from ghhc_dist.runs.plans import plans_of
from ghhc_dist.simulation.summing import punctuality
from ghhc_dist.simulation.week import Chance, play
from instances.model.plan import Route
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Depot, Hours
from instances.model.travel import StraightLines
from instances.rules.itinerary import itinerary
from tests.builders import line_problem, random_plan, random_problem
from tests.planning import solved

CALM = Chance(2, 0, 0.0, 0.0)
SLOW_CARES = Chance(20_000, 0, 0.0, 0.3)
STAFF = [Caregiver("a"), Caregiver("b"), Caregiver("c")]


def starts_in(problem, plan, chance=SLOW_CARES):
    assert violations(problem, plan) == []
    return {care: at for one in play(problem, plan, chance) for care, at in one.starts.items()}


@pytest.mark.parametrize("seed", range(60))
def test_with_no_randomness_the_plan_comes_out_exactly(seed):
    problem = random_problem(seed, rich=seed % 3 > 0)
    plans = [random_plan(problem, seed)]
    if seed < 25:
        plans += plans_of(solved(problem, generations=1)).values()
    for plan in plans:
        played = list(play(problem, plan, CALM))
        assert sorted(one.route for one in played) == sorted(plan)
        for route, starts, back, workload in played:
            trip = itinerary(problem, route)
            assert [tuple(at) for at in starts.values()] == [(at, at) for at in route.starts]
            assert back == pytest.approx([trip.back] * 2)
            assert workload == pytest.approx([trip.workload] * 2)
        figures, _ = punctuality(problem, plan, CALM, 0.0)
        assert (figures["on_time_share"], figures["excess_overtime_minutes"]) == (1, 0)


@pytest.mark.parametrize("seed", range(20))
def test_a_random_week_is_never_early_and_partners_start_together(seed):
    problem = random_problem(seed, rich=seed % 2)
    together = {}
    for route, starts, *_ in play(problem, random_plan(problem, seed), Chance(50, seed, 0.5, 0.5)):
        for care, planned in zip(route.cares, route.starts, strict=True):
            assert (starts[care] >= planned).all()
            group = route.day, problem.start_groups[route.day][care]
            assert starts[care] == pytest.approx(together.setdefault(group, starts[care]))


@pytest.mark.parametrize("slack", [0, 10])
def test_the_chance_of_lateness_is_that_of_the_lognormal(slack):
    problem = line_problem([Care("x", 0, 60), Care("y", 1, 5)], STAFF, buffer_minutes=slack)
    plan = (Route(0, 0, 0, (0, 1), (480, 550 + slack)),)
    figures, (worst, best) = punctuality(problem, plan, SLOW_CARES, 5)
    variance = log1p(0.3**2)
    chance = (1 - erf((log((65 + slack) / 60) + variance / 2) / sqrt(2 * variance))) / 2
    assert (worst["care_id"], best["late_probability"]) == ("y", 0)
    assert worst["late_probability"] == pytest.approx(chance, abs=0.01)
    assert figures["on_time_share"] == pytest.approx(1 - chance / 2, abs=0.01)


def test_a_delay_spreads_through_a_double_visit_and_an_ordered_care():
    cares = [
        Care("long", 0, 60),
        Care("double", 1, 0, caregivers=2),
        Care("partner-next", 2, 0),
        Care("follower", 3, 0, after=2, min_gap=15),
    ]
    plan = (
        Route(0, 0, 0, (0, 1), (480, 550)),
        Route(0, 1, 0, (1, 2), (550, 560)),
        Route(0, 2, 0, (3,), (575,)),
    )
    starts = starts_in(line_problem(cares, STAFF), plan)
    assert (starts[1] > 560).any()
    assert np.allclose(starts[3] - 575, starts[1] - 550)


def test_a_care_waits_until_the_patient_is_free():
    plan = (Route(0, 0, 0, (0,), (480,)), Route(0, 1, 0, (1,), (540,)))
    starts = starts_in(line_problem([Care("x", 0, 60), Care("y", 0, 5)], STAFF), plan)
    assert 0.4 < np.mean(starts[1] > 540) < 0.5


def test_a_break_is_not_skipped_to_catch_up():
    lunch = Caregiver("a", break_minutes=30, break_earliest=540, break_latest=560)
    cares = [Care("x", 0, 60), Care("y", 1, 5)]
    rested = starts_in(line_problem(cares, [lunch]), (Route(0, 0, 0, (0, 1), (480, 580), 540),))
    plain = starts_in(line_problem(cares, STAFF), (Route(0, 0, 0, (0, 1), (480, 550)),))
    assert np.allclose(rested[1] - 580, plain[1] - 550)


@pytest.mark.parametrize(
    "limit", [{"shift_end": 550}, {"max_daily_minutes": 80}, {"max_weekly_minutes": 80}]
)
def test_overtime_is_the_time_past_a_limit(limit):
    problem = line_problem([Care("x", 0, 60)], [Caregiver("a", **limit)])
    figures, _ = punctuality(problem, (Route(0, 0, 0, (0,), (480,)),), SLOW_CARES, 5)
    assert figures["overtime_minutes"] == pytest.approx(60 * erf(sqrt(log1p(0.09) / 8)), rel=0.05)


def played_starts(problem, plan, chance=SLOW_CARES):
    return {care: at for one in play(problem, plan, chance) for care, at in one.starts.items()}


@pytest.mark.parametrize(("day", "first", "second"), [(0, 480, 560), (1, 1400, 40)])
def test_a_late_return_delays_the_next_route_across_midnight_too(day, first, second):
    rows = Hours((0,), first - 10, first + 70, 0, 0), Hours((day,), second - 10, second + 99, 0, 0)
    cares = [Care("x", 0, 60, (0,)), Care("y", 1, 5, (day,))]
    problem = line_problem(cares, [Caregiver("a", hours=rows)])
    plan = Route(0, 0, 0, (0,), (first,)), Route(day, 0, 0, (1,), (second + 10,), shift=1 - day)
    one, other = play(problem, plan, SLOW_CARES)
    assert np.allclose(
        other.starts[1] - second - 10, np.maximum(0, one.back - first - 70), atol=0.01
    )
    assert 0.4 < np.mean(other.starts[1] > second + 10) < 0.5
    assert [risk["shift"] for risk in punctuality(problem, plan, SLOW_CARES, 5)[1]] == [2 - day, 1]


@pytest.mark.parametrize(("starts", "waits"), [((1740, 360), 1), ((1800, 300), 0)])
def test_a_patient_is_busy_across_midnight_whichever_day_comes_first(starts, waits):
    problem = line_problem([Care("night", 0, 60, (0,)), Care("morning", 0, 60, (1,))], STAFF)
    plan = Route(0, 0, 0, (0,), starts[:1]), Route(1, 1, 0, (1,), starts[1:])
    played = played_starts(problem, plan)
    assert 0.4 < np.mean(played[waits] > starts[waits]) < 0.5
    assert (played[1 - waits] == starts[1 - waits]).all()


def test_a_start_between_two_windows_is_outside_them():
    twice = Care("y", 1, 5, earliest=500, latest=900, windows=((500, 550), (560, 900)))
    problem = line_problem([Care("x", 0, 60), twice], STAFF)
    plan = (Route(0, 0, 0, (0, 1), (480, 550)),)
    starts, risk = played_starts(problem, plan)[1], punctuality(problem, plan, SLOW_CARES, 5)[1][0]
    between = np.mean((starts > 550) & (starts < 560))
    assert 0.1 < between == pytest.approx(risk["outside_window_probability"], abs=1e-3)


def test_allowed_overtime_is_told_from_the_rest():
    person = Caregiver("a", shift_end=530, max_overtime_minutes=20)
    problem, plan = line_problem([Care("x", 0, 60)], [person]), (Route(0, 0, 0, (0,), (480,)),)
    calm, _ = punctuality(problem, plan, CALM, 5)
    assert (calm["overtime_minutes"], calm["excess_overtime_minutes"]) == (20, 0)
    excess = punctuality(problem, plan, SLOW_CARES, 5)[0]["excess_overtime_minutes"]
    assert excess == pytest.approx(60 * erf(sqrt(log1p(0.09) / 8)), rel=0.05)


def test_the_daily_limit_covers_both_routes_of_a_split_shift():
    rows = Hours((0,), 420, 720, 0, 0), Hours((0,), 900, 1200, 0, 0)
    person = Caregiver("a", hours=rows, max_daily_minutes=150)
    problem = line_problem([Care("x", 0, 60), Care("y", 0, 60)], [person])
    plan = Route(0, 0, 0, (0,), (480,)), Route(0, 0, 0, (1,), (960,), shift=1)
    figures, _ = punctuality(problem, plan, CALM, 5)
    assert (figures["overtime_minutes"], figures["overtime_share"]) == (10, 0.5)


def test_a_slow_vehicle_is_played_at_its_speed_to_the_end_depot():
    person = Caregiver("a", hours=(Hours((0,), 420, 720, 0, 1),))
    bicycle = replace(DEFAULT_VEHICLE, speed_factor=0.5)
    problem = replace(
        line_problem([Care("x", 0, 60)], [person], vehicles=[bicycle]),
        depots=(Depot("office"), Depot("far")),
        travel=StraightLines.between([(0, 0), (40, 0), (10, 0)], False, None, 60),
    )
    (played,) = play(problem, (Route(0, 0, 0, (0,), (480,)),), CALM)
    assert (played.back[0], played.workload[0]) == (600, 140)


def test_a_plan_that_breaks_rules_is_played_as_it_would_go():
    """The pair come at different times, nobody can drive that fast, and Sunday has no care."""
    problem = line_problem([Care("lift", 0, 30, caregivers=2), Care("y", 2, 5)], STAFF)
    plan = (
        Route(0, 0, 0, (0, 1), (480, 510)),
        Route(0, 1, 0, (0,), (600,)),
        Route(6, 0, 0, (0, 1), (480, 540)),
    )
    _, risks = punctuality(problem, plan, CALM, 5)
    assert [risk["mean_delay_minutes"] for risk in risks] == [20, 0, 0, 0, 0]
