"""Puts right what a starting plan breaks or lacks, by changing as few cares as it can."""

from __future__ import annotations

import numpy as np

from ghhc_dist.replanning.prices import usual_prices
from ghhc_dist.runs.front import left_out_by_urgency
from instances.checker import violations
from instances.diagnosis.reasons import impossible_cares
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import unserved_tasks
from instances.timing import timed_sparingly
from operators.encoding.decode import decode
from operators.preparing import model_for_mending
from operators.workbench import Workbench

_STEPS, _STEPS_A_FAULT, _MOST_STEPS = 4000, 1000, 150_000
_BURSTS = 20
_CHANGE = 50.0  # what a change weighs, in visits by a stranger
_HOT, _COLD = 0.8, 0.02  # in the driving for each visit


def mended(problem: Problem, seed: int) -> Plan:
    """The starting plan itself if nothing is amiss. A seed gives the same mends on every resume."""
    start = problem.start_plan
    assert start is not None
    broken = violations(problem, start)
    if not broken and not _lacks_care(problem, start):
        return start
    prices = usual_prices(problem)
    bench = Workbench(model := model_for_mending(problem, prices))
    bench.reset(seed)
    bench.aim(1.0, _CHANGE * prices.stranger)
    bench.construct(np.random.default_rng(seed))
    bench.restart_best()
    faults = bench.week.totals[0].changes + bench.week.state.pool
    steps = min(_STEPS + _STEPS_A_FAULT * faults, _MOST_STEPS)
    for heat in np.geomspace(_HOT, _COLD, _BURSTS) * bench.travel_per_visit():
        bench.anneal(steps // _BURSTS, heat)
    genome = bench.tidied(bench.week.best.copy())
    plan = timed_sparingly(problem, decode(problem, model, genome), model.open_cares(genome))
    in_vain = not broken and _lacking(problem, plan) >= _lacking(problem, start)
    return start if in_vain else plan


def _lacks_care(problem: Problem, plan: Plan) -> bool:
    """Of that which is required, and not proven impossible."""
    lacking = {
        task for task in unserved_tasks(problem, plan) if not problem.is_optional(*task[::-1])
    }
    return bool(lacking and lacking - {(one.day, one.care) for one in impossible_cares(problem)})


def _lacking(problem: Problem, plan: Plan) -> tuple[int, ...]:
    return left_out_by_urgency(problem, unserved_tasks(problem, plan))
