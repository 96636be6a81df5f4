"""What a coordinator should know of a replanned week, beside its changes."""

from __future__ import annotations

from collections.abc import Iterator

from ghhc_dist.replanning.hours import is_offered
from ghhc_dist.replanning.merging import Positions
from ghhc_dist.replanning.messages import Directory, days_called_in
from ghhc_dist.replanning.situation import Situation
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import hours_and_minutes, time_of_day
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.guards import overstepped
from instances.rules.pay import week_pay


def caveat_rows(given: Situation, problem: Problem, plan: Plan) -> list[Row]:
    """`problem` has its baseline."""
    names = Directory(given.old, problem)
    return [
        *_assumed_made(given, problem, names),
        *_released_pins(given, problem, names),
        *_awkward_days(given, problem, plan, names),
        *_paid_for_nothing(given, plan, names),
        *(
            _caveat("guard", f"To serve care, {over.message}.")
            for over in overstepped(problem, plan)
        ),
    ]


def _assumed_made(given: Situation, problem: Problem, names: Directory) -> Iterator[Row]:
    """The day's visits of those who have been taken off, and may never have come."""
    if (past := problem.past) is None:
        return
    old, at = given.old, Positions(problem)
    absent = {one.id for one in given.away if one.role == "caregiver"}
    for route in (route for route in given.plan if route.day >= past.moment.day):
        who, shift = old.caregivers[route.caregiver].id, old.shift_of(route)
        offered = given.new.shifts_on(route.day, at.caregivers.get(who, -1))
        if who not in absent and is_offered(shift, offered):
            continue
        for day, before, _, start in route.visits:
            care = old.cares[before].id
            has_begun = start < past.moment.later(-past.notice).now(day)
            if has_begun and (day, at.cares.get(care)) in past.starts:
                by = names.name("caregiver", who)
                text = f"{DAYS[day]} {time_of_day(start)}: {names.call(care)}, by {by}"
                yield _caveat("assumed_made", text, day, care, who)


def _released_pins(given: Situation, problem: Problem, names: Directory) -> Iterator[Row]:
    """Those that bound a visit still to come, and whose caregiver the new week does not keep."""
    old, at = given.old, Positions(problem)
    assert problem.baseline
    for before in sorted({pin.care for pin in old.pins}):
        care = at.cares.get(name := old.cares[before].id)
        for day in problem.cares[care].days if care is not None else ():
            assert care is not None
            was, pin = old.pinned(before, day), problem.pinned(care, day)
            is_over = problem.past and (
                day < problem.past.moment.day or (day, care) in problem.past.starts
            )
            for who in sorted(old.caregivers[i].id for i in was.caregivers) if was else ():
                if not (is_over or (pin and at.caregivers.get(who) in pin.caregivers)):
                    text = f"{DAYS[day]}: {names.call(name)}, to {names.name('caregiver', who)}"
                    yield _caveat("released_pin", text, day, name, who)


def _awkward_days(
    given: Situation, problem: Problem, plan: Plan, names: Directory
) -> Iterator[Row]:
    for (role, who), days in days_called_in(given, problem, plan).items():
        for day in days:
            text = f"{names.name(role, who)} is called in on {DAYS[day]}, which was a day off."
            yield _caveat("day_off", text, day, None, who)
    old = given.old
    had_one = {(r.day, old.caregivers[r.caregiver].id) for r in given.plan if len(r.cares) == 1}
    for route in plan:
        who, is_begun = problem.caregivers[route.caregiver].id, False
        if problem.past:
            is_begun = bool(problem.past.fixed_stops(route))
        if len(route.cares) == 1 and not is_begun and (route.day, who) not in had_one:
            care = problem.cares[route.cares[0]].id
            text = (
                f"{names.name('caregiver', who)} has a shift of one call on {DAYS[route.day]}: "
                f"{names.call(care)} at {time_of_day(route.starts[0])}."
            )
            yield _caveat("one_call", text, route.day, care, who)


def _paid_for_nothing(given: Situation, plan: Plan, names: Directory) -> Iterator[Row]:
    working = {route.caregiver for route in plan}
    for index, person in enumerate(given.new.caregivers):
        if index not in working and (pay := week_pay(given.new, index, ())).money:
            is_there = any(shift.caregiver == index for shift in given.new.shifts)
            remedy = "Pin visits to them, or lower --caregiver-price."
            text = (
                f"{names.name('caregiver', person.id)} has no work, and is paid {pay.money:,.2f} "
                f"for a guarantee of {hours_and_minutes(pay.minutes)}. "
                f"{remedy if is_there else 'They have no shift: is the guarantee due?'}"
            )
            yield _caveat("idle", text, None, None, person.id)


def _caveat(
    kind: str, text: str, day: int | None = None, care: str | None = None, who: str | None = None
) -> Row:
    when = None if day is None else DAYS[day]
    return {"kind": kind, "day": when, "care_id": care, "caregiver_id": who, "message": text}
