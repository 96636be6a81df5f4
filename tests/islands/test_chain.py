from dataclasses import replace

import numpy as np
import pytest

from instances.generator import AgencyRecipe, Recipe, generate, generate_agency
from islands.annealing.chain import Chain
from islands.island import Island
from islands.messages import Cooling, IslandState, Order
from islands.nsga2.archive import Archive
from islands.nsga2.individual import Origin
from islands.scheduling.parameters import PARAMETERS
from islands.scheduling.presets import weights_for
from islands.settings import SearchSettings
from islands.warmup import prepare

WEEKS = {
    "rounds": lambda: generate_agency(AgencyRecipe(clients=20))[0],
    "template": lambda: generate(Recipe(patients=40), 0),
}


def chains_on(problem):
    model = prepare(problem)
    forms, rng = Island(model, SearchSettings(generations=1)).forms, np.random.default_rng(0)

    def chain(state, cooling):
        order = Order(
            island=0,
            epoch=1,
            state=IslandState(chain=state),
            migrants=(),
            weights=weights_for(model, 0.0),
            cooling=cooling,
            seconds=None,
            generations=1,
        )
        return Chain(forms, order, PARAMETERS, Archive([], len), lambda _: Origin(0), rng)

    return chain


def test_a_chain_on_the_typical_day_completes_its_week_and_then_goes_back_to_the_day():
    chain = chains_on(generate_agency(AgencyRecipe(clients=60))[0])
    first = chain(None, Cooling((0.0, 1.0), on_one_day=True))
    cooling = Cooling((0.0, 1.0), on_one_day=True, shows=False, completes=True)
    completing = chain(first.state, cooling)
    (week,) = completing.run([0.0] * 40, None)
    assert week.scores.missing == 0 < first.best.scores.missing
    assert completing.current is first.current

    later = chain(completing.state, cooling)
    assert later.run([0.0], None) == []
    assert later.current is not first.current


@pytest.mark.parametrize("kind", WEEKS)
def test_a_chain_keeps_its_finished_day_until_it_has_made_it_into_a_week(kind):
    chain = chains_on(WEEKS[kind]())

    def leader(of):
        return replace(of.best, scores=of.best.scores._replace(missing=0.0, first=0.0))

    on_one_day = chain(None, Cooling((0.0, 1.0), on_one_day=True))
    on_one_day.run([0.0, 1.0], None)
    on_the_week = chain(on_one_day.state, Cooling((0.0, 1.0), follows=True))
    on_the_week.take_up([leader(on_the_week)])
    assert on_the_week.current is on_one_day.current

    on_the_week.run([1.0], None)
    better = leader(on_the_week)
    on_the_week.take_up([better])
    assert on_the_week.current is better
