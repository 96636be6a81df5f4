"""A trajectory goes on when its own gang has reported, and a slow island holds up little."""

from dataclasses import replace

import pytest

from ghhc_dist.checker import violations
from instances.generator import Recipe, generate
from islands.archipelago import Archipelago
from islands.island import Island
from islands.scheduling.parameters import PARAMETERS
from islands.settings import SearchSettings
from islands.warmup import prepare
from operators.encoding.decode import decode
from operators.workbench import Workbench


@pytest.fixture(scope="module")
def problem():
    return generate(Recipe(patients=100, days=1), seed=1)


def started(problem, cores, **options):
    """A search of 40 s whose first epoch is over; and a way to work an order."""
    settings = SearchSettings(40.0, objective="cost", islands=6, cores=cores, **options)
    archipelago = Archipelago(prepare(problem), settings)
    island = Island(archipelago.model, settings)

    def work(order):
        return island.advance(replace(order, seconds=0.02))

    archipelago.absorb(map(work, archipelago.orders(0.0, range(6))), 1.0)
    return archipelago, work


def idle(*at_work):
    return [island for island in range(6) if island not in [order.island for order in at_work]]


def test_a_trajectory_goes_on_while_another_is_still_at_work(problem):
    archipelago, work = started(problem, cores=4, parameters=replace(PARAMETERS, gang=2))
    one, mate, *others = archipelago.orders(1.0, range(6))
    assert one.share.trajectory == mate.share.trajectory != others[0].share.trajectory
    archipelago.absorb([work(one)], 1.4)
    assert archipelago.orders(1.4, idle(mate, *others)) == []
    archipelago.absorb([work(mate)], 1.5)
    assert [o.share for o in archipelago.orders(1.5, idle(*others))] == [one.share, mate.share]


def test_a_slow_part_is_waited_for_briefly_and_its_late_report_spoils_nothing(problem):
    archipelago, work = started(problem, cores=2, split=True)
    quick, slow = archipelago.orders(1.0, range(6))
    assert (quick.share.parts, slow.share.part) == (2, 1)
    archipelago.absorb([work(quick)], 1.4)
    assert archipelago.orders(1.5, idle(slow)) == []
    later = archipelago.orders(3.0, idle(slow))
    assert len(later) == 2
    archipelago.absorb([work(slow), *map(work, later)], 3.3)
    archipelago.absorb(map(work, archipelago.orders(3.3, range(6))), 3.6)
    assert all(violations(problem, entry.plan) == [] for entry in archipelago.front(problem))


def test_a_trajectory_whose_whole_gang_is_silent_gets_another(problem):
    archipelago, _ = started(problem, cores=2)
    silent = archipelago.orders(1.0, range(6))
    assert archipelago.orders(10.0, idle(*silent)) == []
    relief = archipelago.orders(25.0, idle(*silent))
    assert [order.state.chain for order in relief] == [order.state.chain for order in silent]


def test_several_islands_on_each_part_give_a_plan_and_rivals_that_keep_every_rule(problem):
    archipelago, work = started(problem, cores=6, split=True)
    for now in (1.0, 2.0, 3.0):
        orders = archipelago.orders(now, range(6))
        assert [order.share.part for order in orders] == [0, 1] * 3
        archipelago.absorb(map(work, orders), now + 0.3)
    chain, bench = archipelago.memory.states[0].chain, Workbench(archipelago.model)
    assert len(chain.rivals) == 2
    for plan in (chain.current, *chain.rivals):
        bench.load(plan.genome)
        assert violations(problem, decode(problem, bench.model, bench.genome())) == []
