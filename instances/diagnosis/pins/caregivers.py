"""Pinned visits that one caregiver cannot all make."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product

from instances.diagnosis.pins.visits import Diary, Slot, Visit, grouped, pinned_starts
from instances.errors import Fault
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS

_ADVICE = "Pin less to them, or raise that limit."


def caregiver_faults(diary: Diary, visits: list[Visit]) -> Iterator[Fault]:
    problem = diary.problem
    for who, own in grouped((v for v in visits if v.is_certain), lambda v: v.caregiver).items():
        if who is None:
            continue
        tasks = list({(visit.day, visit.care): visit for visit in own}.values())
        slots = [
            (v, diary.slots(who, v.care, v.day, pinned_starts(problem, v.care, v.day)))
            for v in tasks
        ]
        for visit in (visit for visit, found in slots if not found):
            cause = f"has no shift on {DAYS[visit.day]} that holds the start pinned in another row"
            yield visit.record.fault("caregiver_id", cause, "Change the shift, or one of the pins.")
        for (one, these), (two, those) in combinations((pair for pair in slots if pair[1]), 2):
            bars = [_bar(diary, who, one, a, two, b) for a, b in product(these, those)]
            if all(bars):
                cause = f"cannot have this on {DAYS[two.day]} and also {one.label}: {bars[0]}"
                yield two.record.fault("caregiver_id", cause, "Change one of the pins.")
        yield from _totals(problem, who, tasks)


def _bar(diary: Diary, who: int, one: Visit, this: Slot, two: Visit, that: Slot) -> str | None:
    """What keeps two visits from those slots, in either order."""
    if (that.shift.day, that.shift.turn) < (this.shift.day, this.shift.turn):
        return _bar(diary, who, two, that, one, this)
    problem, person = diary.problem, diary.problem.caregivers[who]
    lengths = [problem.duration(visit.care, visit.day) for visit in (one, two)]
    ends = this.first + lengths[0], that.first + lengths[1]
    backs, departs = (
        (ends[0] + this.home, ends[1] + that.home),
        (this.last - this.out, that.last - that.out),
    )
    if this.shift == that.shift:
        here, there = problem.place_of(one.care), problem.place_of(two.care)
        forth = that.last - ends[0] - diary.drive(who, here, there)
        back = this.last - ends[1] - diary.drive(who, there, here)
        spare = max(forth, back) - problem.settings.buffer_minutes
    else:
        spare = departs[1] - backs[0]
    if spare < -TOLERANCE:
        return "there is no time for both and the drive between"
    if one.day != two.day and spare < person.min_rest_minutes - TOLERANCE:
        return f"that leaves less rest than min_rest_minutes, {person.min_rest_minutes:g}"
    if one.day == two.day and max(backs) - min(departs) > person.max_span_minutes + TOLERANCE:
        return f"the day would be longer than max_span_minutes, {person.max_span_minutes:g}"
    return None


def _totals(problem: Problem, who: int, visits: list[Visit]) -> Iterator[Fault]:
    person, days = problem.caregivers[who], grouped(visits, lambda visit: visit.day)
    if len(days) > person.max_days:
        cause = f"is pinned on {len(days)} days, and max_days is {person.max_days}"
        yield visits[-1].record.fault("caregiver_id", cause, _ADVICE)
    totals = [
        (f"on {DAYS[day]}", own, limit)
        for day, own in days.items()
        for limit in ("max_daily_minutes", "max_span_minutes")
    ]
    for when, own, name in (*totals, ("in the week", visits, "max_weekly_minutes")):
        caring, limit = sum(problem.duration(v.care, v.day) for v in own), getattr(person, name)
        if caring > limit + TOLERANCE:
            cause = f"is pinned to {caring:g} minutes of care {when}, and {name} is {limit:g}"
            yield own[-1].record.fault("caregiver_id", cause, _ADVICE)
