"""From the search's plan for the rest of a week to the whole week's run."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ghhc_dist.checker import violations
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.plans.differences import change_rows
from ghhc_dist.replanning.carrying import whole_week
from ghhc_dist.replanning.caveats import caveat_rows
from ghhc_dist.replanning.merging import with_faces
from ghhc_dist.replanning.messages import message_rows
from ghhc_dist.replanning.reasons import ReplanExplainer
from ghhc_dist.replanning.situation import Situation
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.replan_record import KEY
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row, table_of
from ghhc_dist.solving.pinned import with_pins_served
from instances.diagnosis.reasons import explain_unserved
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.outset import without_past
from instances.timing import timed


def replanned_run(
    given: Situation,
    asked: Row,
    lived: Instance,
    candidates: Sequence[Candidate],
    run: Mapping[str, Any],
    history: Sequence[Row],
) -> Result:
    """Only the first candidate is kept: it is the cheapest once changes are paid for."""
    problem, new, baseline = given.problem, given.new, given.problem.baseline
    assert baseline is not None
    plan = whole_week(problem, candidates[0].plan, baseline.vehicles, baseline.start)
    plan = _timed(problem, with_pins_served(problem, [plan])[0])
    allowed = None if baseline.prices.extra_face is not None else given.record.extra_faces
    faces = _extra_faces(new, problem, plan, allowed)
    usual = {home.id: home.max_caregivers for home in new.patients if home.id in faces}
    record = replace(given.record, extra_faces=faces, usual_faces=usual)
    # The stored instance raises only the limits that the plan really passes.
    patients = (*new.patients, *problem.patients[len(new.patients) :])
    problem = with_faces(replace(problem, patients=patients), record.extra_faces)
    stored = replace(problem, settings=lived.problem.settings, baseline=None)

    noted = json.loads(run["options"]) | {KEY: record.as_json() | asked}
    run = {**run, "command": "replan", "options": json.dumps(noted)}
    chosen = replace(candidates[0], plan=plan, min_utilisation_before_balance=None)
    instance = replace(lived, problem=stored, dated=None)
    reasons = explain_unserved(problem, plan, ReplanExplainer)
    result = assemble(instance, [chosen], run, history, explain=lambda *_: reasons)
    added = {
        "changes": change_rows(given.old, given.plan, problem, plan),
        "messages": message_rows(given, problem, plan),
        "caveats": caveat_rows(given, problem, plan),
    }
    return replace(
        result,
        instance=replace(result.instance, problem=without_past(stored)),
        **{n: table_of(n, [{"solution_id": 1, **row} for row in added[n]]) for n in added},
    )


def keeping_the_past(edited: Result, replanned: Result) -> Result:
    """A run that was tabulated for a problem with the past of `replanned`, fit to be stored."""
    options = json.loads(edited.run["options"][0].as_py() or "{}")
    options[KEY] = json.loads(replanned.run["options"][0].as_py())[KEY]
    run = edited.run.to_pylist()[0] | {"options": json.dumps(options)}
    instance = replace(edited.instance, problem=without_past(edited.instance.problem))
    return replace(edited, instance=instance, run=table_of("run", [run]))


def _timed(problem: Problem, plan: Plan) -> Plan:
    """Timing gives a care one start, and the past of an adopted rota may have given it several."""
    routes = []
    for route, chosen in zip(plan, timed(problem, plan), strict=True):
        fixed = problem.past.fixed_stops(route) if problem.past else 0
        is_kept = route.starts[:fixed] == chosen.starts[:fixed]
        routes.append(chosen if is_kept else route)
    return plan if violations(problem, tuple(routes)) else tuple(routes)


def _extra_faces(
    new: Problem, problem: Problem, plan: Plan, allowed: Mapping[str, int] | None
) -> dict[str, int]:
    """Those who see more caregivers than `new` allows; of the `allowed` patients, if given."""
    faces: dict[int, set[int]] = defaultdict(set)
    for route in plan:
        for care in route.cares:
            faces[problem.cares[care].patient].add(route.caregiver)
    return {
        patient.id: len(faces[index])
        for index, patient in enumerate(new.patients)
        if new.settings.continuity
        and len(faces[index]) > new.face_limit(index)
        and (allowed is None or patient.id in allowed)
    }
