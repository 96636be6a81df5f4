"""What each operator does, beyond keeping the rules."""

from dataclasses import replace

import numpy as np
import pytest

from instances.generator import Recipe, generate
from instances.model.records import Care, Caregiver, Vehicle
from instances.rules.score import score
from operators.decomposition.template import copied_to_other_days, only_day, template_day
from operators.encoding.decode import decode
from operators.encoding.encode import encode
from operators.workbench import Workbench
from tests.builders import line_problem


def constructed(problem, seed=0):
    bench = Workbench(encode(problem))
    bench.reset(seed)
    bench.construct(np.random.default_rng(seed))
    return bench


@pytest.fixture(scope="module")
def week():
    return generate(Recipe(patients=42, caregivers=10, days=3, window=240), seed=2)


def test_a_block_takes_its_visits_from_the_other_parent(week):
    bench, donor = constructed(week, 0), constructed(week, 1).genome()
    theirs = bench.model.packages_of(donor)
    block = np.isin(theirs, (0, 1, 2, 3))
    assert (bench.model.packages_of(bench.genome()) == theirs)[block].mean() < 0.5
    bench.cross(donor, np.array([0, 1, 2, 3] + [-1] * 6))
    assert (bench.model.packages_of(bench.genome()) == theirs)[block].mean() > 0.9


def test_mutation_moves_cares_to_other_packages(week):
    bench = constructed(week.without_continuity())
    before = bench.model.packages_of(bench.genome())
    for _ in range(5):
        bench.mutate()
    assert (bench.model.packages_of(bench.genome()) != before).any()


def test_descent_shortens_a_first_plan(week):
    bench = constructed(week)
    before = bench.scores().cost
    bench.descend()
    assert bench.scores().cost < before


def test_an_exchange_hands_a_whole_route_to_the_cleaner_vehicle():
    cares = [Care(f"c{n}", n, 10, days=(0,)) for n in range(12)]
    fleet = (Vehicle("van", 9, 9, 2.61), Vehicle("electric", 16, 16, 0.25))
    problem = line_problem(cares, [Caregiver("a"), Caregiver("b", vehicle=1)], vehicles=fleet)
    bench = Workbench(encode(problem))
    bench.aim(1.0, -1e-3)
    bench.week.tuning.blink = 0.0  # so that the route surely starts in the van
    bench.construct(np.random.default_rng(0))
    assert [route.vehicle for route in decode(problem, bench.model, bench.genome())] == [0]
    bench.aim(1.0, 1.0)
    bench.week.tuning.exchange_share = 1.0
    bench.anneal(100, 1e-6)
    assert [route.vehicle for route in decode(problem, bench.model, bench.genome())] == [1]


def test_a_copied_day_gives_every_day_the_same_routes(week):
    bench = constructed(week)
    model, day = bench.model, template_day(bench.model)
    bench.anneal(2000, 1.0)
    one_day = only_day(model, bench.genome(), day)
    bench.load(copied_to_other_days(model, one_day, day))
    km = score(week, decode(week, model, one_day)).km
    assert bench.scores().cost == pytest.approx(3 * km)


def test_a_week_with_part_time_staff_has_no_template(week):
    staff = (replace(week.caregivers[0], days=(0, 1)), *week.caregivers[1:])
    assert template_day(encode(replace(week, caregivers=staff))) is None


def test_faces_are_chosen_together_where_each_visit_alone_would_choose_wrongly():
    """Each day has a near caregiver of its own, and only the two far ones cover the week."""
    staff = [Caregiver(f"near{day}", days=(day,)) for day in range(6)]
    staff += [Caregiver(f"far{n}", days=(n, n + 2, n + 4), cost_per_shift=50) for n in range(2)]
    problem = line_problem([Care("c", 0, 10, tuple(range(6)))], staff, max_caregivers_per_patient=2)
    bench = Workbench(encode(problem))

    def full_weeks(share):
        count = 0
        for seed in range(100):
            bench.reset(seed)
            bench.load(bench.model.empty_genome())
            tuning = bench.week.tuning
            tuning.pool_share, tuning.unserved_recruit_share, tuning.blink = 1.0, share, 0.0
            bench.anneal(1, 1e-6)
            count += bench.scores().missing == 0
        return count

    assert full_weeks(0.0) < 10 < 50 < full_weeks(1.0)
