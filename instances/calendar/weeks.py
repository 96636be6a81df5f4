"""Turns dated tables into the problem of one week."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from math import inf, lcm
from typing import Any

from instances.calendar.absences import (
    with_caregiver_away,
    with_cares_on,
    with_guarantee_for,
    with_patient_away,
    with_pins_released,
)
from instances.calendar.carry import without_carry
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_WEEK, Absence, Care, Caregiver, Hours

ONE_WEEK = dt.timedelta(weeks=1)
_UNDATED: dict[str, Any] = {"first_date": None, "last_date": None, "every_weeks": 1}


def week_of(problem: Problem, monday: dt.date) -> Problem:
    """The week as the dates leave it. It has no dated row, and knows its Monday."""
    if problem.settings.week not in (None, monday):
        problem = without_carry(problem)
    settings = replace(problem.settings, week=monday, repeats=False)
    dates = [monday + dt.timedelta(day) for day in range(len(DAYS))]
    rates = tuple(
        replace(rate, days=(dates.index(rate.date),), date=None) if rate.date else rate
        for rate in problem.rates
        if rate.date is None or rate.date in dates
    )
    week = replace(problem, settings=settings, rates=rates, absences=())
    due = {i: days_held(care, monday) for i, care in enumerate(week.cares) if is_dated(care)}
    week = with_cares_on(week, due)
    cares = tuple(replace(care, **_UNDATED) if is_dated(care) else care for care in week.cares)
    people = tuple(_rostered(person, monday) for person in week.caregivers)
    week = with_pins_released(week, replace(week, cares=cares, caregivers=people))
    for absence in problem.absences:
        start, end = minutes_of(absence, monday)
        if end <= 0 or start >= 2 * MINUTES_A_WEEK:
            continue
        if absence.caregiver is not None:
            week = with_caregiver_away(week, absence.caregiver, start, end)
        elif absence.patient is not None:
            week = with_patient_away(week, absence.patient, start, end)
    return week


def set_aside(problem: Problem) -> str | None:
    """What an undated reading leaves out of account, in words. None if nothing has a date."""
    rows = sum(map(is_dated, problem.cares))
    rows += sum(is_dated(row) for person in problem.caregivers for row in person.hours)
    counts = {
        "absence": len(problem.absences),
        "dated rate": sum(bool(r.date) for r in problem.rates),
    }
    ignored = " and ".join(f"{n} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n)
    said = [f"{ignored} {'is' if sum(counts.values()) == 1 else 'are'} set aside"] * bool(ignored)
    said += ["every dated row of cares and shifts holds"] * bool(rows)
    return ", and ".join(said) or None


def is_dated(row: Care | Hours) -> bool:
    return bool(row.first_date or row.last_date)


def days_held(row: Care | Hours, monday: dt.date) -> tuple[int, ...]:
    """Those of its days on which the row holds in that week."""
    first, last = row.first_date or dt.date.min, row.last_date or dt.date.max
    if (monday - monday_of(first)) // ONE_WEEK % row.every_weeks:
        return ()
    return tuple(day for day in row.days if first <= monday + dt.timedelta(day) <= last)


def first_shared_week(one: Hours, day: int, other: Hours, other_day: int) -> dt.date | None:
    """The Monday of a week in which each of two rows holds on its day, if there is one."""
    ends = [row.last_date for row in (one, other) if row.last_date]
    starts = [row.first_date for row in (one, other) if row.first_date]
    first = monday_of(max(starts) if starts else min(ends) - ONE_WEEK)
    weeks = (first + n * ONE_WEEK for n in range(1 + lcm(one.every_weeks, other.every_weeks)))
    both = (w for w in weeks if day in days_held(one, w) and other_day in days_held(other, w))
    return next(both, None)


def monday_of(date: dt.date) -> dt.date:
    return date - dt.timedelta(date.weekday())


def minutes_of(absence: Absence, monday: dt.date) -> tuple[float, float]:
    """Its start and its end, after that Monday's midnight."""
    midnight, minute = dt.datetime.combine(monday, dt.time()), dt.timedelta(minutes=1)
    end = inf if absence.end is None else (absence.end - midnight) / minute
    return (absence.start - midnight) / minute, end


def _rostered(person: Caregiver, monday: dt.date) -> Caregiver:
    """One whom the dates leave no shift, as before they join or after they leave, has no pay."""
    if not any(map(is_dated, person.hours)):
        return person
    rows = (replace(row, days=days_held(row, monday), **_UNDATED) for row in person.hours)
    if hours := tuple(row for row in rows if row.days):
        return replace(person, hours=hours)
    return with_guarantee_for(replace(person, hours=(), days=()), days=0)
