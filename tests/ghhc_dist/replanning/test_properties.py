"""Random weeks with every rule in play, changed at random moments."""

import random
from dataclasses import replace

import pytest

import ghhc_dist
from instances.diagnosis.wording import time_of_day
from instances.model.records import DAYS
from tests.builders import random_plan, random_problem
from tests.ghhc_dist.replanning.editing import edited
from tests.planning import replanned, rows, solved, visits

SEEDS = range(12)
LONG_WAY_HOME = (33, 86)
"""Seeds in which the direct drive home is longer than the rest of a route."""


def some_moment(rng, problem, rich=False):
    if rich and rng.random() < 0.5:  # at any hour, and in the night after a day too
        return min(6, rng.choice(problem.days) + rng.randrange(2)), rng.randrange(1440)
    return rng.choice(problem.days), rng.randrange(450, 900)


def written(moment):
    return f"{DAYS[moment[0]]} {time_of_day(moment[1])}"


def before(result, moment):
    found = rows(result, "visits", "day", "start", "end", "care_id", "caregiver_id")
    found += rows(result, "breaks", "day", "start", "caregiver_id")
    return {row for row in found if row[1] < moment[1] + (moment[0] - DAYS.index(row[0])) * 1440}


@pytest.mark.parametrize("rich", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_past_stays_and_the_whole_week_checks(seed, rich, tmp_path):
    rng, problem = random.Random(seed), random_problem(seed, rich=rich)
    run = solved(problem, generations=2, balance_time_limit=seed % 2)
    for moment in sorted(some_moment(rng, problem, rich) for _ in range(2)):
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
    assert rows(calm, "simulation", "on_time_share", "excess_overtime_minutes") == [(1, 0)]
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


@pytest.mark.parametrize("seed", range(10))
def test_with_shifts_and_prices_no_visit_changes_without_cause(seed):
    """A visit is only ever added, or moved to make room for one."""
    rng, problem = random.Random(seed), random_problem(seed, rich=True, fair_share=0.0)
    run = solved(problem, generations=2)
    dear = {"time_price": 1e4, "caregiver_price": 1e4, "generations": 1}
    for moment in (None, *(written(some_moment(rng, problem, True)) for _ in range(3))):
        changes = rows(replanned(run, problem, moment, **dear), "changes", "change", "message")
        assert changes == [] or "added" in dict(changes)


@pytest.mark.parametrize("seed", range(12))
def test_a_rota_that_breaks_rules_is_mended_from_the_moment_on(seed, tmp_path):
    rng, problem = random.Random(seed), random_problem(seed, rich=True)
    lines = ["day,caregiver_id,care_id,start"]
    for route in random_plan(problem, seed):
        for care, start in zip(route.cares, route.starts, strict=True):
            day = rng.choice(problem.days) if rng.random() < 0.1 else route.day
            who = rng.choice(problem.caregivers) if rng.random() < 0.15 else None
            who = who or problem.caregivers[route.caregiver]
            start = max(60, start + rng.choice([0, 0, 0, -50, 7, 90]))
            lines.append(f"{DAYS[day]},{who.id},{problem.cares[care].id},{start}")
    (tmp_path / "rota.csv").write_text("\n".join(lines))
    run = ghhc_dist.adopt(ghhc_dist.Instance(problem), tmp_path / "rota.csv", allow_breaches=True)
    ghhc_dist.simulate(run, samples=2)
    for moment in (some_moment(rng, problem, True), None):
        result = replanned(run, problem, moment and written(moment), generations=1)
        assert not moment or before(result, moment) == before(run, moment)
