"""Finds places for the visits that the dates displace, by changing as few cares as it can."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from ghhc_dist.solving.options import Options
from instances.model.plan import Plan
from instances.model.problem import Problem
from islands.warmup import compile_kernels
from operators.encoding.decode import decode
from operators.encoding.guide import genome_of
from operators.preparing import model_of
from operators.workbench import Workbench

_HOT, _COLD = 0.25, 0.001  # in changes
_BURST, _LEAST_STEPS, _STEPS_A_VISIT, _MOST_STEPS = 200, 4000, 500, 300_000


def placed(
    problem: Problem, change_price: float, visits: int, options: Options, first: Plan | None = None
) -> Plan:
    """One annealing chain, from the baseline or from `first`. So many `visits` lack a place.

    Every care is held to its people and times, and one that is not counts as a change.
    """
    assert problem.baseline
    compile_kernels()
    counting = replace(problem, start_plan=problem.baseline.start, objectives=("cost", "changes"))
    bench = Workbench(model := model_of(counting))
    bench.reset(options.seed)
    bench.aim(1.0, change_price)
    genome = None if first is None else genome_of(problem, model, first)
    bench.construct(np.random.default_rng(options.seed), genome)
    bench.restart_best()
    for share in _bursts(visits, options.time_limit):
        bench.anneal(_BURST, change_price * _HOT * (_COLD / _HOT) ** share)
    return decode(problem, model, bench.week.best.copy())


def _bursts(visits: int, seconds: float | None) -> Iterator[float]:
    """How far the search has come. Counted in steps, it gives the same week on any machine."""
    if seconds is None:
        steps = min(_MOST_STEPS, _LEAST_STEPS + _STEPS_A_VISIT * visits)
        yield from np.linspace(0, 1, steps // _BURST).tolist()
        return
    began = perf_counter()
    while (share := (perf_counter() - began) / seconds) < 1:
        yield share
