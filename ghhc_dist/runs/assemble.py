"""From plans, however they were found, to a checked result."""

from __future__ import annotations

import json
import platform
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from ghhc_dist import __version__
from ghhc_dist.checker import violations
from ghhc_dist.errors import SolveError
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.runs.front import best_plans, recommended
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.rows import plan_rows
from ghhc_dist.runs.schemas import SCHEMAS, Row, table_of
from ghhc_dist.runs.tables import axes_in
from instances.diagnosis.reasons import Unserved, explain_unserved
from instances.model.baseline import Remit
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.guards import with_guard_options
from instances.rules.score import score

_LIBRARIES = ("deap", "highspy", "numba", "numpy", "pulp", "pyarrow", "ray")


@dataclass(frozen=True)
class Candidate:
    """A plan, with the columns of the front that say where it came from."""

    plan: Plan
    balance_status: str = "skipped"
    balance_gap: float | None = None
    min_utilisation_before_balance: float | None = None
    island: int | None = None
    variant: str | None = None
    operator: str | None = None
    optimality_gap: float | None = None


def assemble(
    instance: Instance,
    candidates: Sequence[Candidate],
    run: Mapping[str, Any],
    history: Sequence[Row] = (),
    *,
    start: Plan | None = None,
    explain: Callable[[Problem, Plan], list[Unserved]] = explain_unserved,
    remit: Remit | None = None,
) -> Result:
    """Check every plan, keep those that make the front, and tabulate them.

    `run` holds columns of the run table: at least `command` and `ended`, and `continuity` if off.
    `start` is the plan from which changes are counted.
    """
    _refuse_broken(_problem(instance, run, start), candidates)
    return tabulated(instance, candidates, run, history, explain, start=start, remit=remit)


def tabulated(
    instance: Instance,
    candidates: Sequence[Candidate],
    run: Mapping[str, Any],
    history: Sequence[Row] = (),
    explain: Callable[[Problem, Plan], list[Unserved]] = explain_unserved,
    *,
    start: Plan | None = None,
    remit: Remit | None = None,
) -> Result:
    """As `assemble`, for plans that the caller has judged."""
    problem = _problem(instance, run, start)
    problem = replace(problem, remit=remit) if remit else problem
    run = {"continuity": True, **run, **provenance(instance)}
    run["objectives"] = ",".join(problem.objectives)
    scores = [score(problem, candidate.plan) for candidate in candidates]
    kept = best_plans(problem, [candidate.plan for candidate in candidates], scores)
    front = [scores[index].point(problem.objectives) for index in kept]
    chosen = kept[recommended(problem, front, run.get("objective"))]

    rows: dict[str, list[Row]] = defaultdict(list, history=list(history), run=[dict(run)])
    for solution_id, index in enumerate(kept, 1):
        candidate = candidates[index]
        own = plan_rows(problem, candidate.plan, scores[index])
        own["front"][0] |= vars(candidate) | {"recommended": index == chosen}
        if own["unserved"]:
            reasons = {(u.day, u.care): u for u in explain(problem, candidate.plan)}
            for row, task in zip(own["unserved"], scores[index].unserved, strict=True):
                row |= {"reason": reasons[task].reason, "detail": reasons[task].detail}
        for name, part in own.items():
            rows[name].extend({"solution_id": solution_id, **row} for row in part)
    return Result(instance, **{name: table_of(name, rows[name]) for name in SCHEMAS})


def _problem(instance: Instance, run: Mapping[str, Any], start: Plan | None) -> Problem:
    problem, axes = instance.problem, axes_in(run.get("objectives"))
    if start is not None or axes != problem.objectives:
        problem = with_guard_options(replace(problem, start_plan=start, objectives=axes), run)
    return problem if run.get("continuity", True) else problem.without_continuity()


def _refuse_broken(problem: Problem, candidates: Sequence[Candidate]) -> None:
    if not candidates:
        raise SolveError("No plan was found. Give the search more time.")
    for candidate in candidates:
        if found := violations(problem, candidate.plan):
            listing = "".join(f"\n  {breach.rule}: {breach}" for breach in found[:10])
            raise SolveError(
                "A plan failed the final check, so nothing was written. This is a fault in ghhc, "
                f"not in the input; another seed may avoid it.{listing}"
            )


def provenance(instance: Instance) -> Row:
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return {
        "created": datetime.now(UTC),
        "fingerprint": instance.fingerprint,
        "ghhc_version": __version__,
        "versions": json.dumps(versions),
    }
