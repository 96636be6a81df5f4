"""From a run and what has changed since to the week that is left to plan."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import isfinite

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance, PathLike, read_tables
from ghhc_dist.inputs.weeks import Week, monday_named
from ghhc_dist.replanning import defaults
from ghhc_dist.replanning.absent import absences, joined, not_made, with_absences
from ghhc_dist.replanning.carrying import baseline_for
from ghhc_dist.replanning.departures import finished_shifts, first_open_day, past_at, without
from ghhc_dist.replanning.hours import is_offered
from ghhc_dist.replanning.merging import with_faces, with_past
from ghhc_dist.runs.plans import plan_of, problem_of
from ghhc_dist.runs.replan_record import Away, Record, record_of, stopovers_by_ids
from ghhc_dist.runs.result import Result
from instances.calendar.carry import following, in_place_of
from instances.calendar.weeks import ONE_WEEK
from instances.diagnosis.wording import moment_text
from instances.errors import refusal
from instances.model.baseline import Duty, Moment, Prices
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.rules.itinerary import itinerary


@dataclass(frozen=True)
class Call:
    """What a replanning is told beside the instance. All of it needs a moment."""

    absent: Collection[str] = ()
    until: Moment | None = None
    notice: float | None = None
    """By default the usual one, or what is left of an earlier replanning's if that is more."""
    not_done: Collection[str] = ()


@dataclass(frozen=True)
class Situation:
    problem: Problem
    """`new`, with its past and its baseline."""
    new: Problem
    """The new instance, as the absences and the week before leave it."""
    old: Problem
    plan: Plan
    """The earlier one, in the terms of `old`."""
    solution: int
    record: Record
    away: tuple[Away, ...] = ()
    """The absences that are news."""


def instance_after(
    earlier: Result,
    given: Instance | PathLike,
    week: Week | None = None,
    *,
    is_next: bool = False,
    rounding: str | None = None,
) -> Instance:
    """An instance that is held against a run: by default in its week, or in the next.

    A pin that the run had is released, and no fault, if its caregiver is now off.
    """
    monday = earlier.instance.week and earlier.instance.week + ONE_WEEK * is_next
    if week is not None:
        if monday and not is_next and monday_named(week) != monday:
            raise OptionError(f"the run is of the week of {monday}, so week cannot be another")
        monday = monday_named(week)
    if not isinstance(given, Instance):
        old, record = earlier.instance.problem, record_of(earlier) or Record()
        held = {*pinned_pairs(old), *record.released}
        given = read_tables(given, rounding, dated=monday is not None, releasable=held)
    instance = given.in_week(monday)
    is_same = monday == earlier.instance.week if monday else not is_next and record_of(earlier)
    if not is_same:
        return instance
    return replace(instance, problem=in_place_of(instance.problem, earlier.instance.problem))


def pinned_pairs(problem: Problem) -> set[tuple[str, str]]:
    """The ids of each care and caregiver that a pin joins."""
    pins = ((pin.care, pin.caregiver) for pin in problem.pins if pin.caregiver is not None)
    return {(problem.cares[care].id, problem.caregivers[who].id) for care, who in pins}


def as_lived(new: Problem, replanned: Result) -> Problem:
    """The problem that a replanned run is judged by: `new`, with that run's past and absences."""
    record, problem = record_of(replanned) or Record(), problem_of(replanned)
    new = with_absences(new, record.absences)
    lived = with_past(new, problem, problem.past) if problem.past else new
    return with_faces(lived, record.extra_faces)


def situation(
    earlier: Result,
    solution: int | None,
    new: Problem,
    moment: Moment | None,
    prices: Prices,
    call: Call | None = None,
) -> Situation:
    old, known = problem_of(earlier), earlier.front["solution_id"].to_pylist()
    solution = earlier.recommended if solution is None else solution
    if solution not in known:
        raise OptionError(f"the run has no plan {solution!r}; it has {min(known)} to {max(known)}")
    if {care.id for care in old.cares}.isdisjoint(care.id for care in new.cares):
        advice = "Is it the same agency's week? To start afresh, use ghhc solve."
        raise refusal("the new instance", "has no care_id in common with the run", advice)
    plan = plan_of(earlier, old, solution)
    found, finished = Situation(new, new, old, plan, solution, Record()), frozenset[Duty]()
    if moment:
        found = _from_moment(found, moment, call or Call(), record_of(earlier) or Record())
        finished = finished_shifts(found.problem, found.new, found.record.absences)
    else:
        new = _week_after(new, old, plan)
        found = replace(found, problem=new, new=new)
    baseline = baseline_for(found.problem, old, plan, prices, finished)
    released = {*pinned_pairs(old), *found.record.released} - pinned_pairs(found.new)
    record = replace(found.record, released=tuple(sorted(released)))
    return replace(found, problem=replace(found.problem, baseline=baseline), record=record)


def _week_after(new: Problem, old: Problem, plan: Plan) -> Problem:
    """With what the earlier week carries in, unless their dates show that it is not the next."""
    before, monday = old.settings.week, new.settings.week
    if before and monday != before + ONE_WEEK:
        return new
    week = following(new, old, plan)
    return week if monday else replace(week, history=new.history)  # the baseline has the faces


def _from_moment(given: Situation, asked: Moment, call: Call, earlier: Record) -> Situation:
    old, notice = given.old, defaults.NOTICE * bool(call.absent)
    if earlier.moment:
        if (since := asked.on(0).minute - earlier.moment.on(0).minute) < 0:
            night = " The night after Sunday is written as Sun 25:00." * (asked.day == 0)
            raise OptionError(
                f"the run was replanned from {moment_text(earlier.moment)}, "
                f"so the moment cannot be before that.{night}"
            )
        notice = max(notice, earlier.notice - since)
    notice = notice if call.notice is None else call.notice
    moment = asked.on(first_open_day(old, given.plan, given.new, asked))
    plan = without(given.plan, not_made(old, given.plan, call.not_done, moment), moment)
    fresh = absences(given.new, call.absent, asked, call.until)
    new = with_absences(given.new, joined(earlier.absences, fresh))
    past, kept = past_at(old, plan, new, moment, notice)
    lived = with_past(new, old, past)
    if (later := [_once_home(lived, one) for one in fresh]) != fresh:
        new = with_absences(given.new, joined(earlier.absences, later))
        lived = with_past(new, old, past)
    record = replace(
        earlier,
        moment=asked,
        driven_to=tuple(sorted((day, old.cares[care].id) for day, care in kept)),
        open_from=moment.day,
        notice=notice,
        stopovers=stopovers_by_ids(lived),
        absences=joined(earlier.absences, later),
        withdrawn=_withdrawn(lived, new),
    )
    problem = with_faces(lived, earlier.extra_faces)
    return replace(given, problem=problem, new=new, record=record, away=tuple(later))


def _once_home(lived: Problem, away: Away) -> Away:
    """Whoever is out ends the visit and drives home first, and that is no overtime."""
    assert lived.past
    backs = (
        route.day * MINUTES_A_DAY + itinerary(lived, route).back
        for route in lived.past.plan
        if ("caregiver", lived.caregivers[route.caregiver].id) == (away.role, away.id)
    )
    back = max(backs, default=0.0)
    return away._replace(start=back) if away.start < back < away.end else away


def _withdrawn(lived: Problem, new: Problem) -> tuple[Away, ...]:
    """The shifts of open days that the stored instance will have only for the sake of the past."""
    assert lived.past
    found = []
    for shift in lived.shifts:
        offered = new.shifts_on(shift.day, shift.caregiver)
        if shift.day >= lived.past.moment.day and not is_offered(shift, offered):
            hours = (shift.start, shift.end) if isfinite(shift.end) else (0.0, MINUTES_A_DAY)
            start, end = (shift.day * MINUTES_A_DAY + minute for minute in hours)
            found.append(Away("shift", lived.caregivers[shift.caregiver].id, start, end))
    return tuple(found)
