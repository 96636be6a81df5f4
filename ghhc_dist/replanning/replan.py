"""`replan`: from a run and a new instance to the run that changes least."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ghhc_dist.checker import violations
from ghhc_dist.inputs.instance import Instance, PathLike, as_instance
from ghhc_dist.plans.differences import change_rows
from ghhc_dist.replanning import defaults
from ghhc_dist.replanning.carrying import whole_week
from ghhc_dist.replanning.merging import with_faces
from ghhc_dist.replanning.prices import usual_prices
from ghhc_dist.replanning.reasons import reworded
from ghhc_dist.replanning.situation import parsed_moment, situation
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.plans import plan_of, problem_of
from ghhc_dist.runs.replan_record import KEY, Record
from ghhc_dist.runs.result import Result, load_run
from ghhc_dist.runs.schemas import Row, table_of
from ghhc_dist.solving.options import Options, checked_number
from ghhc_dist.solving.pipeline import plan_and_save, settled_options
from ghhc_dist.solving.progress import Progress
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.outset import without_past
from instances.timing import timed

_HIGHEST_PRICE = 1e6


def replan(
    run: Result | PathLike,
    instance: Instance | PathLike,
    options: Options | None = None,
    *,
    moment: str | None = None,
    solution: int | None = None,
    allow_extra_face: bool = False,
    time_price: float | None = None,
    caregiver_price: float | None = None,
    stranger_price: float | None = None,
    extra_face_price: float | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
    progress: Callable[[Progress], None] | None = None,
    **changes: Any,
) -> Result:
    """Adapt one plan of a run to a new instance, and return that plan with its `changes`.

    With a `moment` such as "Wed 11:30", what has started by then stays. Without one, the whole of
    the next week is planned. Prices are in the unit of the cost: by default 10, 50, 25 and 500 km,
    or what it costs to drive that far. The other arguments are those of `solve`.
    """
    when = parsed_moment(moment)
    given = {"time": time_price, "caregiver": caregiver_price, "stranger": stranger_price}
    given["extra_face"] = extra_face_price
    chosen = {
        name: checked_number(f"{name}_price", price, 0, _HIGHEST_PRICE)
        for name, price in given.items()
        if price is not None
    }
    earlier = run if isinstance(run, Result) else load_run(run)
    options = _options(settled_options(options, changes), earlier)
    instance = as_instance(instance)
    prices = usual_prices(instance.problem)._replace(**chosen)
    if not allow_extra_face:
        prices = prices._replace(extra_face=None)

    new = instance.problem if options.continuity else instance.problem.without_continuity()
    problem, record, solution = situation(earlier, solution, new, when, prices)
    problem = replace(problem, settings=instance.problem.settings)
    asked = {
        "earlier_fingerprint": earlier.instance.fingerprint,
        "earlier_solution_id": solution,
        "prices": prices._asdict(),
    }
    old = problem_of(earlier)
    tabulate = partial(_tabulate, new, old, plan_of(earlier, old, solution), record, asked)
    lived = replace(instance, problem=problem)
    return plan_and_save(lived, options, output, overwrite, progress, tabulate=tabulate)


def _options(options: Options, earlier: Result) -> Options:
    """Changes are priced as cost, so only cost is searched. Stage 2 would hand routes round."""
    unlimited = options.time_limit is None and options.generations is None
    return replace(
        options,
        objective="cost",
        objectives=Options.objectives,
        balance_time_limit=0.0,
        continuity=options.continuity and bool(earlier.run["continuity"][0].as_py()),
        time_limit=defaults.TIME_LIMIT if unlimited else options.time_limit,
    )


def _tabulate(
    new: Problem,
    old: Problem,
    old_plan: Plan,
    record: Record,
    asked: Row,
    lived: Instance,
    candidates: Sequence[Candidate],
    run: Mapping[str, Any],
    history: Sequence[Row],
) -> Result:
    """Only the first candidate is kept: it is the cheapest once changes are paid for."""
    problem = replace(lived.problem, settings=new.settings)
    baseline = problem.baseline
    assert baseline is not None
    plan = whole_week(problem, candidates[0].plan, baseline.vehicles, baseline.start)
    plan = _timed(problem, plan)
    allowed = None if baseline.prices.extra_face is not None else record.extra_faces
    record = replace(record, extra_faces=_extra_faces(new, problem, plan, allowed))
    # The stored instance raises only the limits that the plan really passes.
    patients = (*new.patients, *problem.patients[len(new.patients) :])
    problem = with_faces(replace(problem, patients=patients, baseline=None), record.extra_faces)
    stored = replace(problem, settings=lived.problem.settings)

    noted = json.loads(run["options"]) | {KEY: record.as_json() | asked}
    run = {**run, "command": "replan", "options": json.dumps(noted)}
    chosen = replace(candidates[0], plan=plan, min_utilisation_before_balance=None)
    result = assemble(replace(lived, problem=stored), [chosen], run, history)
    unserved = reworded(problem, baseline, plan, result.unserved.to_pylist())
    changes = change_rows(old, old_plan, problem, plan)
    return replace(
        result,
        instance=replace(lived, problem=without_past(stored)),
        unserved=table_of("unserved", list(unserved)),
        changes=table_of("changes", [{"solution_id": 1, **row} for row in changes]),
    )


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
