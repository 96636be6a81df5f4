"""From a run, a new instance and a moment to the week that is left to plan."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ghhc_dist.errors import OptionError
from ghhc_dist.replanning.carrying import baseline_for
from ghhc_dist.replanning.departures import finished_shifts, first_open_day, past_at
from ghhc_dist.replanning.merging import with_faces, with_past
from ghhc_dist.replanning.moments import moment_text, read_moment
from ghhc_dist.runs.plans import plan_of, problem_of
from ghhc_dist.runs.replan_record import Record, record_of, stopovers_by_ids
from ghhc_dist.runs.result import Result
from instances.errors import refusal
from instances.model.baseline import Duty, Moment, Prices
from instances.model.plan import Plan
from instances.model.problem import Problem


class Situation(NamedTuple):
    problem: Problem
    """The new instance, with its past and its baseline."""
    record: Record
    solution: int


def situation(
    earlier: Result,
    solution: int | None,
    new: Problem,
    moment: Moment | None,
    prices: Prices,
    notice: float = 0.0,
) -> Situation:
    old, known = problem_of(earlier), earlier.front["solution_id"].to_pylist()
    solution = earlier.recommended if solution is None else solution
    if solution not in known:
        raise OptionError(f"the run has no plan {solution!r}; it has {min(known)} to {max(known)}")
    if {care.id for care in old.cares}.isdisjoint(care.id for care in new.cares):
        advice = "Is it the same agency's week? To start afresh, use ghhc solve."
        raise refusal("the new instance", "has no care_id in common with the run", advice)
    plan = plan_of(earlier, old, solution)
    problem, record, finished = new, Record(), frozenset[Duty]()
    if moment:
        problem, record = _from_moment(
            new, old, plan, moment, notice, record_of(earlier) or Record()
        )
        finished = finished_shifts(problem, new)
    baseline = baseline_for(problem, old, plan, prices, finished)
    return Situation(replace(problem, baseline=baseline), record, solution)


def parsed_moment(written: str | None) -> Moment | None:
    return None if written is None else read_moment(written, None, [])


def _from_moment(
    new: Problem, old: Problem, plan: Plan, asked: Moment, notice: float, earlier: Record
) -> tuple[Problem, Record]:
    """The week with its past, and what the run notes of that."""
    if earlier.moment:
        since = asked.on(0).minute - earlier.moment.on(0).minute
        if since < 0:
            last = moment_text(earlier.moment)
            raise OptionError(
                f"the run was replanned from {last}, so the moment cannot be before that"
            )
        notice = max(notice, earlier.notice - since)  # people keep the notice that they were given
    moment = asked.on(first_open_day(old, plan, new, asked))
    past, kept = past_at(old, plan, new, moment, notice)
    problem = with_faces(with_past(new, old, past), earlier.extra_faces)
    names = tuple(sorted((day, old.cares[care].id) for day, care in kept))
    stopovers = stopovers_by_ids(problem)
    return problem, Record(asked, names, earlier.extra_faces, moment.day, notice, stopovers)
