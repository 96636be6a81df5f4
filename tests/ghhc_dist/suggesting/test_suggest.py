"""Patients p0, p1, ... live 10, 20, ... minutes down one road from the office."""

from dataclasses import replace

import pytest

import ghhc_dist
from instances.model.plan import Route
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Hours, Patient, Pin
from tests.builders import line_problem
from tests.ghhc_dist.suggesting.taking import of, offers, promised, with_pins
from tests.planning import replanned, visits
from tests.results import result_of

WEEK = tuple(range(7))
ANN, BOB, CAT = (Caregiver(name, shift_start=420, shift_end=1200) for name in ("ann", "bob", "cat"))
USUAL = Care("usual", 1, 60, earliest=600, latest=660)
ANNS_WEEK = tuple(Route(day, 0, 0, (0,), (600.0,)) for day in range(5))


def asked(cares, staff=(ANN, BOB), flags=None, usual=USUAL, **more):
    run = result_of(line_problem([usual], staff, **more), ANNS_WEEK)
    problem = line_problem([usual, *cares], staff, **more)
    return ghhc_dist.suggest(run, ghhc_dist.Instance(problem), **flags or {}), run, problem


def summary(found, *columns):
    return [tuple(row[column] for column in columns) for row in found.options.to_pylist()]


def reasons(found):
    return [(row["day"], row["reason"]) for row in found.unserved.to_pylist()]


def test_options_differ_in_time_or_people_and_the_cheapest_is_first():
    found, *_ = asked([Care("new", 0, 30, earliest=560, latest=680)], flags={"options": 4})
    options = summary(found, "option", "days", "time", "caregivers", "added_cost", "moved_visits")
    assert [option[3:] for option in options] == [
        ("ann", 0, 0),
        ("ann", 0, 0),
        ("ann", 0, 5),
        ("bob", 100, 0),
    ]
    assert {option[2] for option in options[:2]} == {"09:20", "11:10"}
    assert found.pins_csv("p0", 4).splitlines() == [
        "care_id,days,caregiver_id,start",
        f"new,Mon-Fri,bob,{options[3][2]}",
    ]
    assert (found.cost_unit, found.unserved.num_rows) == ("km", 0)


def test_another_visit_moves_no_more_than_it_must_and_is_named():
    found, *_ = asked([Care("new", 0, 30, (2,), 580, 580)], [ANN])
    (move,) = found.moves.to_pylist()
    assert (move["day"], move["moved_care_id"], move["caregiver_id"]) == ("Wed", "usual", "ann")
    assert (move["old_start"], move["new_start"]) == (600, 620)


def test_a_visit_does_not_move_past_its_spread_or_off_its_pin():
    new = Care("new", 0, 30, (2,), 580, 580)
    steady, *_ = asked([new], [ANN], usual=replace(USUAL, max_time_spread=15))
    _, run, problem = asked([new], [ANN])
    pinned = ghhc_dist.Instance(replace(problem, pins=(Pin(0, (), None, 600.0),)))
    for found in (steady, ghhc_dist.suggest(run, pinned)):
        assert (offers(found), reasons(found)) == ([], [("Wed", "shifts_full")])


def test_added_cost_is_paid_time_and_driving():
    staff = [replace(ANN, cost_per_hour=12.0, cost_per_shift=5.0, days=WEEK)]
    fleet = [replace(DEFAULT_VEHICLE, cost_per_km=0.5)]
    found, *_ = asked([Care("new", 0, 30, (4, 5), 540, 720)], staff, {"options": 1}, vehicles=fleet)
    on_the_way, alone = 30 * 0.2, 5 + 50 * 0.2 + 20 * 0.5
    assert summary(found, "added_cost", "added_km") == [(pytest.approx(on_the_way + alone), 20)]
    assert found.cost_unit == "money"


def test_a_clients_calls_share_their_few_faces_and_do_not_overlap():
    """Each call by itself is cheapest with another person; only Cat can give all three."""
    early, late = replace(ANN, shift_end=800), replace(BOB, shift_start=900)
    cares = [
        Care("wash", 0, 45, earliest=540, latest=600),
        Care("breakfast", 0, 30, earliest=540, latest=600),
        Care("tea", 0, 30, earliest=1000, latest=1020),
    ]
    found, *_ = asked(cares, [early, late, CAT], max_caregivers_per_patient=1)
    assert offers(found)
    for offer in offers(found):
        starts = {care: start for (_, care, _), start in promised(found, *offer).items()}
        assert {who for _, _, who in promised(found, *offer)} == {"cat"}
        assert not -45 < starts["wash"] - starts["breakfast"] < 30
    assert found.unserved.num_rows == 0


def test_it_names_the_number_of_faces_that_would_do():
    staff = [ANN, replace(BOB, days=(5,)), replace(CAT, days=(6,))]
    found, *_ = asked([Care("new", 0, 30, WEEK, 540, 720)], staff, {"options": 1})
    (row,) = found.unserved.to_pylist()
    assert "Set their max_caregivers to 3" in row["detail"]
    assert len(promised(found, "p0", 1)) == 6


def test_a_care_that_nobody_may_give_has_its_reason():
    found, *_ = asked([Care("new", 0, 30, (0,), skills=frozenset({"stoma"}))])
    assert (offers(found), reasons(found)) == ([], [("Mon", "nobody_qualified")])


def test_days_are_chosen_apart_and_options_offer_others():
    care = Care("bath", 0, 30, earliest=560, latest=560, times_per_week=2, min_days_apart=3)
    days = summary(asked([care], [ANN])[0], "days")
    assert 2 <= len(days) == len(set(days))
    assert set(days) <= {("Mon;Thu",), ("Mon;Fri",), ("Tue;Fri",)}


def test_only_the_rest_of_the_week_is_offered():
    found, *_ = asked([Care("new", 0, 30, earliest=540, latest=720)], flags={"moment": "Wed 10:30"})
    assert summary(found, "days")[0] == ("Wed-Fri",)
    assert promised(found, "p0", 1)["Wed", "new", "ann"] >= 670
    assert set(reasons(found)) == {("Mon", "missed"), ("Tue", "missed")}


def test_a_late_call_goes_to_someone_who_can_still_rest():
    rows = Hours(WEEK, 420, 720, 0, 0), Hours(WEEK, 1200, 1560, 0, 0)
    staff = [replace(ANN, hours=rows, min_rest_minutes=660), replace(BOB, hours=rows[1:])]
    found, *_ = asked([Care("bed", 0, 30, (0,), 1470, 1500)], staff)
    assert set(summary(found, "caregivers")) == {("bob",)}
    assert of(found, "pins", "p0", 1)[0]["start"] == "24:30"


def test_nobody_is_offered_a_day_too_many():
    staff = [replace(ANN, days=WEEK, max_days=6), replace(BOB, days=(5,))]
    found, *_ = asked([Care("new", 0, 30, WEEK, 560, 560)], staff, {"options": 1})
    weekend = [(day, who) for day, _, who in promised(found, "p0", 1) if day[0] == "S"]
    assert sorted(weekend) == [("Sat", "bob"), ("Sun", "ann")]


def test_a_lift_for_two_and_its_follow_up_are_taken_as_printed():
    cares = [
        Care("lift", 0, 30, earliest=540, latest=720, caregivers=2),
        Care("look-in", 0, 10, after=1, min_gap=60, max_gap=90, only_after=True),
    ]
    found, run, problem = asked(cares)
    taken = promised(found, "p0", 1)
    assert len(taken) == 15
    result = replanned(run, with_pins(problem, taken), generations=1)
    assert taken.items() <= visits(result).items()


def test_one_patient_can_be_asked_about():
    patients = [Patient(name) for name in ("p0", "p1", "p2")]
    cares = [Care("x", 0, 30), Care("y", 2, 30)]
    found, run, problem = asked(cares, flags={"patients": ["p2"]}, patients=patients)
    assert {patient for patient, _ in offers(found)} == {"p2"}
    assert all(480 <= start <= 1080 for start in promised(found, "p2", 1).values())
    with pytest.raises(ghhc_dist.OptionError, match="no patient 'p9'"):
        ghhc_dist.suggest(run, ghhc_dist.Instance(problem), patients=["p9"])


def test_room_that_is_pinned_to_another_new_client_is_not_offered():
    cares = [Care("x", 0, 60, (0,), 780, 780), Care("y", 2, 60, (0,), 780, 780)]
    found, run, problem = asked(cares, flags={"options": 1})
    assert summary(found, "caregivers") == [("ann",), ("ann",)]
    agreed = ghhc_dist.Instance(with_pins(problem, promised(found, "p2", 1)))
    assert summary(ghhc_dist.suggest(run, agreed, patients=["p0"]), "caregivers") == [("bob",)]


def test_an_option_says_whom_it_calls_in_and_whose_shift_has_one_call():
    found, *_ = asked([Care("new", 0, 30, (2,), 700, 700)], flags={"options": 2})
    assert summary(found, "caregivers", "days_off_worked", "one_call_shifts") == [
        ("ann", "", ""),
        ("bob", "bob Wed", "bob Wed"),
    ]


@pytest.mark.parametrize(
    ("rules", "best"),
    [
        ({}, ("bob", 70)),
        ({"min_shift_minutes": 240}, ("ann", 70)),
        ({"paid_wait_minutes": 10}, ("ann", 40)),
        ({"commute_paid": False}, ("bob", 30)),
    ],
)
def test_the_first_option_is_the_cheapest_under_the_pay_rules(rules, best):
    staff = [replace(person, cost_per_hour=60) for person in (ANN, BOB)]
    found, *_ = asked([Care("new", 0, 30, (2,), 850, 850)], staff, {"options": 1}, **rules)
    assert summary(found, "caregivers", "added_cost") == [best]
