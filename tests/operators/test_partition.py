"""Partition crossover takes the better side of each difference, and keeps every rule."""

from dataclasses import replace

import pytest

from instances.model.records import Care, Caregiver
from operators.encoding.encode import encode
from operators.workbench import Workbench
from tests.builders import line_problem
from tests.operators.test_properties import assert_sound, constructed


def with_routes(model, *routes):
    """A genome whose routes make these cares in this order."""
    genome, visit_of = model.empty_genome(), model.arrays["lead_of"][0]
    for head, cares in zip(model.arrays["routes"]["head"], routes, strict=True):
        stops = [head, *visit_of[list(cares)], head + 1]
        genome["next"][stops[:-1]] = stops[1:]
    return genome


def cost_of(bench, genome):
    bench.load(genome)
    return bench.scores().cost


@pytest.fixture
def street():
    cares = [Care(f"c{n}", n, 1, days=(0,)) for n in range(12)]
    problem = line_problem(cares, [Caregiver("a"), Caregiver("b")])
    return Workbench(encode(replace(problem, settings=replace(problem.settings, fair_share=0))))


def test_a_child_has_the_good_half_of_each_parents_route(street):
    straight = with_routes(street.model, range(12), ())
    one = with_routes(street.model, (0, 3, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11), ())
    other = with_routes(street.model, (0, 1, 2, 3, 4, 5, 6, 9, 7, 8, 10, 11), ())
    assert min(cost_of(street, other), cost_of(street, one)) > cost_of(street, straight)
    street.load(one)
    assert street.take_better_parts(other) == 1
    assert (street.genome()["next"] == straight["next"]).all()


def test_closed_blocks_add_up_what_each_parent_gained_on_its_own_routes(street):
    crooked = (0, 3, 1, 2, 4, 5), (6, 9, 7, 8, 10, 11)
    street.load(with_routes(street.model, range(6), crooked[1]))
    donor = with_routes(street.model, crooked[0], range(6, 12))
    assert street.take_closed_blocks(donor, venture=False) == 1
    straight = with_routes(street.model, range(6), range(6, 12))
    assert (street.genome()["next"] == straight["next"]).all()


def test_a_child_serves_what_either_parent_serves(street):
    street.load(with_routes(street.model, (0, 2, 3, 4, 5), range(6, 12)))
    street.take_better_parts(with_routes(street.model, range(6), (6, 7, 8, 10, 11)))
    assert street.scores().missing == 0


def test_a_plan_takes_nothing_from_itself(street):
    genome = with_routes(street.model, (5, 1, 3), (4, 2))
    street.load(genome)
    assert street.take_better_parts(genome) == 0


@pytest.mark.parametrize("rich", [False, True])
def test_crossing_keeps_every_rule_never_loses_and_often_beats_both_parents(rich):
    beaten = 0
    for seed in range(40):
        problem, bench, rng = constructed(seed, patients=24, caregivers=6, rich=rich, fair_share=0)
        bench.aim(1.0, 0.0)
        start, parents = bench.genome(), []
        for steps in (15, 15, 300):
            bench.load(start)
            bench.anneal(steps, 10.0)
            parents.append((bench.scores(), bench.genome()))
        bench.construct(rng)
        parents.append((bench.scores(), bench.genome()))
        for (ours, genome), (theirs, donor) in zip(parents, parents[1:] + parents[:1], strict=True):
            bench.load(genome)
            bench.take_closed_blocks(donor, venture=True)
            assert_sound(problem, bench)
            bench.load(genome)
            bench.take_better_parts(donor)
            assert_sound(problem, bench)
            child = bench.scores()
            if not bench.week.rules.idle_price:  # there annealing has a smoother aim than the cost
                assert (child.missing, child.cost - 1e-6) <= (ours.missing, ours.cost)
            beaten += (child.missing, child.cost + 1e-6) < min(
                (one.missing, one.cost) for one in (ours, theirs)
            )
    assert beaten >= 8
