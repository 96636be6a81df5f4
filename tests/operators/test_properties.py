"""On random problems with every rule in play, each operator leaves a plan that checks."""

import numpy as np
import pytest

from ghhc_dist.checker import violations
from instances.rules.score import fair_share_shortfalls, score
from instances.timing import timed
from operators.encoding.decode import decode
from operators.encoding.encode import encode
from operators.genetic.crossover import matched_block, random_block
from operators.workbench import Workbench
from tests.builders import random_problem

SEEDS = range(100)


def constructed(seed, **shape):
    problem = random_problem(seed, **shape)
    bench, rng = Workbench(encode(problem)), np.random.default_rng(seed)
    bench.reset(seed)
    bench.aim(rng.uniform(0.01, 1), rng.uniform(0, 5))
    bench.construct(rng)
    return problem, bench, rng


def assert_sound(problem, bench):
    """The plan keeps every rule, the kernels' sums are true, and it loads back unchanged."""
    genome, claimed = bench.genome(), bench.scores()
    plan = decode(problem, bench.model, genome)
    assert violations(problem, plan) == []
    true = score(problem, plan)
    assert claimed.co2 == pytest.approx(true.co2, rel=1e-6, abs=1e-5)
    if bench.week.rules.timed:  # it prices the best times, which these need not be
        assert claimed.cost <= score(problem.as_searched, plan).cost + 1e-4
    else:
        assert claimed.cost == pytest.approx(true.cost, rel=1e-6, abs=1e-5)
    assert bench.model.unserved(genome) == len(true.unserved)
    lacking = sum(fair_share_shortfalls(problem, true.utilisations))
    assert lacking - 1e-9 <= claimed.shortfall <= lacking + 0.005 + 1e-9
    fresh = Workbench(bench.model)
    fresh.load(genome)
    assert fresh.scores() == pytest.approx(claimed, abs=1e-5)
    served = bench.week.nodes.route >= 0
    for time in ("start", "latest", "calm"):
        assert bench.week.nodes[time][served] == pytest.approx(fresh.week.nodes[time][served]), time


@pytest.mark.parametrize("rich", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_every_operator_keeps_every_rule(seed, rich):
    problem, bench, rng = constructed(seed, rich=rich)
    assert_sound(problem, bench)
    donor = bench.genome()
    bench.construct(rng)
    operators = [
        lambda: bench.cross(donor, random_block(bench.week, rng)),
        bench.mutate,
        lambda: bench.anneal(150, 20.0),
        lambda: bench.cross(donor, matched_block(bench.week, donor, 2, rng)),
        bench.descend,
        lambda: bench.load(bench.tidied(bench.genome())),
    ]
    for operator in operators * 2 if bench.model.visit_count else ():
        operator()
        assert_sound(problem, bench)


def test_the_cost_that_the_kernels_claim_is_that_of_the_best_times():
    """Linked routes cannot always have their best times at once, so a few claims are bounds."""
    priced = exact = 0
    for seed in SEEDS:
        problem, bench, _ = constructed(seed, rich=True)
        if bench.week.rules.timed and bench.model.visit_count:
            best = timed(problem, decode(problem, bench.model, bench.genome()))
            cost = score(problem.as_searched, best).cost
            priced += 1
            exact += bench.scores().cost == pytest.approx(cost, abs=1e-4)
    assert priced >= 60 and exact >= 0.75 * priced


@pytest.mark.parametrize("seed", range(12))
def test_annealing_a_larger_week_keeps_every_rule_and_its_best_plan(seed):
    problem, bench, _ = constructed(seed, patients=60, caregivers=14, rich=seed % 2 == 1)
    bench.week.tuning.scan_all = 2  # as on a large instance
    bench.week.tuning.insistent = True
    bench.aim(1.0, 0.0)
    bench.restart_best()
    seen = [bench.scores()]
    for _ in range(5):
        bench.price_fairness(0.5)
        bench.anneal(300, 5.0)
        assert_sound(problem, bench)
        seen.append(bench.scores())
    bench.load_best()
    assert_sound(problem, bench)
    best = bench.scores()
    assert (best.missing, best.shortfall, best.cost - 1e-5) <= min(seen)[:3]


@pytest.mark.parametrize("seed", range(30))
def test_descent_never_makes_a_plan_worse(seed):
    _, bench, _ = constructed(seed, fair_share=0.0)
    before = bench.scores()
    bench.descend()
    after = bench.scores()
    assert after.missing <= before.missing
    if after.missing == before.missing:
        assert after.cost <= before.cost + 1e-5
        assert after.co2 <= before.co2 + 1e-5
