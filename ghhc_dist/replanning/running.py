"""`replan`: from a run and a new instance to the run that changes least."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance, PathLike, as_instance
from ghhc_dist.replanning import defaults
from ghhc_dist.replanning.carrying import baseline_for, whole_week
from ghhc_dist.replanning.changes import change_rows
from ghhc_dist.replanning.departures import driven_to, home_again
from ghhc_dist.replanning.merging import with_faces, with_past
from ghhc_dist.replanning.reasons import reworded
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.plans import plans_of, problem_of, rows_of
from ghhc_dist.runs.replan_record import KEY, Record, cut, record_of
from ghhc_dist.runs.result import Result, load_run
from ghhc_dist.runs.schemas import Row, table_of
from ghhc_dist.solving.options import Options, checked_number
from ghhc_dist.solving.pipeline import plan_and_save, settled_options
from ghhc_dist.solving.progress import Progress
from instances.diagnosis.wording import time_of_day
from instances.errors import refusal
from instances.model.baseline import Duty, Moment, Prices
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY
from instances.sheets import cells

_HIGHEST_PRICE = 1e6


def replan(
    run: Result | PathLike,
    instance: Instance | PathLike,
    options: Options | None = None,
    *,
    moment: str | None = None,
    solution: int | None = None,
    allow_extra_face: bool = False,
    time_price: float = defaults.TIME_PRICE,
    caregiver_price: float = defaults.CAREGIVER_PRICE,
    stranger_price: float = defaults.STRANGER_PRICE,
    extra_face_price: float = defaults.EXTRA_FACE_PRICE,
    output: PathLike | None = None,
    overwrite: bool = False,
    progress: Callable[[Progress], None] | None = None,
    **changes: Any,
) -> Result:
    """Adapt one plan of a run to a new instance, and return that plan with its `changes`.

    With a `moment` such as "Wed 11:30", what has started by then stays. Without one, the whole of
    the next week is planned. Prices are in km. The other arguments are those of `solve`.
    """
    when = None if moment is None else _moment(moment)
    given = {"time": time_price, "caregiver": caregiver_price, "stranger": stranger_price}
    given["extra_face"] = extra_face_price
    prices = Prices(*(checked_number(f"{k}_price", v, 0, _HIGHEST_PRICE) for k, v in given.items()))
    if not allow_extra_face:
        prices = prices._replace(extra_face=None)
    earlier = run if isinstance(run, Result) else load_run(run)
    options = _options(settled_options(options, changes), earlier)
    instance = as_instance(instance)
    old, plans = problem_of(earlier), plans_of(earlier)
    solution = earlier.recommended if solution is None else solution
    if solution not in plans:
        raise OptionError(f"the run has no plan {solution!r}; it has {min(plans)} to {max(plans)}")

    new = instance.problem if options.continuity else instance.problem.without_continuity()
    _refuse_strangers(old, new)
    problem, record, finished = new, Record(None, (), {}), frozenset[Duty]()
    if when:
        problem, record, finished = _from_moment(new, old, plans[solution], when, earlier)
    baseline = baseline_for(problem, old, plans[solution], prices, finished)
    problem = replace(problem, baseline=baseline, settings=instance.problem.settings)
    asked = {
        "earlier_fingerprint": earlier.instance.fingerprint,
        "earlier_solution_id": solution,
        "prices": prices._asdict(),
    }
    tabulate = partial(_tabulate, new, rows_of(earlier.visits, solution), record, asked)
    lived = replace(instance, problem=problem)
    return plan_and_save(lived, options, output, overwrite, progress, tabulate=tabulate)


def _moment(written: str) -> Moment:
    refused = OptionError(f'the moment must be a day and a time, as "Wed 11:30", not {written!r}')
    match = re.fullmatch(r"\s*([^\W\d]+)[\s,.]*(.*?)\s*", str(written))
    if not match or cells.is_plain_number(match[2]):  # 11 may be an hour or a minute
        raise refused
    try:
        days, minute = cells.days(match[1]), cells.clock(match[2]) if match[2] else 0.0
    except cells.CellError:
        raise refused from None
    if len(days) != 1 or not 0 <= minute <= MINUTES_A_DAY:
        raise refused
    return Moment(days[0], minute)


def _options(options: Options, earlier: Result) -> Options:
    """Changes are priced in km, so only cost is searched. Stage 2 would hand routes round."""
    unlimited = options.time_limit is None and options.generations is None
    return replace(
        options,
        objective="cost",
        balance_time_limit=0.0,
        continuity=options.continuity and bool(earlier.run["continuity"][0].as_py()),
        time_limit=defaults.TIME_LIMIT if unlimited else options.time_limit,
    )


def _refuse_strangers(old: Problem, new: Problem) -> None:
    if {care.id for care in old.cares}.isdisjoint(care.id for care in new.cares):
        advice = "Is it the same agency's week? To start afresh, use ghhc solve."
        raise refusal("the new instance", "has no care_id in common with the run", advice)


def _from_moment(
    new: Problem, old: Problem, plan: Plan, moment: Moment, earlier: Result
) -> tuple[Problem, Record, frozenset[Duty]]:
    """The week with its past, what the run notes of that, and the routes that are over."""
    if old.past and moment < old.past.moment:
        day, minute = old.past.moment
        last = f"{DAYS[day]} {time_of_day(minute)}"
        raise OptionError(f"the run was replanned from {last}, so the moment cannot be before that")
    granted = noted.extra_faces if (noted := record_of(earlier)) else {}
    kept = driven_to(old, plan, new, moment)
    durations = {(r.day, care): old.duration(care, r.day) for r in plan for care in r.cares}
    problem = with_faces(with_past(new, old, cut(plan, moment, kept, durations)), granted)
    home = home_again(old, plan, moment)
    finished = frozenset(
        (moment.day, index)
        for index, person in enumerate(problem.caregivers)
        if person.id in home or index >= len(new.caregivers)
    )
    return problem, Record(moment, tuple(sorted(old.cares[c].id for c in kept)), granted), finished


def _tabulate(
    new: Problem,
    old_visits: list[Row],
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
    changes = change_rows(problem, old_visits, result.visits.to_pylist())
    return replace(
        result,
        instance=replace(lived, problem=replace(stored, past=None)),
        unserved=table_of("unserved", list(unserved)),
        changes=table_of("changes", [{"solution_id": 1, **row} for row in changes]),
    )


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
