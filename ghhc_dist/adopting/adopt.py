"""`adopt`: read a plan, judge it, and tabulate it unchanged."""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ghhc_dist.adopting.breaches import BreachError
from ghhc_dist.adopting.past import refuse_another_past
from ghhc_dist.errors import OptionError
from ghhc_dist.files.storage import is_uri
from ghhc_dist.improving.steps import Steps
from ghhc_dist.inputs.instance import Instance, PathLike
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.plans.given import given_plan, judged
from ghhc_dist.replanning.situation import as_lived, instance_after
from ghhc_dist.replanning.tabulating import keeping_the_past
from ghhc_dist.runs.assemble import Candidate, tabulated
from ghhc_dist.runs.comparison import with_changes, with_comparison
from ghhc_dist.runs.dating import instance_beside
from ghhc_dist.runs.folder import RunFolder
from ghhc_dist.runs.replan_record import record_of
from ghhc_dist.runs.result import Result, result_of, save_or_set_aside
from ghhc_dist.runs.schemas import Row, table_of
from ghhc_dist.runs.uploading import uploaded
from instances.diagnosis.proofs import Proofs
from instances.diagnosis.reasons import Unserved, certainly_unserved
from instances.diagnosis.wording import Reason
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import unserved_tasks


def adopt(
    instance: Instance | PathLike,
    plan: Result | PathLike,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
    allow_breaches: bool = False,
    solution: int | None = None,
    continuity: bool = True,
    past: Result | PathLike | None = None,
    week: Week | None = None,
    steps: Iterable[int] | None = None,
) -> Result:
    """Turn a rota, an edited export or a run's plan into a run with that one plan, unchanged.

    A plan that breaks rules raises `BreachError`. With `allow_breaches` it is adopted all the
    same, and the result's `breaches` lists them. `solution` picks among several plans.
    `past` is the replanned run of which the plan is an edit: its past and its absences hold.
    With `steps`, `plan` is a run of `improve`: its starting plan is adopted with those steps,
    those that they need, and step 0.
    """
    if steps is not None and (solution is not None or past is not None):
        raise OptionError("steps choose the plan, so solution and past cannot be given with them")
    if steps is not None:
        plan = result_of(plan)
        continuity = continuity and plan.run["continuity"][0].as_py()
    replanned = None if past is None else result_of(past)
    if replanned is None:
        instance = instance_beside(plan, instance, week)
    elif record_of(replanned):
        instance = instance_after(replanned, instance, week)
        instance = replace(instance, problem=as_lived(instance.problem, replanned))
    else:
        raise OptionError("past must be a run that ghhc replan wrote, and this one has no past")
    problem = instance.problem if continuity else instance.problem.without_continuity()
    with ExitStack() as stack:
        if output is not None and is_uri(output):
            output = stack.enter_context(uploaded(str(output)))
        folder = None if output is None else RunFolder(Path(output), overwrite, instance.source)
        if folder:
            folder.check()
        stepped = None
        if steps is not None and isinstance(plan, Result):
            stepped = Steps(plan, problem).taking(steps)
        given = judged(problem, stepped.plan) if stepped else given_plan(problem, plan, solution)
        name = "the run" if isinstance(plan, Result) else Path(plan).name
        refuse_another_past(problem, given.plan, name)
        breaches = table_of("breaches", given.breaches) if given.breaches else None
        if breaches is not None and not allow_breaches:
            raise BreachError(name, breaches)
        options: Row = {"continuity": bool(continuity), "allow_breaches": bool(allow_breaches)}
        options |= {"steps": stepped.steps} if stepped else {}
        run = options | {"command": "adopt", "ended": "adopted", "options": json.dumps(options)}
        instance = replace(instance, warnings=(*instance.warnings, *given.warnings))
        start = stepped.start if stepped else None
        result = tabulated(instance, [Candidate(given.plan)], run, explain=not_in_plan, start=start)
        result = replace(result, breaches=breaches)
        if stepped:
            result = with_comparison(result, problem, stepped.start)
            result = with_changes(result, problem, stepped.start, stepped.step_of)
        if replanned:
            result = keeping_the_past(result, replanned)
        if folder:
            save_or_set_aside(result, folder)
    return result


def not_in_plan(problem: Problem, plan: Plan) -> list[Unserved]:
    """No search ran, so all that can be said of a missing visit is whether any plan has it."""
    proven = {(one.day, one.care): one for one in certainly_unserved(Proofs(problem))}
    rows = []
    for day, care in unserved_tasks(problem, plan):
        row = Unserved(day, care, Reason.NOT_IN_PLAN.value, "The plan has no visit for it.")
        if problem.is_optional(care, day):
            rows.append(
                row._replace(reason=Reason.OPTIONAL.value, detail=f"Optional. {row.detail}")
            )
        else:
            rows.append(proven.get((day, care), row))
    return rows
