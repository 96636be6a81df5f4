"""One week's plan: the master, with what the dates displace put back by replanning's search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ghhc_dist.checker import violations
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.replanning.carrying import baseline_for, whole_week
from ghhc_dist.replanning.merging import Positions
from ghhc_dist.replanning.prices import usual_prices
from ghhc_dist.rolling.master import Covers, Master
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from ghhc_dist.solving.options import Options
from ghhc_dist.solving.pipeline import plan_and_save
from instances.calendar.weeks import is_dated
from instances.diagnosis.proofs import Proofs
from instances.diagnosis.reasons import certainly_unserved
from instances.model.baseline import Baseline, Prices, Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import unserved_tasks
from instances.timing import timed

# In replanning's price of a stranger. Each aim outweighs what the next could gain by a visit.
_TIME, _CAREGIVER, _STRANGER, _FACE = 40.0, 80.0, 2.0, 2.0
_LEAST_SECONDS, _VISITS_A_SECOND, _MOST_SECONDS = 1.0, 12.0, 25.0


def planned_week(
    instance: Instance,
    master: Master,
    covers: Covers,
    options: Options,
) -> Result:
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
    if not (visits := _open_visits(week, baseline)):
        return week_with(instance, baseline.start, options)
    if options.time_limit is None and options.generations is None:
        seconds = min(_MOST_SECONDS, _LEAST_SECONDS + visits / _VISITS_A_SECOND)
        options = replace(options, time_limit=seconds)

    def tabulate(
        _: Instance, found: Sequence[Candidate], run: Row, history: Sequence[Row]
    ) -> Result:
        plan = _finished(replace(week, baseline=baseline), baseline, found[0].plan)
        return assemble(instance, [replace(found[0], plan=plan)], run, history)

    # One stranger all week is better than another each day.
    settings = instance.problem.settings
    settings = replace(settings, cost_per_face=settings.cost_per_face + _FACE * unit)
    searched = replace(instance, problem=replace(week, settings=settings, baseline=baseline))
    return plan_and_save(searched, options, None, False, None, tabulate=tabulate)


def week_with(instance: Instance, plan: Plan, options: Options) -> Result:
    """The run of a week that needs no search."""
    run = {"ended": "adopted", "continuity": options.continuity, "options": "{}"}
    return assemble(instance, [Candidate(plan)], run)


def _finished(problem: Problem, baseline: Baseline, found: Plan) -> Plan:
    """At its best times. One that serves no more than the master has changed it in vain."""
    plan = whole_week(problem, found, baseline.vehicles, baseline.start)
    if _lacking(problem, plan) == _lacking(problem, baseline.start):
        return baseline.start
    best = timed(problem, plan)
    return plan if violations(problem, best) else best


def _lacking(problem: Problem, plan: Plan) -> Counter[tuple[bool, bool, int]]:
    """The unserved care-days, by how much they matter."""
    return Counter(
        (
            problem.is_optional(care, day),
            bool(problem.pinned(care, day)),
            problem.cares[care].priority,
        )
        for day, care in unserved_tasks(problem, plan)
    )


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


def _open_visits(problem: Problem, baseline: Baseline) -> int:
    """Those that the week lacks, and that a search might place."""
    lacking = set(unserved_tasks(problem, baseline.start)) - baseline.settled
    if lacking:
        lacking -= {(task.day, task.care) for task in certainly_unserved(Proofs(problem))}
    return sum(problem.cares[care].caregivers for _, care in lacking)
