"""What diagnosis claims, against brute force and on cases worked out by hand."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from instances.diagnosis.faces import Faces
from instances.diagnosis.proofs import Proofs
from instances.diagnosis.reasons import certainly_unserved, explain_unserved, impossible_cares
from instances.diagnosis.shortages import shortages
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Depot, Hours, Pin
from instances.model.travel import TravelTable
from instances.rules.score import unserved_tasks
from tests.brute_force import solved_by_force
from tests.builders import line_problem

WEEK = tuple(range(7))
ANN, BOB = Caregiver("ann"), Caregiver("bob")
LUNCH = {"break_minutes": 30, "break_earliest": 720, "break_latest": 780}


def care(name="wash", at=None, duration=30.0, patient=0, **fields):
    window = {} if at is None else {"earliest": at, "latest": at}
    return Care(name, patient, duration, **{"days": (0,)} | window | fields)


def working(*spans, days=(0,), end_depot=0, **fields):
    return Caregiver("ann", hours=tuple(Hours(days, *s, 0, end_depot) for s in spans), **fields)


def served_by(plan):
    return {(route.day, care) for route in plan for care in route.cares}


def visits_of(plan):
    return {(r.duty, *stop) for r in plan for stop in zip(r.cares, r.starts, strict=True)}


def test_no_valid_plan_refutes_a_proof():
    proven = 0
    for seed in range(60):
        problem, plans = solved_by_force(seed, priced=seed % 2 == 1)
        impossible = {found[:2] for found in impossible_cares(problem)}
        assert not impossible & set().union(*map(served_by, plans))

        proofs = Proofs(problem)
        short = (
            sum(not problem.is_optional(care, day) for day, care in unserved_tasks(problem, plan))
            for plan in plans
        )
        certain = [f for f in certainly_unserved(proofs) if not problem.is_optional(f.care, f.day)]
        assert min(short) >= len(certain) + bool(shortages(proofs)), seed
        proven += bool(impossible or shortages(proofs))
    assert proven >= 15


def test_a_longer_search_is_advised_only_where_a_plan_serves_more():
    advised = 0
    for seed in range(60):
        problem, plans = solved_by_force(seed, priced=seed % 2 == 1)
        for plan in plans[:: 1 + len(plans) // 4]:
            for found in explain_unserved(problem, plan):
                if "longer" in found.detail:
                    advised += 1
                    fuller = (other for other in plans if visits_of(plan) < visits_of(other))
                    assert any(
                        found.care in dict(map(reversed, served_by(p) - served_by(plan)))
                        for p in fuller
                    )
    assert advised >= 100


@pytest.mark.parametrize(
    ("need", "person", "settings", "reason", "words"),
    [
        (care(at=700), working((400, 660), (900, 1200)), {}, "window_unreachable", "be back"),
        (care(at=120, days=(1,)), working((1320, 1800)), {}, "nobody_on_duty", "as Mon 26:00"),
        (
            care(at=120, days=(1,)),
            working((1320, 1800), days=(0, 1)),
            {},
            "window_unreachable",
            "as Mon 26:00",
        ),
        (care(at=1560), working((60, 600), days=(0, 1)), {}, "window_unreachable", "as Tue 02:00"),
        (care(duration=101), replace(ANN, max_span_minutes=120), {}, "too_long", "121 minutes"),
        (care(at=715, duration=70), replace(ANN, **LUNCH), {}, "covers_break", "(ann)"),
        (care(at=425), ANN, {"start_step_minutes": 10}, "window_unreachable", "multiple of 10"),
        (care(at=425), ANN, {"finish_in_window": True}, "window_unreachable", "must end within"),
        (
            care(earliest=100, latest=900, windows=((100, 200), (800, 900))),
            working((300, 700)),
            {},
            "window_unreachable",
            "from 01:40 to 03:20 or from 13:20 to 15:00",
        ),
    ],
)
def test_impossible_by_itself(need, person, settings, reason, words):
    (found,) = impossible_cares(line_problem([need], [person], **settings))
    assert found.reason == reason and words in found.detail


@pytest.mark.parametrize(
    ("need", "person", "settings"),
    [
        (care(at=1000), working((400, 660), (900, 1200)), {}),
        (care(at=680), working((400, 660), max_overtime_minutes=60), {}),
        (care(at=715, duration=65), replace(ANN, **LUNCH), {}),
        (care(at=731, duration=70), replace(ANN, **LUNCH), {}),
        (care(at=715, duration=70), replace(ANN, **LUNCH), {"missed_break_cost": 1}),
        (care(at=715, duration=70), replace(ANN, **LUNCH, break_after_minutes=360), {}),
    ],
)
def test_what_only_just_fits(need, person, settings):
    assert not impossible_cares(line_problem([need], [person], **settings))


@pytest.mark.parametrize(
    ("speed", "latest", "fits"), [(2, 5, True), (0.5, 20, True), (0.5, 19, False)]
)
def test_a_vehicles_speed_counts(speed, latest, fits):
    fleet = [replace(DEFAULT_VEHICLE, speed_factor=speed)]
    assert (not impossible_cares(line_problem([care(latest=latest)], [ANN], None, fleet))) == fits


@pytest.mark.parametrize("depots", [2, 20])
@pytest.mark.parametrize(("end", "fits"), [(80, True), (79, False)])
def test_the_quickest_way_to_another_end_depot_counts(depots, end, fits):
    legs = np.full((depots + 2,) * 2, 500.0)
    legs[0, -2] = legs[-2, -1] = legs[-1, 1] = 5.0
    problem = replace(
        line_problem(
            [care(), care("tea", patient=1, duration=35)], [working((0, end), end_depot=1)]
        ),
        depots=tuple(Depot(f"d{number}") for number in range(depots)),
        travel=TravelTable(legs, legs),
    )
    assert len(impossible_cares(problem)) == (0 if fits else 2)


def test_a_pin_that_cannot_be_kept_is_named():
    problem = line_problem([care()], [working((400, 600)), BOB])
    (found,) = impossible_cares(replace(problem, pins=(Pin(0, (), 0, 700),)))
    assert found.reason == "pin_unreachable" and "(ann at 11:40)" in found.detail


@pytest.mark.parametrize(
    ("link", "reasons"),
    [
        ({"with_care": 0}, ["linked_impossible"]),
        ({"partner": 0}, ["linked_impossible"]),
        ({"after": 0, "only_after": True}, ["linked_impossible"]),
        ({"after": 0}, []),
    ],
)
def test_what_needs_an_impossible_care_is_impossible(link, reasons):
    cares = [care("insulin", skill_level=2), care("check", **link)]
    found = impossible_cares(line_problem(cares, [ANN, BOB]))
    assert [entry.reason for entry in found] == ["nobody_qualified", *reasons]


@pytest.mark.parametrize(
    ("at", "staff", "words"), [(100, [ANN], "only ann"), (200, [ANN, BOB], "do not meet")]
)
def test_a_pair_that_cannot_start_together_is_impossible_whole(at, staff, words):
    found = impossible_cares(line_problem([care(at=100), care("b", at, with_care=0)], staff))
    assert [words in entry.detail for entry in found] == [True, True]


@pytest.mark.parametrize(("times", "short"), [(2, 0), (3, 1)])
def test_of_days_to_choose_from_only_a_shortfall_is_certain(times, short):
    problem = line_problem(
        [care(days=(0, 1, 2, 5, 6), times_per_week=times)], [replace(ANN, days=(5, 6))]
    )
    assert [found.day for found in impossible_cares(problem)] == [0, 1, 2]
    assert len(certainly_unserved(Proofs(problem))) == short
    explained = explain_unserved(problem, ())
    assert (len(explained), sum(found.impossible for found in explained)) == (times, short)


def staff_of(size, **fields):
    return [Caregiver(f"k{number}", **{"days": WEEK} | fields) for number in range(size)]


MORNING, BEDTIME = care("am", 420, days=WEEK), care("pm", 1320, days=WEEK)


@pytest.mark.parametrize(
    ("cares", "staff", "least"),
    [
        ([MORNING, BEDTIME], staff_of(3), None),
        ([MORNING], staff_of(5, max_days=3), 3),
        ([MORNING], staff_of(2, max_days=3), inf),
        ([MORNING, BEDTIME], staff_of(3, min_rest_minutes=660), 2),
        ([MORNING, BEDTIME], staff_of(3, max_span_minutes=780), 2),
        ([MORNING, BEDTIME], staff_of(6, max_span_minutes=780, max_days=5), 3),
        (
            [replace(MORNING, caregivers=2)],
            staff_of(2, days=WEEK[:5]) + staff_of(2, days=(5, 6)),
            4,
        ),
        ([replace(MORNING, unserved_cost=5.0)], staff_of(5, max_days=3), None),
    ],
)
def test_the_least_number_of_faces(cares, staff, least):
    problem = line_problem(cares, staff, max_caregivers_per_patient=cares[0].caregivers)
    assert Faces(Proofs(problem)).needed_beyond_limit(0) == least


def test_more_care_at_once_than_caregivers_is_proven():
    cares = [care(f"c{patient}", 480, 60, patient) for patient in range(3)]
    (line,) = shortages(Proofs(line_problem(cares, [ANN, BOB])))
    assert "Mon: from 08:00 to 09:00 there are 180 minutes of care, and the shifts hold 120" in line
    assert not shortages(Proofs(line_problem(cares[:2], [ANN, BOB])))


def test_more_care_than_weekly_minutes_is_proven():
    problem = line_problem([care(days=WEEK)], staff_of(1, max_weekly_minutes=200))
    (line,) = shortages(Proofs(problem))
    assert "210 minutes of care" in line and "allow 200" in line
