"""Shifts, prices and pins. Patients p0, p1, ... live 10, 20, ... minutes down one road."""

import json
from dataclasses import replace

import pytest

import ghhc_dist
from instances.model.plan import Route
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Hours, Pin
from tests.builders import line_problem
from tests.planning import replanned, rows, visits
from tests.results import result_of

WEEKDAYS = tuple(range(5))
MORNINGS, EVENINGS = Hours(WEEKDAYS, 420, 780, 0, 0), Hours(WEEKDAYS, 1020, 1320, 0, 0)
NIGHT = Hours((0,), 1320, 1860, 0, 0)
ANN, BOB = Caregiver("ann", hours=(MORNINGS, EVENINGS)), Caregiver("bob", hours=(MORNINGS,))
CALLS = [
    Care("up", 0, 30, earliest=480, latest=540),
    Care("bed", 0, 30, earliest=1200, latest=1260),
]


def at(name, start, duration=30, day=0, patient=0, **more):
    return Care(name, patient, duration, (day,), start, start, **more)


def run_of(cares, staff, *routes, **settings):
    return result_of(line_problem(cares, staff, **settings), tuple(routes))


def changes(result):
    return rows(result, "changes", "day", "care_id", "change", "new_caregiver_id")


@pytest.fixture(scope="module")
def split_week():
    calls = enumerate((480.0, 1200.0))
    routes = [Route(day, 0, 0, (n,), (start,), None, n) for n, start in calls for day in WEEKDAYS]
    return run_of(CALLS, [ANN, BOB], *sorted(routes, key=lambda route: route.duty))


def test_mornings_given_up_stay_the_first_shift_of_the_days_that_are_over(split_week, tmp_path):
    problem = line_problem(CALLS, [replace(ANN, hours=(EVENINGS,)), BOB])
    result = replanned(split_week, problem, "Wed 12:00")
    assert changes(result) == [(day, "up", "caregiver", "bob") for day in ("Thu", "Fri")]
    anns = [r[:3] for r in rows(result, "visits", "day", "care_id", "shift", "caregiver_id")]
    assert {("Wed", "up", 1), ("Wed", "bed", 2), ("Thu", "bed", 1)} <= set(anns)
    result.save(tmp_path / "run")
    stored = ghhc_dist.load_run(tmp_path / "run")
    assert ghhc_dist.check(stored.instance, stored).violations == ()
    assert changes(replanned(stored, problem, "Wed 13:00")) == []


def test_two_shifts_that_become_one_go_on_from_the_second(split_week):
    longer = replace(ANN, hours=(replace(MORNINGS, end=1320),))
    result = replanned(split_week, line_problem([*CALLS, at("new", 1260)], [longer]), "Mon 20:10")
    assert changes(result) == [("Mon", "new", "added", "ann")]


def test_someone_who_is_home_from_the_morning_can_go_out_again_and_work_the_evening(split_week):
    cares = [*CALLS, at("noon", 720), at("tea", 1080)]
    result = replanned(split_week, line_problem(cares, [ANN]), "Mon 10:00")
    assert changes(result) == [("Mon", care, "added", "ann") for care in ("noon", "tea")]


@pytest.mark.parametrize(("moment", "stays"), [("Tue 01:00", False), ("Tue 03:55", True)])
def test_last_nights_route_is_replanned_while_it_is_under_way(moment, stays):
    staff = [Caregiver(name, hours=(NIGHT,)) for name in ("ann", "bob")]
    cares = [at("settle", 1380), at("turn", 1680, patient=1)]
    run = run_of(cares, staff, Route(0, 0, 0, (0, 1), (1380.0, 1680.0)))
    urgent = at("fall", 1690, patient=0, priority=2, skills=frozenset("n"))
    staff[0] = replace(staff[0], skills=frozenset("n"))
    result = replanned(run, line_problem([*cares, urgent], staff), moment)
    assert visits(result)["Mon", "settle", "ann"] == 1380
    assert (("Mon", "turn", "ann") in visits(result)) == stays
    assert (("Mon", "fall", "ann") in visits(result)) != stays


def test_a_day_with_no_night_shift_is_over_at_midnight():
    anytime = Care("x", 0, 30, (1,))
    run = run_of([anytime], [Caregiver("ann")], Route(1, 0, 0, (0,), (600.0,)))
    problem = line_problem([anytime, Care("y", 0, 30, (0,))], [Caregiver("ann")])
    assert rows(replanned(run, problem, "Tue 00:30"), "unserved", "reason") == [("missed",)]


@pytest.mark.parametrize(
    ("limit", "new"),
    [
        ({"min_rest_minutes": 660}, at("new", 440, day=1)),
        ({"max_span_minutes": 780}, at("new", 1260)),
        ({"max_daily_minutes": 120}, at("new", 1260)),
        ({"max_days": 1}, at("new", 600, day=1)),
    ],
    ids=str,
)
@pytest.mark.parametrize("moment", ["Mon 20:10", "Mon 20:35"])
def test_limits_count_from_the_past(limit, new, moment):
    cares = [at("up", 480), at("bed", 1200)]
    routes = Route(0, 0, 0, (0,), (480.0,)), Route(0, 0, 0, (1,), (1200.0,), None, 1)
    run = run_of(cares, [ANN], *routes)
    for person, unserved in ((ANN, 0), (replace(ANN, **limit), 1)):
        result = replanned(run, line_problem([*cares, new], [person]), moment, generations=1)
        assert result.unserved.num_rows == unserved


def test_a_break_falls_due_by_the_hours_already_out():
    person = Caregiver("ann", break_minutes=30, break_after_minutes=240)
    run = run_of([at("x", 490, 200)], [person], Route(0, 0, 0, (0,), (490.0,)))
    cares = [at("x", 490, 200), Care("y", 0, 60, (0,), 690, 800)]
    result = replanned(run, line_problem(cares, [person]), "Mon 11:00")
    assert rows(result, "breaks", "start") == [(690,)]
    assert visits(result)["Mon", "y", "ann"] == 720


@pytest.mark.parametrize(("guaranteed", "who"), [(600, "ann"), (200, "bob")])
def test_guaranteed_time_is_free_only_as_far_as_the_past_left_it(guaranteed, who):
    staff = [
        Caregiver("ann", cost_per_hour=20, guaranteed_weekly_minutes=guaranteed),
        Caregiver("bob", cost_per_hour=10),
    ]
    run = run_of([at("x", 490, 200)], staff, Route(0, 0, 0, (0,), (490.0,)))
    cares = [at("x", 490, 200), at("y", 600, 120, day=1, patient=1)]
    assert changes(replanned(run, line_problem(cares, staff), "Tue")) == [
        ("Tue", "y", "added", who)
    ]


def test_prices_of_change_follow_the_unit_of_the_cost(split_week):
    def prices(problem, **flags):
        result = replanned(split_week, problem, generations=1, allow_extra_face=True, **flags)
        return list(json.loads(result.run["options"][0].as_py())["replan"]["prices"].values())

    car, staff = replace(DEFAULT_VEHICLE, cost_per_km=30.0), [replace(ANN, cost_per_hour=1200)]
    assert prices(line_problem(CALLS, [ANN])) == [10, 50, 25, 500]
    assert prices(line_problem(CALLS, staff, vehicles=[car])) == [500, 2500, 1200, 25000]
    assert prices(line_problem(CALLS, staff, vehicles=[car]), time_price=3)[0] == 3


def test_days_that_are_over_count_towards_the_chosen_ones():
    bath = Care("bath", 0, 30, earliest=600, latest=600, times_per_week=2, min_days_apart=2)
    routes = [Route(day, 0, 0, (0,), (600.0,)) for day in (1, 3)]
    run = run_of([bath], [Caregiver("ann")], *routes)
    result = replanned(run, line_problem([bath], [Caregiver("ann", days=(1, 2, 4))]), "Wed")
    assert [day for day, _, _ in visits(result)] == ["Tue", "Fri"]
    assert changes(result) == [("Thu", "bath", "cancelled", None), ("Fri", "bath", "added", "ann")]
    assert "given on other days" in result.changes["message"][0].as_py()
    short = replanned(run, line_problem([bath], [Caregiver("ann", days=(1, 2))]), "Wed")
    ((reason,),) = rows(short, "unserved", "reason")
    assert reason != "missed"
    assert [day for day, _, _ in visits(short)] == ["Tue"]


def test_a_small_saving_moves_no_chosen_day_and_calls_off_no_optional_visit():
    cares = [Care("bath", 0, 30, times_per_week=1), Care("chat", 0, 30, (1,), unserved_cost=5)]
    routes = Route(0, 0, 0, (0,), (600.0,)), Route(1, 0, 0, (1,), (600.0,))
    run = run_of(cares, [Caregiver("ann")], *routes)
    assert changes(replanned(run, run.instance.problem)) == []
    free = replanned(run, run.instance.problem, caregiver_price=0, time_price=0)
    assert rows(free, "front", "distance_km") == [(20,)]


@pytest.mark.parametrize(("window", "start"), [((480, 720), 510), ((660, 720), 660)])
def test_past_starts_hold_the_spread_unless_the_window_has_left_them(window, start):
    care = Care("x", 0, 30, (0, 1), 480, 720, max_time_spread=30)
    run = run_of([care], [ANN], *(Route(day, 0, 0, (0,), (480.0,)) for day in (0, 1)))
    care = replace(care, earliest=window[0], latest=window[1])
    for opens, expected in ((500, start), (560, 660 if start == 660 else None)):
        later = replace(ANN, hours=(replace(MORNINGS, start=opens),))
        result = replanned(run, line_problem([care], [later]), "Tue", generations=1)
        assert visits(result).get(("Tue", "x", "ann")) == expected


def test_a_follow_up_needs_its_first_care_made_and_not_missed():
    first = Care("insulin", 0, 10, (0,), 480, 500)
    check = Care("check", 0, 10, (0,), after=0, min_gap=120, only_after=True)
    other = Route(0, 1, 0, (1,), (480.0,))
    cares, staff = (
        [first, at("other", 480, patient=1)],
        [Caregiver(n) for n in ("ann", "bob", "cat")],
    )
    for routes, served in (([Route(0, 0, 0, (0,), (480.0,)), other], 3), ([other], 1)):
        run = run_of(cares, staff, *routes)
        result = replanned(run, line_problem([*cares, check], staff), "Mon 09:00", generations=1)
        assert len(visits(result)) == served


def test_a_partner_that_is_still_to_come_goes_to_someone_else():
    cares = [Care("x", 0, 30, (0,), 480, 720), Care("y", 0, 30, (0,), 480, 720, partner=0)]
    staff = [Caregiver("ann"), Caregiver("bob")]
    run = run_of(cares, staff, Route(0, 0, 0, (0,), (480.0,)), Route(0, 1, 0, (1,), (660.0,)))
    result = replanned(run, line_problem(cares, [staff[0], Caregiver("cat")]), "Mon 08:10")
    assert changes(result) == [("Mon", "y", "caregiver", "cat")]


def test_a_new_pin_holds_from_the_moment_on(split_week):
    problem = replace(split_week.instance.problem, pins=(Pin(0, (), 1, 525.0),))
    result = replanned(split_week, problem, "Wed 12:00")
    assert changes(result) == [(day, "up", "caregiver_and_time", "bob") for day in ("Thu", "Fri")]
    assert visits(result)["Fri", "up", "bob"] == 525


def test_a_start_after_the_moment_is_on_the_step():
    care = Care("x", 0, 30, (0,), 600, 660)
    run = run_of([care], [Caregiver("ann")], Route(0, 0, 0, (0,), (600.0,)))
    problem = line_problem([care], [Caregiver("bob")], start_step_minutes=15)
    assert rows(replanned(run, problem, "Mon 09:52"), "changes", "new_start") == [(615,)]


def test_a_promised_visit_is_not_given_up_for_a_nearer_one_that_was_never_planned():
    cares = [at("far", 600, patient=2), at("near", 600)]
    run = run_of(cares, [ANN], Route(0, 0, 0, (0,), (600.0,)))
    assert changes(replanned(run, run.instance.problem)) == []
    free = replanned(run, run.instance.problem, caregiver_price=0, time_price=0, stranger_price=0)
    assert list(visits(free)) == [("Mon", "near", "ann")]
