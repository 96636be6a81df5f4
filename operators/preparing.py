"""The model that a search works on, with whatever it starts from."""

from __future__ import annotations

from dataclasses import replace

from instances.model.baseline import Prices
from instances.model.problem import Problem
from instances.rules.guards import guards_of
from operators.decomposition.typical_day import rounds_of
from operators.encoding.encode import encode
from operators.encoding.guide import genome_of
from operators.encoding.holds import add_guards, with_holds
from operators.encoding.model import Model
from operators.encoding.warm_start import warm_started

_DAY_OFF = 3.0  # in visits by a stranger


def model_for_mending(problem: Problem, prices: Prices) -> Model:
    """No guard holds, but a stranger has a price, and so has a route on a day that was free."""
    assert problem.start_plan is not None
    model = encode(problem)
    model = replace(model, first_genome=genome_of(problem, model, problem.start_plan))
    worked = {(route.day, route.caregiver) for route in problem.start_plan}
    is_free = [(day, who) not in worked for day, who, _ in model.duties]
    model.arrays["shifts"]["price"][is_free] += _DAY_OFF * prices.stranger
    return with_holds(problem, model, prices)


def model_of(problem: Problem) -> Model:
    model = encode(problem)
    if problem.baseline:
        model = warm_started(problem, problem.baseline, model)
    elif problem.start_plan is not None:
        first = problem.remit.mended if problem.remit else problem.start_plan
        model = replace(model, first_genome=genome_of(problem, model, first))
    else:
        return replace(model, rounds=rounds_of(problem, model))
    if problem.start_plan is not None and "changes" in problem.objectives:
        model = with_holds(problem, model)
    if guards := guards_of(problem):
        add_guards(problem, guards, model)
    return model
