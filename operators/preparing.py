"""The model that a search works on, with whatever it starts from."""

from __future__ import annotations

from dataclasses import replace

from instances.model.problem import Problem
from operators.decomposition.typical_day import rounds_of
from operators.encoding.encode import encode
from operators.encoding.guide import genome_of
from operators.encoding.model import Model
from operators.encoding.warm_start import warm_started


def model_of(problem: Problem) -> Model:
    model = encode(problem)
    if problem.baseline:
        return warm_started(problem, problem.baseline, model)
    if problem.start_plan is not None:
        return replace(model, first_genome=genome_of(problem, model, problem.start_plan))
    return replace(model, rounds=rounds_of(problem, model))
