"""The whole search on tiny weeks, against trying every plan."""

import pytest

from ghhc_dist.runs.plans import plans_of
from tests.brute_force import front_of, solved_by_force
from tests.planning import solved


@pytest.mark.parametrize("seed", range(60))
def test_nights_split_shifts_rest_and_prices(seed):
    problem, plans = solved_by_force(seed, priced=seed % 2 == 1)
    found = front_of(problem, list(plans_of(solved(problem, seed=seed)).values()))
    assert found[0, :2] == pytest.approx(front_of(problem, plans)[0, :2])
