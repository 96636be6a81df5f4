"""A pin that contradicts a rule by itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from instances.diagnosis.pins.visits import Diary, free_starts
from instances.errors import Fault
from instances.io.sheets.cells import clock_text, days_text
from instances.io.sheets.record import Record
from instances.io.sheets.windows import windows_text
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Pin, Window
from instances.rules.days import most_times


def faults_alone(diary: Diary, pin: Pin, record: Record) -> Iterator[Fault]:
    """At most one, since the later checks take the earlier ones for granted."""
    return islice(_faults(diary, pin, record), 1)


def _faults(diary: Diary, pin: Pin, record: Record) -> Iterator[Fault]:
    problem, care = diary.problem, diary.problem.cares[pin.care]
    if stray := set(pin.days) - set(care.days):
        cause = f"has {days_text(stray)}, and the days of {care.id!r} are {days_text(care.days)}"
        yield record.fault("days", cause, "Change the days of the pin, or of the care.")
    days = pin.days or care.days
    if pin.caregiver is not None and (bar := _bar(diary, pin.caregiver, pin.care)):
        yield record.fault("caregiver_id", f"cannot give {care.id!r}: {bar}", "Pin someone else.")
    if pin.start is not None:
        yield from _start_faults(problem, pin, days, pin.start, record)

    blocked = [day for day in days if _is_blocked(diary, pin, day)]
    may_choose = not pin.days and problem.has_chosen_days(pin.care)
    left = most_times(problem, pin.care, set(days) - set(blocked))
    if blocked and not (may_choose and left >= problem.times_due(pin.care)):
        yield _shift_fault(problem, pin, blocked, record)


def _bar(diary: Diary, caregiver: int, care: int) -> str | None:
    """What keeps the caregiver from that care on any day."""
    problem = diary.problem
    person, need = problem.caregivers[caregiver], problem.cares[care]
    patient = problem.patients[need.patient]
    if problem.may_serve(caregiver, care):
        is_heavy = all(need.demand > v.capacity + TOLERANCE for v in diary.vehicles(caregiver))
        return "its demand is over their vehicle's capacity" if is_heavy else None
    if lacking := (need.skills | patient.requires) - person.skills:
        return f"their skills lack {', '.join(map(repr, sorted(lacking)))}"
    if person.skill_level < need.skill_level:
        return f"it needs skill_level {need.skill_level}, and they have {person.skill_level}"
    if caregiver in patient.excluded_caregivers:
        return f"they are among the excluded_caregivers of {patient.id!r}"
    return f"they are not in {patient.team!r}, the team of {patient.id!r}"


def _start_faults(
    problem: Problem, pin: Pin, days: Sequence[int], start: float, record: Record
) -> Iterator[Fault]:
    need, slack = problem.cares[pin.care], TOLERANCE + pin.rounding
    for day in days:
        starts = free_starts(problem, (day, pin.care))
        if not any(first - slack <= start <= last + slack for first, last in starts):
            window = windows_text(need.windows or [(need.earliest, need.latest)])
            doing = "take place" if problem.settings.finish_in_window else "start"
            cause = f"is outside the window in which {need.id!r} must {doing}, {window}"
            yield record.fault("start", cause, "Move the pin, or widen the window.")
    if abs((nearest := problem.step.nearest(start)) - start) > slack:
        cause = f"is off the step of starts, {problem.step:g} minutes"
        yield record.fault("start", cause, f"The nearest is {clock_text(nearest)}.")


def _is_blocked(diary: Diary, pin: Pin, day: int) -> bool:
    """Whether the shifts cannot hold it. A care that nobody could give anyway is no pin's fault."""
    free = free_starts(diary.problem, (day, pin.care))
    starts = free if pin.start is None else [(pin.start - pin.rounding, pin.start + pin.rounding)]
    if pin.caregiver is not None and not diary.places(pin.caregiver, (day, pin.care), starts):
        return True
    if pin.caregiver is not None and diary.problem.cares[pin.care].caregivers == 1:
        return False
    return not _is_staffed(diary, pin.care, day, starts) and _is_staffed(diary, pin.care, day, free)


def _is_staffed(diary: Diary, care: int, day: int, starts: Sequence[Window]) -> bool:
    problem, needed = diary.problem, diary.problem.cares[care].caregivers
    able = (
        who
        for who in range(len(problem.caregivers))
        if problem.may_serve(who, care) and diary.places(who, (day, care), starts)
    )
    return len(list(islice(able, needed))) == needed


def _shift_fault(problem: Problem, pin: Pin, days: list[int], record: Record) -> Fault:
    care, who = problem.cares[pin.care], pin.caregiver
    when = days_text(days)
    if who is not None and (off := [day for day in days if not problem.shifts_on(day, who)]):
        cause = f"has no shift on {days_text(off)}, when {care.id!r} is pinned to them"
    elif who is None or (care.caregivers > 1 and pin.start is not None):
        people = "anyone who qualifies" if care.caregivers == 1 else "its caregivers"
        cause = f"leaves {care.id!r} outside the shifts of {people} on {when}, with the driving"
        return record.fault("start", cause, "Move the pin, or change a shift.")
    else:
        hours = windows_text((s.start, s.end) for s in problem.shifts_on(days[0], who))
        at = "in its window" if pin.start is None else f"at {clock_text(pin.start)}"
        cause = (
            f"cannot fit {care.id!r} {at}, with the driving, into their shift on {when}, {hours}"
        )
    advice = "Change the shift, or the pin's days or time."
    early = care.earliest if pin.start is None else pin.start
    if any(s.last_return > early + MINUTES_A_DAY for s in problem.shifts_on(days[0] - 1, who)):
        night = f"{DAYS[days[0] - 1]} {clock_text(early + MINUTES_A_DAY)}"
        advice = f"For the night shift before, write the care and the pin as {night}."
    return record.fault("caregiver_id", cause, advice)
