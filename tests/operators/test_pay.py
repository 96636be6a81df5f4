"""The search's price of time, against the cost of the chosen start times."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from instances.model.records import Care, Caregiver
from instances.rules.score import score
from instances.timing import timed
from operators.encoding.decode import decode
from operators.encoding.encode import encode
from operators.encoding.guide import genome_of
from operators.workbench import Workbench
from tests.builders import line_problem
from tests.operators.test_properties import constructed


def costs(problem, bench):
    plan = timed(problem, decode(problem, bench.model, bench.genome()))
    return bench.scores().cost, score(problem, plan).cost


@pytest.mark.parametrize("seed", range(20))
def test_it_is_exact_for_routes_that_nothing_links(seed):
    rng = np.random.default_rng(seed)
    opens = rng.integers(480, 900, 6).astype(float)
    cares = [Care(f"c{i}", i, 30.0, (0,), at, at + 45) for i, at in enumerate(opens)]
    usual = Caregiver("a", days=(0,), shift_start=400.0, shift_end=900.0, max_daily_minutes=inf)
    staff = [
        replace(usual, cost_per_hour=30.0, max_overtime_minutes=200.0, overtime_cost_per_hour=9.0),
        replace(usual, id="b", cost_per_hour=45.0, guaranteed_weekly_minutes=240.0),
        replace(usual, id="c", cost_per_hour=20.0, cost_per_shift=15.0),
    ]
    lateness = 0.2 if seed % 2 else None
    problem = line_problem(cares, staff[: 1 if lateness else 3], lateness_weight=lateness)
    bench = Workbench(encode(problem))
    bench.construct(rng)
    bench.anneal(50, 5.0)
    claimed, true = costs(problem, bench)
    assert claimed == pytest.approx(true, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_that_the_search_made_is_taken_over_unchanged(seed):
    problem, bench, _ = constructed(seed, rich=True)
    plan = decode(problem, bench.model, bench.genome())
    bench.adopt(genome_of(problem, bench.model, plan))
    again = decode(problem, bench.model, bench.genome())
    assert [(r.duty, r.cares) for r in again] == [(r.duty, r.cares) for r in plan]
