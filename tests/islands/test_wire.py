import random

import numpy as np

from islands.nsga2.individual import Individual, Origin
from islands.wire import Wire
from operators.encoding.layout import GENE, Scores


def plan(number):
    genome = np.zeros(1000, GENE)
    genome["next"] = number
    return Individual(genome, Scores(0, 0, number, -number, 0, 0), Origin(number % 5))


def contents(plans):
    return [(one.genome.tobytes(), one.scores, one.origin) for one in plans]


def test_a_plan_that_the_other_end_has_is_not_sent_again():
    driver, actor, population = Wire(), Wire(), [plan(number) for number in range(12)]
    received = actor.read(driver.write(population))
    answer = actor.write([*received[1:], plan(12)])
    assert len(answer) < 1.1 * population[0].genome.nbytes
    assert driver.read(answer)[:-1] == population[1:]


def test_a_long_exchange_garbles_nothing_and_remembers_little():
    rng, ends, held = random.Random(0), (Wire(), Wire()), ([], [])
    for turn in range(200):
        sender, receiver = turn % 2, 1 - turn % 2
        held[sender].extend(plan(3 * turn + n) for n in range(3))
        message = rng.choices(held[sender][-30:], k=8)
        received = ends[receiver].read(ends[sender].write(message))
        assert contents(received) == contents(message)
        assert list(map(received.index, received)) == list(map(message.index, message))
        held[receiver].extend(received)
    assert len(ends[0]._older | ends[0]._newer) <= 16
