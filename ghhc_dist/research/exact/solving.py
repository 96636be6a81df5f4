"""From an instance to an ordinary run, through the MILP and stage 2."""

from __future__ import annotations

import json
from pathlib import Path
from time import perf_counter

from cluster.opening import open_backend
from cluster.signals import StopRequest
from ghhc_dist.inputs.instance import Instance, PathLike, as_instance
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.research.exact.epsilon import exact_front
from ghhc_dist.research.exact.scope import packages_of
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.folder import RunFolder
from ghhc_dist.runs.plans import plans_of
from ghhc_dist.runs.result import Result, save_or_set_aside
from ghhc_dist.solving.options import DEFAULT_TIME_LIMIT, Options
from ghhc_dist.solving.pipeline import solve
from instances.model.plan import Plan
from instances.rules.score import score

_UNAIDED_ARCS = 1_000
"""Past this, HiGHS seldom finds a plan that serves everything, so the search gives it one."""
_SEARCH_SECONDS = 10.0


def solve_exact(
    instance: Instance | PathLike,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    continuity: bool = True,
    week: Week | None = None,
    balance_time_limit: float = Options.balance_time_limit,
) -> Result:
    """Find the whole front of a small instance. `ended` is "proven" if that was done in time.

    Raises `InputError` for a rule that the model lacks, or an instance that is too large.
    """
    asked = {"time_limit": time_limit, "continuity": continuity}
    asked["balance_time_limit"] = balance_time_limit
    Options(time_limit=time_limit, continuity=continuity, balance_time_limit=balance_time_limit)
    instance = as_instance(instance, week)
    problem = instance.problem if continuity else instance.problem.without_continuity()
    packages = packages_of(problem, str(instance.source or "the instance"))
    folder = None if output is None else RunFolder(Path(output), overwrite, instance.source)
    if folder:
        folder.check()

    stop, began = StopRequest(), perf_counter()
    hints = []
    if sum(package.arcs for package in packages) > _UNAIDED_ARCS:
        hints = _searched_plans(instance, continuity, min(time_limit / 10, _SEARCH_SECONDS))
    with stop.listening():
        left = time_limit - (perf_counter() - began)
        front = exact_front(problem, packages, left, lambda: stop.made, hints)
    searched = perf_counter()
    with open_backend("inline", cpus=None, address=None) as backend:
        plans = [found.plan for found in front.plans]
        staffed = backend.balance(problem, plans, 0.0 if stop.made else balance_time_limit)
    candidates = [
        Candidate(
            answer.plan,
            balance_status=answer.status,
            balance_gap=answer.gap,
            min_utilisation_before_balance=min(score(problem, found.plan).utilisations),
            optimality_gap=found.gap,
        )
        for found, answer in zip(front.plans, staffed, strict=True)
    ]
    ended = "proven" if front.proven else "time_limit"
    run = asked | {
        "command": "exact",
        "ended": "interrupted" if stop.made or backend.interrupted else ended,
        "objective": "both",
        "options": json.dumps(asked),
        "search_seconds": searched - began,
        "balance_seconds": perf_counter() - searched,
        "total_seconds": perf_counter() - began,
    }
    result = assemble(instance, candidates, run)
    if folder:
        save_or_set_aside(result, folder)
    return result


def _searched_plans(instance: Instance, continuity: bool, seconds: float) -> list[Plan]:
    result = solve(
        instance, time_limit=seconds, continuity=continuity, backend="inline", balance_time_limit=0
    )
    if result.ended == "interrupted":
        raise KeyboardInterrupt
    plans = plans_of(result)
    return [plans[result.cheapest], plans[result.greenest]]
