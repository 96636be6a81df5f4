"""Random weeks with every rule in play, changed at random moments."""

import random
from dataclasses import replace

import pyarrow as pa
import pytest

import ghhc_dist
from instances.diagnosis.wording import time_of_day
from instances.model.records import DAYS
from tests.builders import random_problem
from tests.planning import replanned, rows, solved, visits

SEEDS = range(20)
LONG_WAY_HOME = (33, 86)
"""Seeds in which the direct drive home is longer than the rest of a route."""


def some_moment(rng, problem):
    return rng.choice(problem.days), rng.randrange(450, 900)


def written(moment):
    return f"{DAYS[moment[0]]} {time_of_day(moment[1])}"


def before(result, moment):
    found = rows(result, "visits", "day", "start", "end", "care_id", "caregiver_id")
    found += rows(result, "breaks", "day", "start", "caregiver_id")
    return {row for row in found if (DAYS.index(row[0]), row[1]) < moment}


def edited(rng, problem):
    """With rows dropped, altered and shuffled, by way of its tables."""
    tables = ghhc_dist.Instance(problem).to_tables()
    data = {name: table.to_pylist() for name, table in tables.items()}
    patients, cares, staff = data["patients"], data["cares"], data["caregivers"]
    if rng.random() < 0.5 and len(staff) > 2:
        gone = staff.pop(rng.randrange(len(staff)))["caregiver_id"]
        for patient in patients:
            patient["team"] = (
                patient["team"] if patient["team"] in {p["team"] for p in staff} else ""
            )
            for column in ("excluded_caregivers", "preferred_caregivers"):
                patient[column] = [name for name in patient[column] if name != gone]
    if rng.random() < 0.4 and len(patients) > 2:
        gone = patients.pop(rng.randrange(len(patients)))["patient_id"]
        cares[:] = [care for care in cares if care["patient_id"] != gone]
        if "travel" in data:
            data["travel"] = [leg for leg in data["travel"] if gone not in (leg["from"], leg["to"])]
    for care in cares:
        for link in ("with", "after"):
            care[link] = care[link] if care[link] in {c["care_id"] for c in cares} else None
    day = DAYS[rng.choice(problem.days)]
    for table, change in [
        (staff, {"days": day}),
        (staff, {"shift_end": 780.0}),
        (staff, {"max_daily_minutes": 90.0}),
        (staff, {"max_weekly_minutes": 120.0}),
        (staff, {"skills": []}),
        (staff, {"break_minutes": 20.0, "break_earliest": 600.0, "break_latest": 660.0}),
        (cares, {"duration": 50.0}),
        (cares, {"caregivers": 1}),
        (cares, {"caregivers": 2}),
        (cares, {"days": day}),
        (cares, {"demand": 12.0}),
        (patients, {"max_caregivers": 1}),
    ]:
        if rng.random() < 0.25:
            rng.choice(table).update(change)
    cares.append(cares[0] | {"care_id": f"new-{rng.random()}", "with": None, "after": None})
    for table in data.values():
        rng.shuffle(table)
    shuffled = {name: pa.Table.from_pylist(data[name], tables[name].schema) for name in tables}
    return ghhc_dist.Instance.from_tables(shuffled).problem


@pytest.mark.parametrize("seed", SEEDS)
def test_the_past_stays_and_the_whole_week_checks(seed, tmp_path):
    rng, problem = random.Random(seed), random_problem(seed)
    run = solved(problem, generations=2, balance_time_limit=seed % 2)
    for moment in sorted([some_moment(rng, problem), some_moment(rng, problem)]):
        problem = edited(rng, problem)
        options = {"allow_extra_face": rng.random() < 0.5, "generations": 2}
        result = replanned(run, problem, written(moment), **options)
        assert before(result, moment) == before(run, moment)
        differing = {key[:2] for key, _ in visits(run).items() ^ visits(result).items()}
        assert set(rows(result, "changes", "day", "care_id")) <= differing
        handed = {key[:2] for key in visits(run).keys() ^ visits(result).keys()}
        assert handed <= set(rows(result, "changes", "day", "care_id"))
        result.save(tmp_path / "run", overwrite=True)
        run = ghhc_dist.load_run(tmp_path / "run")
        assert ghhc_dist.check(run.instance, run).violations == ()
    calm = ghhc_dist.simulate(run, samples=1, travel_spread=0, service_spread=0, grace_minutes=0)
    assert rows(calm, "simulation", "on_time_share", "overtime_minutes") == [(1, 0)]
    replanned(run, edited(rng, problem), generations=1)


@pytest.mark.parametrize("seed", [*SEEDS, *LONG_WAY_HOME])
def test_with_nothing_changed_nothing_changes(seed):
    rng, problem = random.Random(seed), random_problem(seed, fair_share=0.0)
    run = solved(problem, generations=2, balance_time_limit=seed % 2)
    left_out = set(rows(run, "unserved", "day", "care_id"))
    cares = tuple(
        replace(care, days=days, skill_level=care.skill_level if days == served else 9)
        for care in problem.cares
        for served in [tuple(day for day in care.days if (DAYS[day], care.id) not in left_out)]
        for days in [served or care.days]
    )
    dear = {"time_price": 1e4, "caregiver_price": 1e4, "generations": 1}
    for moment in (None, *(written(some_moment(rng, problem)) for _ in range(3))):
        result = replanned(run, replace(problem, cares=cares), moment, **dear)
        assert rows(result, "changes", "message") == []
        assert rows(result, "breaks", "day", "start") == rows(run, "breaks", "day", "start")
