from dataclasses import dataclass
from math import inf

import pytest

from cluster.dispatching import Dispatcher


@dataclass(frozen=True)
class Message:
    island: int
    seconds: float | None = None


class EchoPool:
    """Answers each order with itself, the last sent first; a slow island never answers."""

    def __init__(self, lanes, slow=()):
        self.lanes, self.slow, self.held, self.most_at_once = lanes, slow, [], 0

    def send(self, order):
        self.held.append(order)
        self.most_at_once = max(self.most_at_once, len(self.held))

    def collect(self, timeout):
        done = [order for order in self.held if order.island not in self.slow][-1:]
        self.held = [order for order in self.held if order not in done]
        return done


@pytest.mark.parametrize(("lanes", "seconds"), [(1, [1.2] * 5), (2, [2, 3, 2, 3, 2]), (5, [6] * 5)])
def test_islands_that_take_turns_share_the_epoch(lanes, seconds):
    pool = EchoPool(lanes)
    dispatcher = Dispatcher(pool, 5)
    dispatcher.begin([Message(island, 6.0) for island in range(5)])
    assert dispatcher.gather(lambda _: False) == [Message(*pair) for pair in enumerate(seconds)]
    assert pool.most_at_once == lanes


def test_an_epoch_without_seconds_waits_for_all():
    assert Dispatcher(EchoPool(1), 1).begin([Message(0)]) == inf


def test_a_slow_island_sits_out_and_reports_later():
    pool = EchoPool(3, slow={1})
    dispatcher = Dispatcher(pool, 3)
    dispatcher.begin([Message(island, 1.0) for island in range(3)])
    assert [report.island for report in dispatcher.gather(lambda count: count == 2)] == [0, 2]
    assert dispatcher.idle == [0, 2]
    pool.slow = ()
    dispatcher.begin([Message(island, 1.0) for island in dispatcher.idle])
    assert [report.island for report in dispatcher.gather(lambda _: False)] == [0, 1, 2]


def test_a_straggler_is_waited_for_in_its_own_epoch_only():
    dispatcher = Dispatcher(EchoPool(2, slow={1}), 2)
    for expected in (False, True):
        dispatcher.begin([Message(island, 1.0) for island in dispatcher.idle])
        assert not dispatcher.only_stragglers
        dispatcher.gather(lambda count: count == 1)
        assert dispatcher.only_stragglers == expected
