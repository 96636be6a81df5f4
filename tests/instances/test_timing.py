from dataclasses import replace

import highspy
import pytest

from ghhc_dist.checker import violations
from instances.model.baseline import Baseline, Moment, Past, Prices, Promise
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Pin
from instances.rules.score import score
from instances.timing import choosing, goals, timed
from tests.builders import line_problem, random_plan, random_problem
from tests.timing_lp import best_by_lp

MONDAY = (0,)
DAY_SHIFT = Caregiver("a", shift_start=480.0, shift_end=1140.0)
LUNCHING = replace(DAY_SHIFT, break_minutes=30.0, break_earliest=720.0, break_latest=780.0)


def figures(problem, plan):
    scored = score(problem, plan)
    return scored.cost, sum(scored.waiting), scored.mean_time_spread


def monday(*windows, person=DAY_SHIFT, **settings):
    """Half an hour for each of some patients, who live ten minutes apart."""
    cares = [
        Care(f"k{i}", i, 30.0, MONDAY, spans[0][0], spans[-1][1], windows=spans * (len(spans) > 1))
        for i, window in enumerate(windows)
        for spans in [tuple(window) if isinstance(window, list) else (window,)]
    ]
    return line_problem(cares, [person], **settings)


def retimed(problem, *starts, break_start=None):
    plan = (Route(0, 0, 0, tuple(range(len(starts))), starts, break_start),)
    assert not violations(problem, plan)
    (route,) = after = timed(problem, plan)
    assert not violations(problem, after)
    return route.starts if break_start is None else (route.starts, route.break_start)


def test_agrees_with_an_independent_programme(monkeypatch):
    compared = 0
    for seed in range(60):
        monkeypatch.setattr(choosing, "revised", lambda problem, plan, held: plan)
        monkeypatch.setattr(goals, "_WISH", 0.0)
        settings = {"breaks_at_visits": False, "worst_idle_weight": 0.0}
        problem = random_problem(seed, patients=5, caregivers=3, rich=seed % 6 > 0, **settings)
        if plan := random_plan(problem, seed):
            best = best_by_lp(problem, plan)
            assert not violations(problem, best)
            expected = pytest.approx(figures(problem, best), abs=0.02)
            compared += 1
            chosen = timed(problem, plan)
            assert figures(problem, chosen) == expected
            # No visit is nearer to its window's end than those goals ask.
            starts = {route.duty: route.starts for route in best}
            for route in chosen:
                assert route.starts == pytest.approx(starts[route.duty], abs=0.02)
    assert compared >= 50


def test_random_plans_stay_valid_and_gain():
    gains = 0
    for seed in range(100, 220):
        problem = random_problem(seed, rich=seed % 6 > 0)
        plan = random_plan(problem, seed)
        after = timed(problem, plan)
        assert not violations(problem, after), seed
        assert [(r.duty, r.vehicle, r.cares) for r in after] == [
            (r.duty, r.vehicle, r.cares) for r in plan
        ]
        was, now = ([round(x, 4) for x in figures(problem, each)[:2]] for each in (plan, after))
        assert now <= was, seed
        gains += now < was
    assert gains >= 50


def test_nobody_leaves_early_only_to_wait():
    assert retimed(monday((480, 1000), (900, 960)), 490.0, 900.0) == (860, 900)


def test_a_visit_that_nothing_times_falls_in_the_daytime():
    assert retimed(monday((0, float("inf")), person=Caregiver("a")), 10.0) == (480,)
    assert retimed(monday((0, 420), person=Caregiver("a")), 10.0) == (360,)
    assert retimed(monday((240, 600), person=Caregiver("a")), 500.0) == (240,)
    assert retimed(monday((0, 600), person=Caregiver("a", shift_start=420.0)), 500.0) == (430,)


def test_a_care_keeps_one_time_all_week():
    cares = [Care("daily", 0, 30.0, (0, 4), 480, 900), Care("noon", 1, 30.0, MONDAY, 760, 760)]
    plan = (Route(0, 0, 0, (0, 1), (490.0, 760.0)), Route(4, 0, 0, (0,), (490.0,)))
    after = timed(line_problem(cares, [DAY_SHIFT]), plan)
    assert [route.starts for route in after] == [(720, 760), (720,)]


def test_lateness_is_accepted_only_where_the_waiting_costs_more():
    person = replace(DAY_SHIFT, cost_per_hour=30.0)
    for weight, start in ((0.4, 860), (0.6, 500)):
        problem = monday((480, 500), (900, 960), person=person, lateness_weight=weight)
        assert retimed(problem, 490.0, 900.0) == (start, 900)


def test_guaranteed_hours_do_the_waiting():
    cares = [
        Care("early", 0, 30.0, MONDAY, 500, 500),
        Care("lift", 1, 30.0, MONDAY, 480, 1000, caregivers=2),
        Care("late", 2, 30.0, MONDAY, 900, 900),
    ]
    plan = (Route(0, 0, 0, (0, 1), (500.0, 540.0)), Route(0, 1, 0, (1, 2), (540.0, 900.0)))
    for guaranteed, start in ((0.0, 540), (200.0, 640), (2000.0, 860)):
        first = replace(DAY_SHIFT, cost_per_hour=20.0, guaranteed_weekly_minutes=guaranteed)
        problem = line_problem(cares, [first, replace(DAY_SHIFT, id="b", cost_per_hour=12.0)])
        assert timed(problem, plan)[1].starts[0] == pytest.approx(start)


def test_starts_fall_on_the_step():
    problem = monday((480, 1000), (893, 960), start_step_minutes=15.0)
    assert retimed(problem, 495.0, 900.0) == (855, 900)


def test_a_later_window_is_taken_where_it_saves_waiting():
    assert retimed(monday([(500, 560), (840, 900)], (900, 960)), 500.0, 900.0) == (860, 900)
    both = monday([(500, 520), (960, 1000)], [(700, 720), (1020, 1060)])
    assert retimed(both, 500.0, 700.0) == (980, 1020)


def test_a_care_keeps_to_one_of_its_windows_all_week():
    either = Care("either", 0, 30.0, (0, 1, 2), 500, 900, windows=((500, 560), (840, 900)))
    problem = line_problem([either, Care("tea", 1, 30.0, (1,), 900, 900)], [DAY_SHIFT])
    plan = [Route(day, 0, 0, (0,), (500.0,)) for day in range(3)]
    plan[1] = Route(1, 0, 0, (0, 1), (500.0, 900.0))
    assert [route.starts[0] for route in timed(problem, tuple(plan))] == [860, 860, 860]


def test_a_break_that_only_the_waiting_made_due_goes():
    problem = monday((480, 1000), (900, 960), person=LUNCHING)
    assert retimed(problem, 490.0, 900.0, break_start=720.0) == ((860, 900), None)


def test_a_break_moves_to_the_leg_that_saves_waiting():
    problem = monday((480, 700), (480, 1000), (780, 780), (900, 900), person=LUNCHING)
    starts, pause = retimed(problem, 490.0, 530.0, 780.0, 900.0, break_start=720.0)
    assert score(problem, (Route(0, 0, 0, (0, 1, 2, 3), starts, pause),)).waiting == (80,)


@pytest.mark.parametrize(
    ("lengths", "starts", "pause", "expected"),
    [
        ((200, 200), (520.0, 730.0), 480.0, ((490, 730), 690)),
        ((20, 200, 200), (490.0, 550.0, 760.0), 510.0, ((490, 520, 760), 720)),
    ],
)
def test_a_break_splits_the_work_where_that_is_free(lengths, starts, pause, expected):
    person = replace(DAY_SHIFT, break_minutes=30.0, break_after_minutes=360.0, cost_per_hour=15.0)
    cares = [Care(f"k{i}", i, length, MONDAY) for i, length in enumerate(lengths)]
    assert retimed(line_problem(cares, [person]), *starts, break_start=pause) == expected


def test_no_break_becomes_due():
    """The second visit would save waiting on the other route, but only by missing lunch."""
    cares = [
        Care("early", 0, 30.0, MONDAY, 600, 600),
        Care("lift", 1, 30.0, MONDAY, 480, 1000, caregivers=2),
        Care("late", 2, 30.0, MONDAY, 900, 900),
    ]
    problem = line_problem(cares, [LUNCHING, replace(DAY_SHIFT, id="b", cost_per_hour=12.0)])
    plan = (Route(0, 0, 0, (0, 1), (600.0, 640.0)), Route(0, 1, 0, (1, 2), (640.0, 900.0)))
    after = timed(problem, plan)
    assert (after[0].starts, after[0].break_start) == ((600, 729), None)
    assert not violations(problem, after)


def test_a_pinned_start_stays():
    problem = replace(monday((480, 1000), (900, 960)), pins=(Pin(0, start=600.0),))
    assert retimed(problem, 600.0, 950.0) == (600, 900)


def replanned(problem, past, promises=None):
    baseline = Baseline((), promises or {}, {}, Prices(1.0, 1.0, 1.0, None))
    return replace(problem, past=past, baseline=baseline)


def test_the_past_stays_and_nothing_starts_before_the_moment_allows():
    past = Past(Moment(0, 600.0), (Route(0, 0, 0, (0,), (490.0,)),), {(0, 0): 30.0})
    problem = replanned(monday((480, 1000), (480, 1000), (480, 1000)), past)
    assert retimed(problem, 490.0, 700.0, 900.0) == (490, 610, 650)


def test_a_promised_time_stays_and_a_moved_visit_goes_near_its_own():
    promises = {(0, 0): Promise(490.0, frozenset({0}))}
    problem = replanned(monday((480, 1000), (900, 960)), None, promises)
    assert retimed(problem, 490.0, 900.0) == (490, 900)
    promises = {(0, 0): Promise(1050.0, frozenset({0}))}
    assert retimed(replanned(monday((480, 1000)), None, promises), 490.0) == (1000,)


def test_the_plan_stays_where_the_solver_fails(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: None)
    assert retimed(monday((480, 1000), (900, 960)), 490.0, 900.0) == (490, 900)
