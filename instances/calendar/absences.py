"""What an absence does to a week, dated or not. Times are minutes after Monday's midnight."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from math import inf
from typing import TypeVar

from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import (
    MINUTES_A_DAY,
    MINUTES_A_WEEK,
    Care,
    Caregiver,
    Hours,
    Pin,
    Shift,
)
from instances.rules.days import fixed_days, most_apart
from instances.rules.events import back_of, depart_of, hours_left
from instances.rules.lags import shift_lags, window_lag

T = TypeVar("T")


def with_caregiver_away(problem: Problem, caregiver: int, start: float, end: float) -> Problem:
    """Their shifts are cut or dropped, their pins released, and their guarantee lowered."""
    cut = with_shifts_cut(problem, caregiver, start, end)
    before, after = (days_with_shifts(each, caregiver) for each in (problem, cut))
    if after == before:
        return cut
    return _with_person(
        cut, caregiver, with_guarantee_for(cut.caregivers[caregiver], after, before)
    )


def with_guarantee_for(person: Caregiver, days: int, usual_days: int = 1) -> Caregiver:
    """Guaranteed hours fall with the days on which they have shifts."""
    guarantee = person.guaranteed_weekly_minutes * days / usual_days
    return replace(person, guaranteed_weekly_minutes=guarantee)


def with_shifts_cut(problem: Problem, caregiver: int, start: float, end: float) -> Problem:
    """The caregiver is not out between the two, even on overtime. Pins in the way are released."""
    person = problem.caregivers[caregiver]
    rows = [replace(row, days=(day,)) for row in person.rota for day in row.days]
    pieces = [list(_pieces(problem, person, row, start, end)) for row in rows]
    if pieces == [[row] for row in rows]:
        return problem
    left = [piece for own in pieces for piece in own]
    if not left or (not person.hours and set(left) <= set(rows)):
        person = replace(person, hours=(), days=tuple(row.days[0] for row in left))
    else:
        person = replace(person, hours=_joined(left))
    return with_pins_released(problem, _with_person(problem, caregiver, person))


def with_patient_away(problem: Problem, patient: int, start: float, end: float) -> Problem:
    """Their cares are not due then. One that has a start left before or after keeps that."""
    home = problem.patients[patient]
    spell = max(0.0, start), min(end, 2 * MINUTES_A_WEEK)
    if spell[0] >= spell[1]:
        return problem
    away = with_spell(problem, patient, spell)
    own = [index for index, care in enumerate(problem.cares) if care.patient == patient]
    touched = [
        (care, day)
        for care in own
        for day in problem.cares[care].days
        if away.windows(care, day) != problem.windows(care, day)
    ]
    lost = {task for task in touched if all(first > last for first, last in away.windows(*task))}
    narrowed = [task for task in touched if task not in lost]
    if not narrowed:
        away = replace(away, patients=_replaced(away.patients, patient, home))
    days = {c: [d for d in problem.cares[c].days if (c, d) not in lost] for c, _ in lost}
    return with_pins_released(problem, with_cares_on(away, days))


def with_spell(problem: Problem, patient: int, spell: tuple[float, float]) -> Problem:
    """No care of the patient takes place in that time."""
    home, spells = problem.patients[patient], list[tuple[float, float]]()
    for first, last in sorted((*home.away, spell)):
        if spells and first <= spells[-1][1]:
            first, last = spells[-1][0], max(last, spells.pop()[1])
        spells.append((first, last))
    homes = _replaced(problem.patients, patient, replace(home, away=tuple(spells)))
    return replace(problem, patients=homes)


def with_cares_on(problem: Problem, days: Mapping[int, Collection[int]]) -> Problem:
    """These cares are due on no other days. Of chosen days, they keep as many as they can."""
    cares = list(problem.cares)
    for index, left in days.items():
        cares[index] = _narrowed(problem, index, set(left))
    for index, care in enumerate(cares):
        if care.with_care is not None and not care.chooses_like(cares[care.with_care]):
            cares[index] = replace(cares[index], with_care=None)
        if care.partner is not None and not care.chooses_like(cares[care.partner]):
            cares[index] = replace(cares[index], partner=None)
    pins = [
        replace(pin, days=kept)
        for pin in problem.pins
        if (kept := tuple(day for day in pin.days if day in cares[pin.care].days))
        or (not pin.days and cares[pin.care].days)
    ]
    return replace(problem, cares=tuple(cares), pins=tuple(pins))


def with_pins_released(before: Problem, after: Problem) -> Problem:
    """`after`, less the pins that could be kept in `before` and no longer can."""
    pins = []
    for pin in after.pins:
        days = pin.days or after.cares[pin.care].days
        kept = tuple(d for d in days if _can_hold(after, pin, d) or not _can_hold(before, pin, d))
        if kept == days:
            pins.append(pin)
        elif kept and (pin.days or not after.has_chosen_days(pin.care)):
            pins.append(replace(pin, days=kept))  # of chosen days, that would fix them
    return after if tuple(pins) == after.pins else replace(after, pins=tuple(pins))


def days_with_shifts(problem: Problem, caregiver: int) -> int:
    return len({day for row in problem.caregivers[caregiver].rota for day in row.days})


def _pieces(
    problem: Problem, person: Caregiver, row: Hours, start: float, end: float
) -> Iterator[Hours]:
    """What is left of one day's shift. A day that is wholly taken has no night shift either."""
    midnight = row.days[0] * MINUTES_A_DAY
    leaves, returns = start - midnight, end - midnight
    overtime = person.max_overtime_minutes if row.overtime is None else row.overtime
    closes = row.end if row.end < inf else _end_of_cares(problem, row)
    if leaves <= 0 and returns >= MINUTES_A_DAY:
        return
    if returns <= row.start or leaves >= closes + (overtime if row.end < inf else 0.0):
        yield row
        return
    if leaves > row.start:
        last = min(row.end, leaves)
        yield replace(row, end=last, overtime=leaves - last if overtime else row.overtime)
    if returns < closes:
        yield replace(row, start=returns)


def _end_of_cares(problem: Problem, row: Hours) -> float:
    """A shift with no end is over with its day, or with that night's cares."""
    cares = (care for care in problem.cares if row.days[0] in care.days)
    ends = ((c.latest if c.latest < inf else c.earliest) + c.duration for c in cares)
    return max(MINUTES_A_DAY, row.start + 1, *ends)


def _joined(rows: list[Hours]) -> tuple[Hours, ...]:
    days: dict[Hours, list[int]] = {}
    for row in rows:
        days.setdefault(replace(row, days=()), []).extend(row.days)
    return tuple(replace(row, days=tuple(sorted(own))) for row, own in days.items())


def _narrowed(problem: Problem, index: int, left: set[int]) -> Care:
    care = problem.cares[index]
    days = tuple(day for day in care.days if day in left)
    if days == care.days:
        return care
    if care.day_patterns:
        pinned = set(fixed_days(problem, index))
        ways = {tuple(d for d in p if d in left) for p in care.day_patterns if pinned <= set(p)}
        longest = max(map(len, ways), default=0)
        return care.with_patterns([way for way in ways if len(way) == longest])
    most = most_apart(days, care.min_days_apart, problem.settings.repeats)
    times = care.times_per_week and min(care.times_per_week, most)
    return replace(care, days=days, times_per_week=times or None)


def _can_hold(problem: Problem, pin: Pin, day: int) -> bool:
    """Whether its time is in a window, and a shift of its caregiver has room for that alone."""
    windows = window_lag(problem, (day, pin.care)).gaps
    if pin.start is not None:
        at = pin.start
        windows = [
            (at, at) for first, last in windows if first - TOLERANCE <= at <= last + TOLERANCE
        ]
    if pin.caregiver is None:
        return bool(windows)
    shifts = problem.shifts_on(day, pin.caregiver)
    starts = [_starts_in(problem, shift, pin.care) for shift in shifts]
    return any(max(a, c) <= min(b, d) + TOLERANCE for a, b in windows for c, d in starts)


def _starts_in(problem: Problem, shift: Shift, care: int) -> tuple[float, float]:
    place, person = problem.place_of(care), problem.caregivers[shift.caregiver]
    pace = 1 / problem.vehicles[person.vehicle].speed_factor
    out, home = (
        problem.travel.leg(*leg)[1] for leg in ((shift.depot, place), (place, shift.end_depot))
    )
    duty = shift.day, shift.caregiver, shift.turn
    leaves, _ = hours_left(depart_of(duty), shift_lags(problem, duty), {})
    _, back = hours_left(back_of(duty), shift_lags(problem, duty), {})
    return leaves + out * pace, back - home * pace - problem.duration(care, shift.day)


def _with_person(problem: Problem, caregiver: int, person: Caregiver) -> Problem:
    return replace(problem, caregivers=_replaced(problem.caregivers, caregiver, person))


def _replaced(records: tuple[T, ...], index: int, record: T) -> tuple[T, ...]:
    return (*records[:index], record, *records[index + 1 :])
