"""Who works on what and when, and where a front's gaps send the chains."""

from dataclasses import replace

import numpy as np
import pytest

from ghhc_dist.checker import violations
from instances.generator import AgencyRecipe, generate_agency
from islands.annealing.filling import errands
from islands.archipelago import Archipelago
from islands.island import Island
from islands.nsga2.individual import Individual, Origin
from islands.scheduling.parameters import PARAMETERS
from islands.settings import SearchSettings
from islands.warmup import prepare
from operators.encoding.layout import Scores
from tests.islands.test_search import drive, points, search


@pytest.fixture(scope="module")
def agency():
    return generate_agency(AgencyRecipe(clients=20))[0]


def front_of(*pairs):
    return [
        Individual(np.zeros(0), Scores(0, 0, cost, co2, cost, co2), Origin(0))
        for cost, co2 in pairs
    ]


def test_chains_walk_into_the_widest_gap_from_both_sides():
    front = front_of((100, 100), (105, 95), (195, 5), (200, 0))
    one, other = errands(front, 2, 0, 0.1)
    assert (one.start, other.start) == (front[1], front[2])
    assert (one.target, other.target) == pytest.approx((85, 15))
    assert one.weights == pytest.approx((1, 1))


def test_with_no_wide_gap_the_plans_are_improved_and_the_cheapest_most_often():
    front = front_of(*((100 + step, 100 - step) for step in range(21)))
    jobs = [job for epoch in range(21) for job in errands(front, 2, epoch, 0.1)]
    assert {job.target for job in jobs} == {None}
    assert {id(job.start) for job in jobs} == set(map(id, front))
    assert sum(job.start is front[0] for job in jobs) > len(jobs) / 2


def test_on_two_cores_a_front_has_a_trajectory_for_each_end_until_its_evolution():
    agency = generate_agency(AgencyRecipe(clients=46))[0]
    archipelago = Archipelago(prepare(agency), SearchSettings(time_limit=100.0, cores=2))
    schedule = archipelago.schedule
    orders = archipelago.orders(0.0, range(5))
    assert {order.share.trajectory for order in orders} == {0, 4}
    assert all(order.cooling.on_one_day for order in orders)
    stages = [schedule.progress(seconds / 100) for seconds in (20, 25, 59, 61)]
    assert list(map(schedule.is_on_one_day, stages)) == [True, False, False, False]
    assert list(map(schedule.is_evolving, stages)) == [False, False, False, True]
    assert list(map(schedule.breeding, stages)) == pytest.approx([0, 0, 0, 0.6])


@pytest.mark.parametrize("split", [False, True])
def test_a_search_restored_on_its_typical_day_ends_as_an_unbroken_one(agency, split):
    brief = replace(PARAMETERS, rounds_until=0.6, evolution_from_epochs=3)
    options = {
        "generations": 16,
        "islands": 2,
        "population": 2,
        "split": split,
        "parameters": brief,
    }
    early = search(agency, epochs=0, **options)
    drive(early, epochs=1)
    assert len(early.memory.states[0].chain.current.genome) < len(early.memory.front[0].genome)
    resumed = Archipelago(early.model, early.settings)
    resumed.restore(early.snapshot())
    assert points(agency, drive(resumed)) == points(agency, drive(early))
    assert all(violations(agency, entry.plan) == [] for entry in resumed.front(agency))


def test_a_chain_that_follows_a_whole_week_leaves_its_rivals_typical_days_alone(agency):
    settings = SearchSettings(time_limit=100.0, objective="cost", cores=2, split=True)
    archipelago = Archipelago(prepare(agency), settings)
    island = Island(archipelago.model, settings)
    orders = archipelago.orders(0.0, range(5))
    archipelago.absorb([island.advance(replace(order, seconds=0.0)) for order in orders], 1.0)
    order = archipelago.orders(50.0, range(5))[0]
    week = archipelago.memory.front[0]
    assert len(order.state.chain.rivals[0].genome) < len(week.genome)
    leader = replace(week, scores=week.scores._replace(missing=0, first=0.0))
    report = island.advance(replace(order, seconds=0.01, migrants=(leader,)))
    assert len(report.state.chain.current.genome) == len(week.genome)
