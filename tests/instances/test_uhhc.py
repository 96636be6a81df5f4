import json
import random
from math import inf

import pytest

import ghhc_dist
from ghhc_dist.checker import violations
from ghhc_dist.exports.uhhc import solution_of
from instances.errors import InputError
from instances.io.formats.solutions import read_solution
from instances.rules.score import score
from tests.instances.test_formats import hhcrsp, read

WEIGHTS = {
    "travel_time": 2,
    "total_tardiness": 3,
    "highest_tardiness": 5,
    "total_waiting_time": 7,
    "total_extra_time": 11,
    "max_idle_time": 13,
    "caregiver_preferences": 17,
    "optional_patients": 190,
    "missed_lunch_break": 23,
}


def span(start, end):
    return {"start": start, "end": end}


def uhhc(**weights):
    """Every leg takes ten minutes, but those to the second depot take twenty."""
    both = [{"service": "wash"}, {"service": "feed", "duration": 20}]
    patients = [
        {"time_windows": [span(0, 30), span(30, 60)], "preferred_caregivers": ["c2"]},
        {"time_windows": [span(100, 300)], "required_services": both}
        | {"synchronization": {"type": "sequential", "distance": {"min": 10, "max": 40}}},
        {"time_windows": [span(0, 300)], "required_services": both, "optional": True}
        | {"synchronization": {"type": "independent"}},
    ]
    person = {"abilities": ["wash", "feed"], "departing_point": "d", "arrival_point": "d"}
    return {
        "metadata": {"time_window_met": "at_service_end", "cost_components": WEIGHTS | weights},
        "distances": [[(i != j) * (20 if j == 1 else 10) for j in range(5)] for i in range(5)],
        "terminal_points": [{"id": "d"}, {"id": "e"}],
        "services": [{"id": name, "default_duration": 30} for name in ("wash", "feed")],
        "patients": [
            {"id": f"p{n}", "distance_matrix_index": n + 2, "required_services": both[:1]} | patient
            for n, patient in enumerate(patients)
        ],
        "caregivers": [
            person | {"id": "c1", "working_shift": span(0, 150), "lunch_break": True},
            person | {"id": "c2", "working_shift": span(50, 200), "arrival_point": "e"},
            person | {"id": "c3", "working_shift": span(0, 60), "lunch_break": True},
        ],
        "lunch_breaks": {"start": 60, "end": 120, "min_duration": 30},
    }


def stop(patient, service, start, end):
    return {"patient": patient, "service": service, "arrival_time": start, "departure_time": end}


def solution(lunch_at="p1"):
    lunch = {"patient": lunch_at, "service": "lunch_break", "start_time": 85, "end_time": 115}
    first = [stop("p0", "wash", 35, 65), stop("p1", "wash", 120, 150), lunch]
    return {
        "routes": [
            {"caregiver_id": "c1", "locations": first},
            {"caregiver_id": "c2", "locations": [stop("p1", "feed", 130, 150)]},
            {"caregiver_id": "c3"},
        ]
    }


# 60 minutes of driving; p0 ends 5 late; c1 waits 15 and is back 10 late; c2 is idle for 100;
# p0 prefers c2; p2 is left out; c3 has no lunch.
COST = 2 * 60 + (3 + 5) * 5 + 7 * 15 + 11 * 10 + 13 * 100 + 17 + 190 + 23


def test_a_solution_costs_what_the_benchmark_says(tmp_path):
    problem = read(tmp_path, "day.json", uhhc())
    plan, misstated = read_solution(problem, "plan.json", json.dumps(solution()))
    assert (misstated, violations(problem, plan)) == ([], [])
    assert score(problem, plan).cost == pytest.approx(COST)


def test_the_terms_become_columns_and_settings(tmp_path):
    problem = read(tmp_path, "day.json", uhhc())
    assert problem.windows(0, 0) == ((0, 0), (30, 30))
    assert [care.unserved_cost for care in problem.cares] == [None, None, None, 95, 95]
    assert problem.partners == {1: 2, 2: 1, 3: 4, 4: 3}
    assert (problem.cares[2].min_gap, problem.cares[2].max_gap) == (-20, 10)
    assert (problem.caregivers[0].break_earliest, problem.caregivers[0].break_latest) == (60, 90)
    assert [(shift.end_depot, shift.overtime) for shift in problem.shifts[:2]] == [
        (0, inf),
        (1, inf),
    ]
    assert problem.settings.start_step_minutes == 1


def test_hard_components_become_rules(tmp_path):
    names = "highest_tardiness total_extra_time caregiver_preferences optional_patients"
    problem = read(tmp_path, "day.json", uhhc(**dict.fromkeys(names.split(), "HARD")))
    assert problem.settings.lateness_weight is None
    assert problem.shifts[0].overtime == 0
    assert problem.patients[0].excluded_caregivers == {0, 2}
    assert not problem.is_optional(3, 0)


def test_fractions_of_a_minute_are_not_rounded_away(tmp_path):
    data = uhhc()
    data["distances"][0][2] = 9.5
    assert read(tmp_path, "day.json", data).settings.start_step_minutes == 0


def test_whatever_cannot_be_kept_is_named(tmp_path):
    data = uhhc(workload_balance=1, max_idle_time="HARD", qualification=4, max_waiting_time=0)
    data["caregivers"][0]["transportation_mode"] = "public"
    data["patients"][0]["preferred_start_time"] = 30
    with pytest.raises(InputError) as refusal:
        read(tmp_path, "day.json", data)
    named = "workload_balance max_idle_time qualification transportation_mode preferred_start_time"
    assert {fault.value for fault in refusal.value.faults} == set(named.split())


def damaged(data, rng):
    """With one value, anywhere, replaced."""
    holder, key = data, rng.choice(list(data))
    while isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.85:
        holder = holder[key]
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    holder[key] = rng.choice([None, "x", -1, 1e300, inf, 0.5, [], [1], {}, {"a": 1}, True])
    return data


def test_damaged_files_are_read_or_refused_and_never_crash(tmp_path):
    problem, rng, refused = read(tmp_path, "day.json", uhhc()), random.Random(0), 0
    for _ in range(150):
        (tmp_path / "day.json").write_text(json.dumps(damaged(json.loads(json.dumps(uhhc())), rng)))
        try:
            ghhc_dist.read(tmp_path / "day.json")
        except InputError:
            refused += 1
        try:
            read_solution(problem, "plan.json", json.dumps(damaged(solution(), rng)))
        except InputError:
            refused += 1
    assert refused > 150


def test_an_export_reads_back_and_lists_the_unused_without_locations(tmp_path):
    problem = read(tmp_path, "day.json", uhhc())
    plan, _ = read_solution(problem, "plan.json", json.dumps(solution()))
    written = solution_of(problem, plan)
    assert read_solution(problem, "plan.json", json.dumps(written)) == (plan, [])
    assert written["routes"][2] == {"caregiver_id": "c3"}
    assert written["cost"]["objective"] == COST


def test_lunch_is_where_it_fits(tmp_path):
    """From 85 to 115 it leaves no time to drive on from p0."""
    problem = read(tmp_path, "day.json", uhhc())
    _, (wrong,) = read_solution(problem, "plan.json", json.dumps(solution(lunch_at="p0")))
    assert "lunch at p0" in wrong.message


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [('"c3"', '"c9"', "not a caregiver"), ('"c3"', '"c2"', "two routes"), ("feed", "x", "service")],
)
def test_a_solution_for_another_instance_is_refused(tmp_path, old, new, words):
    problem = read(tmp_path, "day.json", uhhc())
    with pytest.raises(InputError, match=words):
        read_solution(problem, "plan.json", json.dumps(solution()).replace(old, new))


def test_check_reads_a_solution_and_names_a_wrong_length(tmp_path):
    day, plan = tmp_path / "day.json", tmp_path / "plan.json"
    day.write_text(json.dumps(uhhc()))
    plan.write_text(json.dumps(solution()))
    report = ghhc_dist.check(day, plan)
    assert (report.violations, report.plans["cost"].to_pylist()) == ((), [pytest.approx(COST)])
    plan.write_text(json.dumps(solution()).replace(": 65", ": 60"))
    assert ["it takes 30" in one.message for one in ghhc_dist.check(day, plan).violations] == [True]


@pytest.mark.parametrize(("second", "is_valid"), [("c2", True), ("c1", False)])
def test_hhcrsp_keeps_a_patients_two_services_apart(tmp_path, second, is_valid):
    data = hhcrsp()
    data["caregivers"][0]["abilities"].append("feed")
    data |= {"patients": data["patients"][1:], "distances": [[0, 1], [1, 0]]}
    routes = {"c1": [stop("p1", "wash", 5, 35)], "c2": []}
    routes[second].append(stop("p1", "feed", 35, 55))
    listed = [{"caregiver_id": name, "locations": stops} for name, stops in routes.items()]
    (tmp_path / "day.json").write_text(json.dumps(data))
    (tmp_path / "plan.json").write_text(json.dumps({"routes": listed}))
    assert ghhc_dist.check(tmp_path / "day.json", tmp_path / "plan.json").ok == is_valid


def test_a_solved_run_exports_at_its_own_cost(ghhc, tmp_path):
    day, run, plan = tmp_path / "day.json", tmp_path / "run", tmp_path / "plan.json"
    day.write_text(json.dumps(uhhc()))
    ghhc("solve", day, "-o", run, "--backend", "inline", "--generations", 3, "--objective", "cost")
    assert "Warning" not in ghhc("export", run, "--format", "uhhc", "-o", plan).stderr
    result, report = ghhc_dist.load_run(run), ghhc_dist.check(day, plan)
    assert result.instance.fingerprint == report.fingerprint
    assert report.violations == ()
    assert report.plans["cost"][0].as_py() == pytest.approx(result.front["cost"][0].as_py())
    assert result.front["cost"][0].as_py() < COST
