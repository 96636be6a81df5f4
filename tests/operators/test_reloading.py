"""Rebuilding only the routes that differ gives the week that loading all of them gives."""

import numpy as np
import pytest

from operators.core.reloading import reload
from operators.workbench import Workbench
from tests.operators.test_properties import assert_sound, constructed


def kin_of(bench, count):
    genomes = [bench.genome()]
    for _ in range(count):
        bench.anneal(6, 5.0)
        genomes.append(bench.genome())
    return genomes


@pytest.mark.parametrize("seed", range(40))
def test_a_reloaded_plan_is_the_loaded_one_and_can_be_searched_on(seed):
    problem, bench, rng = constructed(seed, patients=40, caregivers=12, rich=seed % 4 > 0)
    genomes, fresh = kin_of(bench, 5), Workbench(bench.model)
    for index in rng.permutation(len(genomes)):
        bench.reload(genomes[index])
        fresh.load(genomes[index])
        assert np.array_equal(bench.genome()["next"], genomes[index]["next"])
        assert bench.scores() == pytest.approx(fresh.scores(), abs=1e-5)
        assert_sound(problem, bench)
        bench.anneal(3, 5.0)
        assert_sound(problem, bench)


def test_close_kin_need_no_full_load_and_strangers_do():
    quick = []
    for seed in range(10):
        _, bench, rng = constructed(seed, patients=60, caregivers=14)
        first, _ = kin_of(bench, 1)
        quick.append(reload(bench.week, first))
        bench.construct(rng)
        assert not reload(bench.week, first)
    assert sum(quick) >= 7
