"""One week's plan: the master, with what the dates displace put back."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial

from ghhc_dist.checker import violations
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.replanning.carrying import baseline_for, whole_week
from ghhc_dist.replanning.merging import Positions
from ghhc_dist.replanning.prices import usual_prices
from ghhc_dist.rolling.master import Covers, Master
from ghhc_dist.rolling.placing import placed
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.front import left_out_by_urgency
from ghhc_dist.runs.plans import plan_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from ghhc_dist.solving.options import Options
from ghhc_dist.solving.pipeline import plan_and_save
from instances.calendar.weeks import is_dated
from instances.diagnosis.proofs import Proofs
from instances.model.baseline import Baseline, Prices, Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import unserved_tasks
from instances.timing import timed

# In replanning's price of a stranger. Each aim outweighs what the next could gain by a visit.
_CHANGE, _CAREGIVER, _TIME, _STRANGER, _FACE = 100.0, 12.0, 6.0, 2.0, 2.0
_LEAST_SECONDS, _VISITS_A_SECOND, _MOST_SECONDS = 2.0, 12.0, 15.0


def planned_week(instance: Instance, master: Master, covers: Covers, options: Options) -> Result:
    """Serving comes first, then the fewest changes, then faces that are known, then cost."""
    week = instance.problem if options.continuity else instance.problem.without_continuity()
    unit = usual_prices(week).stranger
    prices = Prices(_TIME * unit, _CAREGIVER * unit, _STRANGER * unit, None)
    baseline = baseline_for(week, master.problem, master.plan, prices, frozenset())
    baseline = replace(
        baseline,
        covers=_by_position(week, covers),
        settled=baseline.settled | _declined(instance, master),
    )
    if not (lacking := _open_tasks(week, baseline, baseline.start)):
        return week_with(instance, baseline.start, options)

    # One stranger all week is better than another each day. Evening out work is no cause to change.
    face_price = week.settings.cost_per_face + _FACE * unit
    settings = replace(week.settings, cost_per_face=face_price, fair_share=0.0)
    problem = replace(week, settings=settings, baseline=baseline)
    visits = sum(week.cares[care].caregivers for _, care in lacking)
    plan = placed(problem, _CHANGE * unit, visits, options)
    if any(not week.is_optional(care, day) for day, care in _open_tasks(week, baseline, plan)):
        fuller = _freely_placed(replace(instance, problem=problem), visits, options)
        if _lacking(week, fuller) < _lacking(week, plan):
            tidier = placed(problem, _CHANGE * unit, visits, options, fuller)
            plan = min(tidier, fuller, key=partial(_lacking, week))
    plan = _finished(replace(week, baseline=baseline), baseline, plan)
    return week_with(instance, plan, options, "time_limit" if options.time_limit else "generations")


def week_with(instance: Instance, plan: Plan, options: Options, ended: str = "adopted") -> Result:
    run = asdict(options) | {"ended": ended, "options": json.dumps(asdict(options))}
    return assemble(instance, [Candidate(plan)], run | {"objectives": None})


def _freely_placed(instance: Instance, visits: int, options: Options) -> Plan:
    """By replanning's search, which holds no care, and so finds room that one chain misses."""
    if options.time_limit is None and options.generations is None:
        seconds = min(_MOST_SECONDS, _LEAST_SECONDS + visits / _VISITS_A_SECOND)
        options = replace(options, time_limit=seconds)
    problem, baseline = instance.problem, instance.problem.baseline
    assert baseline

    def tabulate(
        _: Instance, found: Sequence[Candidate], run: Row, history: Sequence[Row]
    ) -> Result:
        plan = whole_week(problem, found[0].plan, baseline.vehicles, baseline.start)
        return assemble(
            replace(instance, problem=replace(problem, baseline=None)), [Candidate(plan)], run
        )

    result = plan_and_save(instance, options, None, False, None, tabulate=tabulate)
    if result.ended == "interrupted":
        raise KeyboardInterrupt
    return plan_of(result, problem, result.recommended)


def _finished(problem: Problem, baseline: Baseline, found: Plan) -> Plan:
    """At its best times. One that serves no more than the master has changed it in vain."""
    plan = whole_week(problem, found, baseline.vehicles, baseline.start)
    if _lacking(problem, plan) >= _lacking(problem, baseline.start):
        return baseline.start
    best = timed(replace(problem, start_plan=baseline.start, objectives=("cost", "changes")), plan)
    return plan if violations(problem, best) else best


def _lacking(problem: Problem, plan: Plan) -> tuple[int, ...]:
    """The most urgent care first, and optional care last."""
    unserved = unserved_tasks(problem, plan)
    return *left_out_by_urgency(problem, unserved), len(unserved)


def _by_position(week: Problem, covers: Covers) -> dict[Task, frozenset[int]]:
    at = Positions(week)
    return {
        (day, at.cares[care]): frozenset(
            at.caregivers[who] for who in people if who in at.caregivers
        )
        for (day, care), people in covers.items()
        if care in at.cares
    }


def _declined(instance: Instance, master: Master) -> set[Task]:
    """Optional care that the master does without, though it is there every week."""
    week, dated = instance.problem, instance.dated or instance.problem
    known, given = {care.id for care in master.problem.cares}, {care for _, care in master.visitors}
    return {
        (day, index)
        for index, care in enumerate(week.cares)
        if care.id in known and not is_dated(dated.cares[index])
        for day in care.days
        if week.is_optional(index, day) and (day, care.id) not in master.visitors
        if not (week.has_chosen_days(index) and care.id in given)
    }


def _open_tasks(problem: Problem, baseline: Baseline, plan: Plan) -> set[Task]:
    """Those that the plan lacks, and that a search might place."""
    lacking = set(unserved_tasks(problem, plan)) - baseline.settled
    proofs = Proofs(problem) if lacking else None
    return {
        (day, care)
        for day, care in lacking
        for days in [problem.cares[care].days if problem.has_chosen_days(care) else [day]]
        if proofs and not all(proofs.why_impossible(care, other) for other in days)
    }
