"""Pinned visits that one caregiver cannot all make."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product

from instances.diagnosis.pins.visits import Diary, PinnedVisit, Place, grouped, pinned_starts
from instances.diagnosis.wording import LIMITS
from instances.errors import Fault
from instances.model.baseline import Duty
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.days import may_work_in_row
from instances.rules.events import Event, Lag
from instances.rules.lags import busy_minutes, route_pair_lags, shift_lags

_ADVICE = "Pin less to them, or raise that limit."
_NO_TIME = "there is no time for both and the drive between"

Placed = tuple[PinnedVisit, Place]


def caregiver_faults(diary: Diary, visits: list[PinnedVisit]) -> Iterator[Fault]:
    problem = diary.problem
    for who, own in grouped((v for v in visits if v.is_certain), lambda v: v.caregiver).items():
        if who is None:
            continue
        pairs, placed = _Pairs(diary, who), []
        for visit in (tasks := list({visit.task: visit for visit in own}.values())):
            if places := diary.places(who, visit.task, pinned_starts(problem, visit.task)):
                placed.append([(visit, place) for place in places])
                continue
            cause = f"has no shift on {DAYS[visit.day]} that holds the start pinned in another row"
            yield visit.record.fault("caregiver_id", cause, "Change the shift, or one of the pins.")
        for these, those in combinations(placed, 2):
            if all(bars := [pairs.bar(*pair) for pair in product(these, those)]):
                one, two = these[0][0], those[0][0]
                cause = f"cannot have this on {DAYS[two.day]} and also {one.label}: {bars[0]}"
                yield two.record.fault("caregiver_id", cause, "Change one of the pins.")
        yield from _totals(problem, who, tasks)


class _Pairs:
    def __init__(self, diary: Diary, who: int) -> None:
        self.diary, self.problem, self.who = diary, diary.problem, who
        self._known: dict[tuple[Duty, Duty], list[Lag]] = {}

    def bar(self, one: Placed, two: Placed) -> str | None:
        """What keeps two visits from those places, in either order."""
        places = one[1], two[1]
        if one[1].duty == two[1].duty and not (self._leads(one, two) or self._leads(two, one)):
            return _NO_TIME

        def at_best(event: Event) -> tuple[float, float]:
            own = [place for place in places if place.duty == event.duty]
            time = max(p.back for p in own) if event.kind == "back" else min(p.depart for p in own)
            return time, time

        for lag in self._lags(*sorted(place.duty for place in places)):
            if lag.first and lag.missed_by(at_best(lag.first), at_best(lag.second)) > TOLERANCE:
                if lag.rule not in LIMITS:
                    return _NO_TIME
                setting = LIMITS[lag.rule].setting
                limit = getattr(self.problem.caregivers[self.who], setting)
                return f"that breaks their {setting}, {limit:g}"
        return None

    def _leads(self, one: Placed, two: Placed) -> bool:
        problem, (visit, place), (later, its_place) = self.problem, one, two
        drive = self.diary.drive(self.who, *map(problem.place_of, (visit.care, later.care)))
        ready = place.first + busy_minutes(problem, visit.care, visit.day) + drive
        return ready <= its_place.last + TOLERANCE

    def _lags(self, earlier: Duty, later: Duty) -> list[Lag]:
        if (earlier, later) not in self._known:
            alone, pair = (
                shift_lags(self.problem, later),
                route_pair_lags(self.problem, earlier, later),
            )
            self._known[earlier, later] = list(alone if earlier == later else pair)
        return self._known[earlier, later]


def _totals(problem: Problem, who: int, visits: list[PinnedVisit]) -> Iterator[Fault]:
    person, days = problem.caregivers[who], grouped(visits, lambda visit: visit.day)
    if len(days) > person.max_days:
        cause = f"is pinned on {len(days)} days, and max_days is {person.max_days}"
        yield visits[-1].record.fault("caregiver_id", cause, _ADVICE)
    if not may_work_in_row(problem, who, days):
        cause = f"is pinned on more days in a row than {LIMITS['max_days_in_row'].setting} allows"
        yield visits[-1].record.fault("caregiver_id", cause, _ADVICE)
    totals = [(f"on {DAYS[d]}", days[d], rule) for d in days for rule in ("daily_limit", "span")]
    for when, own, rule in (*totals, ("in the week", visits, "weekly_limit")):
        caring, name = sum(problem.duration(v.care, v.day) for v in own), LIMITS[rule].setting
        if caring > (limit := getattr(person, name)) + TOLERANCE:
            cause = f"is pinned to {caring:g} minutes of care {when}, and {name} is {limit:g}"
            yield own[-1].record.fault("caregiver_id", cause, _ADVICE)
