"""From a run, a new instance and a moment to the week that is left to plan."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from ghhc_dist.errors import OptionError
from ghhc_dist.replanning.carrying import baseline_for
from ghhc_dist.replanning.departures import driven_to, finished_shifts, first_open_day
from ghhc_dist.replanning.merging import with_faces, with_past
from ghhc_dist.runs.plans import plan_of, problem_of
from ghhc_dist.runs.replan_record import Record, cut, record_of
from ghhc_dist.runs.result import Result
from instances.diagnosis.wording import time_of_day
from instances.errors import refusal
from instances.io.sheets import cells
from instances.model.baseline import Duty, Moment, Prices
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY


class Situation(NamedTuple):
    problem: Problem
    """The new instance, with its past and its baseline."""
    record: Record
    solution: int


def situation(
    earlier: Result, solution: int | None, new: Problem, moment: Moment | None, prices: Prices
) -> Situation:
    old, known = problem_of(earlier), earlier.front["solution_id"].to_pylist()
    solution = earlier.recommended if solution is None else solution
    if solution not in known:
        raise OptionError(f"the run has no plan {solution!r}; it has {min(known)} to {max(known)}")
    if {care.id for care in old.cares}.isdisjoint(care.id for care in new.cares):
        advice = "Is it the same agency's week? To start afresh, use ghhc solve."
        raise refusal("the new instance", "has no care_id in common with the run", advice)
    plan = plan_of(earlier, old, solution)
    problem, record, finished = new, Record(None, (), {}), frozenset[Duty]()
    if moment:
        problem, record = _from_moment(new, old, plan, moment, record_of(earlier))
        finished = finished_shifts(problem, new, old, plan)
    baseline = baseline_for(problem, old, plan, prices, finished)
    return Situation(replace(problem, baseline=baseline), record, solution)


def parsed_moment(written: str | None) -> Moment | None:
    if written is None:
        return None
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


def moment_text(moment: Moment) -> str:
    """As a calendar has it, whichever day's clock the moment is on."""
    days, minute = divmod(moment.minute, MINUTES_A_DAY)
    if moment.day + days >= len(DAYS):
        days, minute = 0, moment.minute
    return f"{DAYS[moment.day + int(days)]} {time_of_day(minute)}"


def _from_moment(
    new: Problem, old: Problem, plan: Plan, asked: Moment, earlier: Record | None
) -> tuple[Problem, Record]:
    """The week with its past, and what the run notes of that."""
    if old.past and asked.on(0) < old.past.moment.on(0):
        last = moment_text(old.past.moment)
        raise OptionError(f"the run was replanned from {last}, so the moment cannot be before that")
    granted = earlier.extra_faces if earlier else {}
    moment = asked.on(first_open_day(old, plan, new, asked))
    kept = driven_to(old, plan, new, moment)
    durations = {(r.day, care): old.duration(care, r.day) for r in plan for care in r.cares}
    problem = with_faces(with_past(new, old, cut(plan, moment, kept, durations)), granted)
    names = tuple(sorted((day, old.cares[care].id) for day, care in kept))
    return problem, Record(asked, names, granted, moment.day)
