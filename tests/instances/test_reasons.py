from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from instances.diagnosis.proofs import Proofs
from instances.diagnosis.reasons import (
    certainly_unserved,
    conflicting_cares,
    explain_unserved,
    impossible_cares,
)
from instances.model.plan import Route
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Patient
from instances.model.travel import TravelTable
from instances.rules.score import score
from tests.builders import line_problem, random_plan, random_problem

SMALL_CAR = (replace(DEFAULT_VEHICLE, capacity=10.0),)
ANN, BOB = Caregiver("ann"), Caregiver("bob")


def care(name="wash", patient=0, duration=30.0, **fields):
    return Care(name, patient, duration, **{"days": (0,)} | fields)


@pytest.mark.parametrize(
    ("need", "staff", "reason", "words"),
    [
        (care(skills=frozenset({"nursing"})), [ANN], "nobody_qualified", "has nursing"),
        (care(days=(6,)), [ANN], "nobody_on_duty", "(ann) works on Sun"),
        (care(caregivers=2), [ANN], "too_few_caregivers", "only ann"),
        (care(latest=9.0), [ANN], "window_unreachable", "before 00:10"),
        (care(earliest=61.0), [replace(ANN, shift_end=100.0)], "window_unreachable", "be back"),
        (
            care(caregivers=2),
            [replace(ANN, shift_end=100.0), replace(BOB, shift_start=100.0)],
            "window_unreachable",
            "no group of 2",
        ),
        (care(duration=461.0), [ANN], "too_long", "481 minutes"),
        (care(demand=11.0), [ANN], "too_heavy", "demand of 11"),
        (care(caregivers=3), [ANN, BOB, Caregiver("cy")], "continuity_forbids", "may see 2"),
        (care(caregivers=2), [ANN, replace(BOB, team="b")], "continuity_forbids", "one team"),
    ],
)
def test_impossible(need, staff, reason, words):
    problem = line_problem([need], staff, vehicles=SMALL_CAR)
    (found,) = impossible_cares(problem)
    assert (found.reason, found.impossible) == (reason, True)
    assert words in found.detail
    assert explain_unserved(problem, ()) == [found]


def test_exclusion_is_named():
    patient = Patient("p", excluded_caregivers=frozenset({0}))
    (found,) = impossible_cares(line_problem([care()], [ANN], [patient]))
    assert "(ann) are excluded by the patient." in found.detail


def test_what_only_just_fits_is_possible():
    assert not impossible_cares(line_problem([care(duration=460.0, latest=10.0)], [ANN]))
    assert not impossible_cares(line_problem([care(latest=1.0)], [ANN], lateness_weight=1.0))


@pytest.mark.parametrize(("latest", "impossible"), [(40.0, False), (39.0, True)])
def test_a_shorter_way_by_another_patient_counts(latest, impossible):
    legs = np.array([[0.0, 5, 100], [5, 0, 5], [5, 5, 0]])
    problem = line_problem([care(), care("far", 1, latest=latest)], [ANN])
    assert bool(impossible_cares(replace(problem, travel=TravelTable(legs, legs)))) == impossible


@pytest.mark.parametrize(
    ("second", "staff", "words"),
    [
        (care("b", after=0, latest=120.0), [ANN], "gap"),
        (care("b", earliest=110.0, latest=120.0), [ANN, BOB], "overlap"),
    ],
)
def test_conflicts(second, staff, words):
    problem = line_problem([care(earliest=100.0, latest=100.0), second], staff)
    (found,) = conflicting_cares(problem)
    assert words in found.detail
    assert not found.impossible and not impossible_cares(problem)
    assert explain_unserved(problem, (Route(0, 0, 0, (0,), (100.0,)),)) == [found]


@pytest.mark.parametrize(
    ("second", "staff", "reason"),
    [
        (care("b", 1), [ANN], "not_found"),
        (care("b", 1, duration=430.0), [ANN], "shifts_full"),
        (care("b", 1, earliest=100.0, latest=110.0), [ANN], "shifts_full"),
        (care("b", 1, demand=6.0), [ANN], "vehicles_full"),
        (care("b", days=(1,)), [replace(ANN, days=(0,)), BOB], "continuity_full"),
    ],
)
def test_what_a_plan_has_no_room_for(second, staff, reason):
    cares = [care(demand=6.0), second]
    problem = line_problem(cares, staff, vehicles=SMALL_CAR, max_caregivers_per_patient=1)
    (found,) = explain_unserved(problem, (Route(0, 0, 0, (0,), (100.0,)),))
    assert (found.reason, found.impossible) == (reason, False)


def test_nothing_that_a_valid_plan_serves_is_called_impossible():
    proven = 0
    for seed in range(60):
        problem = random_problem(seed, rich=seed % 3 > 0)
        plan = random_plan(problem, seed)
        explained = explain_unserved(problem, plan)
        assert tuple(found[:2] for found in explained) == score(problem, plan).unserved
        served = {(route.day, care) for route in plan for care in route.cares}
        assert not served & {found[:2] for found in impossible_cares(problem)}
        certain = [found.care for found in certainly_unserved(Proofs(problem))]
        required = [care for care in certain if problem.cares[care].unserved_cost is None]
        proven += len(required)
        assert (
            Counter(required)
            <= Counter(f.care for f in explained if f.impossible)
            <= Counter(certain)
        )
    assert proven >= 60
