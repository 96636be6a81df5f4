"""Parts of a plan, improved apart, fit together again."""

import numpy as np
import pytest

from instances.generator import AgencyRecipe, generate_agency
from operators.decomposition.parts import cut
from operators.encoding.encode import encode
from operators.workbench import Workbench
from tests.operators.test_properties import assert_sound, constructed


@pytest.mark.parametrize("seed", range(25))
def test_parts_annealed_apart_join_into_a_plan_that_checks(seed):
    problem, bench, _ = constructed(seed, patients=40, caregivers=12, rich=seed % 2 == 1)
    count = 2 + seed % 3
    for round_ in range(3):
        base = bench.genome()
        joined, owners = base.copy(), np.zeros(len(base), int)
        for index in range(count):
            part = cut(bench.model, base, count, index, [seed, round_])
            with bench.confined(base, part, None):
                bench.anneal(200, 10.0)
                result = bench.genome()
            assert (result["next"] == base["next"])[~part.nodes].all()
            joined[part.nodes] = result[part.nodes]
            owners += part.nodes
        assert owners.max() == 1
        assert (owners[base["next"] >= 0] == 1).all()
        bench.load(joined)
        assert_sound(problem, bench)


@pytest.fixture(scope="module")
def agency():
    problem = generate_agency(AgencyRecipe(clients=60))[0]
    bench = Workbench(encode(problem))
    bench.construct(np.random.default_rng(0))
    bench.anneal(3000, bench.travel_per_visit())
    return bench, bench.genome()


def test_a_cut_is_even_keeps_most_visits_free_and_moves(agency):
    bench, genome = agency
    cuts = [cut(bench.model, genome, 2, 0, [seed]) for seed in range(6)]
    for part in cuts:
        own, served = part.of_visit == 0, part.of_visit >= 0
        assert own.sum() / served.sum() == pytest.approx(0.5, abs=0.08)
        assert part.free[own].mean() > 0.85
    assert len({part.routes.tobytes() for part in cuts}) > 2


def test_seams_add_little_waiting(agency):
    bench, genome = agency
    bench.load(genome)
    whole = bench.scores().cost
    for seed in range(4):
        with bench.confined(genome, cut(bench.model, genome, 2, 0, [seed]), None):
            assert whole - 1e-6 <= bench.scores().cost <= 1.015 * whole
