"""Random weeks with every rule in play, changed at random moments."""

import random
from collections import Counter

import pytest

import ghhc_dist
from ghhc_dist.runs.plans import problem_of
from instances.calendar.absences import with_cares_on
from instances.diagnosis.wording import time_of_day
from instances.model.records import DAYS
from tests.builders import random_plan, random_problem
from tests.ghhc_dist.replanning.editing import edited
from tests.planning import QUICK, replanned, rows, solved, visits

SEEDS = range(10)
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


def edited_twice(seed, rich, folder):
    """Counts what the case has put to the test."""
    rng, problem, seen = random.Random(seed), random_problem(seed, rich=rich), Counter()
    run = solved(problem, generations=1, balance_time_limit=seed % 2)
    for moment in sorted(some_moment(rng, problem, rich) for _ in range(2)):
        problem = edited(rng, problem)
        options = {"allow_extra_face": rng.random() < 0.5, "notice": rng.choice([None, 0, 60, 200])}
        result = replanned(run, problem, written(moment), generations=1, **options)
        assert before(result, moment) == before(run, moment)
        differing = {key[:2] for key, _ in visits(run).items() ^ visits(result).items()}
        assert set(rows(result, "changes", "day", "care_id")) <= differing
        handed = {key[:2] for key in visits(run).keys() ^ visits(result).keys()}
        assert handed <= set(rows(result, "changes", "day", "care_id"))
        seen["with a past and changes"] += bool(before(run, moment) and handed)
        result.save(folder / "run", overwrite=True)
        run = ghhc_dist.load_run(folder / "run")
        assert ghhc_dist.check(run.instance, run).violations == ()
        seen["with a stopover"] += bool(problem_of(run).past.stopovers)
    calm = ghhc_dist.simulate(run, samples=1, travel_spread=0, service_spread=0, grace_minutes=0)
    assert rows(calm, "simulation", "on_time_share", "excess_overtime_minutes") == [(1, 0)]
    replanned(run, edited(rng, problem), generations=1)
    return seen


@pytest.mark.parametrize("rich", [False, True])
def test_the_past_stays_and_the_whole_week_checks(rich, tmp_path):
    seen = sum((edited_twice(seed, rich, tmp_path) for seed in SEEDS), Counter())
    assert seen["with a past and changes"] >= len(SEEDS) / 2
    assert seen["with a stopover"] >= 3


def sick_twice(seed):
    rng, problem, seen = random.Random(seed), random_problem(seed, rich=seed % 3 > 0), Counter()
    run, off = solved(problem, generations=1), {}
    busy = [(DAYS.index(day), start, who) for (day, _, who), start in visits(run).items()]
    for day, start, who in sorted(rng.sample(busy, min(2, len(busy)))):
        moment = max((day, max(0, round(start) - rng.choice([-5, 10, 90]))), *off.values(), (0, 0))
        result = ghhc_dist.replan(
            run,
            moment=written(moment),
            absent=who,
            allow_extra_face=True,
            **QUICK | {"generations": 1},
        )
        off.setdefault(who, moment)
        assert before(result, moment) == before(run, moment)
        for (day, _, name), start in visits(result).items():
            assert name not in off or minute(day, start) < minute(DAYS[off[name][0]], off[name][1])
        told = set(rows(result, "messages", "person_id"))
        for day, name, start in rows(result, "changes", "day", "new_caregiver_id", "new_start"):
            if name:
                assert minute(day, start) >= minute(DAYS[moment[0]], moment[1] + 45) - 1e-3
        for change, name in rows(result, "changes", "change", "new_caregiver_id"):
            if change.startswith("caregiver"):
                assert (name,) in told
                seen["visits covered"] += 1
        for instance in (
            ghhc_dist.Instance(problem),
            ghhc_dist.Instance.from_tables(result.instance.to_tables()),
        ):
            assert ghhc_dist.check(instance, result).violations == ()
        run = result
    return seen


def minute(day, start):
    return DAYS.index(day) * 1440 + start


def test_the_absent_stay_away_and_everyone_else_has_notice():
    assert sum(map(sick_twice, SEEDS), Counter())["visits covered"] >= len(SEEDS)


def unedited(seed, rich):
    """Whatever the plan left out is not asked for again, so that no change has a cause."""
    rng, problem = random.Random(seed), random_problem(seed, rich=rich, fair_share=0.0)
    run = solved(problem, generations=1, balance_time_limit=seed % 2)
    given = set(rows(run, "visits", "day", "care_id"))
    days = {
        index: [day for day in care.days if (DAYS[day], care.id) in given]
        for index, care in enumerate(problem.cares)
    }
    if not given:
        return 0
    problem, checked = with_cares_on(problem, days), 0
    dear = {"time_price": 1e4, "caregiver_price": 1e4, "generations": 1}
    for moment in ((0, 0), *(some_moment(rng, problem, rich) for _ in range(2))):
        result = replanned(run, problem, written(moment), notice=rng.choice([0, 45]), **dear)
        assert rows(result, "changes", "message") == []
        assert rich or rows(result, "breaks", "day", "start") == rows(run, "breaks", "day", "start")
        checked += before(run, moment) != before(run, (8, 0))
    return checked


@pytest.mark.parametrize(("rich", "seeds"), [(False, [*SEEDS, *LONG_WAY_HOME]), (True, SEEDS)])
def test_with_nothing_changed_nothing_changes(rich, seeds):
    with_visits_to_come = sum(unedited(seed, rich) for seed in seeds)
    assert with_visits_to_come >= 2 * len(seeds)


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
