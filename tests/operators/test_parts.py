"""Parts of a plan, improved apart, fit together again."""

import numpy as np
import pytest

from operators.decomposition.parts import cut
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
