"""The pay rules, on a day whose pay is worked out by hand."""

from dataclasses import replace

import pytest

from instances.io.storage.fingerprint import fingerprint
from instances.model.plan import Route
from instances.rules.score import score
from instances.timing import timed
from tests.instances.typed import only_fault, typed

STAFF = "caregiver_id,shift_start,cost_per_hour,{}\nann,07:00,60,{}"
FLEET = "vehicle_id,consumption,cost_per_km\ncar,5,0.5"
DAY = (Route(0, 0, 0, (0, 1), (480.0, 570.0)),)
"""10 km out, 30 of care, 10 on, 50 of waiting, 30 of care and 20 home. A km takes a minute."""


def week(folder, settings="", own=("name", "Ann"), **tables):
    tables |= {"caregivers": STAFF.format(*own), "vehicles": FLEET}
    return typed(folder, settings="key,value\nspeed_kmh,60\n" + settings, **tables).problem


@pytest.mark.parametrize(
    ("settings", "minutes", "km"),
    [
        ("", 150, 40),
        ("commute_paid,no", 120, 10),
        ("paid_wait_minutes,20", 120, 40),
        ("paid_wait_minutes,20\nlong_waits_unpaid,yes", 100, 40),
        ("paid_wait_minutes,50\nlong_waits_unpaid,yes", 150, 40),
        ("commute_paid,no\npaid_wait_minutes,0\nmin_shift_minutes,90", 90, 10),
    ],
)
def test_each_setting(tmp_path, settings, minutes, km):
    scored = score(week(tmp_path, settings), DAY)
    assert (scored.paid[0], scored.parts.money) == pytest.approx((minutes, minutes + km / 2))
    assert (scored.km, scored.workloads[0], scored.waiting[0]) == pytest.approx((40, 100, 50))


def test_a_caregivers_own_rule_overrides_the_setting(tmp_path):
    problem = week(tmp_path, "commute_paid,no", ("commute_paid", "yes"))
    assert score(problem, DAY).cost == pytest.approx(170)
    assert fingerprint(problem) == fingerprint(week(tmp_path))


def test_a_break_is_no_part_of_a_wait(tmp_path):
    problem = week(tmp_path, "paid_wait_minutes,30\nlong_waits_unpaid,yes", ("break_minutes", 25))
    assert score(problem, (DAY[0]._replace(break_start=520.0),)).paid[0] == pytest.approx(125)


@pytest.mark.parametrize(
    ("rows", "factor"),
    [
        ("Mon,,,,1.2\nMon-Fri,,07:00,ann,1.5\nTue,,,,3", 1.5),
        ("Mon,,07:30,,2", 1),  # the shift starts before that, though its route does not
        (",2027-03-01,,,2", 1),
        ("Mon,,,,0.8", 0.8),
    ],
)
def test_the_highest_rate_holds_and_the_guarantee_is_at_the_plain_wage(tmp_path, rows, factor):
    rates = "days,date,from,caregiver_id,factor\n" + rows
    problem = week(tmp_path, own=("guaranteed_weekly_minutes", 200), rates=rates)
    assert score(problem, DAY).parts.wages == pytest.approx(150 * factor + 50)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Mon,,,0", "column factor: '0' is too small"),
        ("Mon,,,-1", "column factor: '-1' is negative"),
        (",,,1.2", "is empty, and so is date"),
        ("Mon,2027-03-01,,1.2", "stands in place of days"),
        ("Mon,,zed,1.2", "'zed' is not a known caregiver"),
    ],
)
def test_a_bad_rate_is_named(tmp_path, row, fault):
    assert fault in only_fault(tmp_path, rates="days,date,caregiver_id,factor\n" + row)


CALLS = "care_id,patient_id,duration,days,earliest,latest\n" + "\n".join(
    ["a,p,30,Mon,08:00,08:00", "b,p,30,Mon,08:45,10:00", "c,p,30,Mon,09:40,09:40"]
)


def test_waits_are_gathered_and_none_is_stretched_to_dodge_pay(tmp_path):
    plan = (Route(0, 0, 0, (0, 1, 2), (480.0, 525.0, 580.0)),)
    problem = week(tmp_path, "paid_wait_minutes,20", cares=CALLS)
    assert timed(problem, plan)[0].starts == (480, 550, 580)
    short = replace(problem.cares[1], earliest=510.0)
    problem = week(tmp_path, "paid_wait_minutes,20\nlong_waits_unpaid,yes")
    problem = replace(problem, cares=(replace(short, latest=510.0), replace(short, earliest=555.0)))
    assert timed(problem, (Route(0, 0, 0, (0, 1), (510.0, 570.0)),))[0].starts == (510, 555)
