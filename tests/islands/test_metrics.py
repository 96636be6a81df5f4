from math import sqrt

import numpy as np
import pytest

from islands.nsga2.metrics import compare_fronts


def test_figures_worked_out_by_hand():
    whole, ends, poor = compare_fronts(
        [[(100, 50), (130, 26), (200, 10)], [(100, 50), (200, 10)], [(200, 50)]]
    )
    near, far = sqrt(0.3**2 + 0.6**2), sqrt(0.7**2 + 0.4**2)
    area = 0.3 * 0.1 + 0.7 * 0.7 + 0.1 * 1.1
    assert whole == pytest.approx((area / 1.21, 0, np.std([near, near, far]), sqrt(2)))
    assert ends == pytest.approx((0.21 / 1.21, near / 3, 0, sqrt(2)))
    assert poor == pytest.approx((0.01 / 1.21, (2 + sqrt(0.7**2 + 0.6**2)) / 3, None, 0))


def test_one_point_alone_is_the_ideal():
    assert compare_fronts([[(5, 0)], [(5 + 1e-9, 0)]]) == [pytest.approx((1, 0, None, 0))] * 2


@pytest.mark.parametrize("seed", range(5))
def test_units_do_not_matter_and_a_dominated_front_has_less_volume(seed):
    steps = np.sort(np.random.default_rng(seed).random((6, 2)), axis=0)
    front = np.column_stack([steps[:, 0], steps[::-1, 1]])
    better, worse = compare_fronts([front, front + 0.1])
    assert better.hypervolume > worse.hypervolume and better.igd == 0 < worse.igd
    rescaled = compare_fronts([front * [1000, 3] + 7, (front + 0.1) * [1000, 3] + 7])
    assert rescaled == [pytest.approx(better), pytest.approx(worse)]
