"""The problem: who needs what, who can give it, and under which settings."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from math import inf, isfinite
from typing import Any, NamedTuple

from instances.model.away import windows_clear_of
from instances.model.baseline import Baseline, Past, Remit, Task
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.records import (
    DAYS,
    MINUTES_A_DAY,
    Absence,
    Care,
    Caregiver,
    Depot,
    Patient,
    PayRules,
    Pin,
    Rate,
    Settings,
    Shift,
    Vehicle,
    Window,
)
from instances.model.step import Step
from instances.model.travel import Travel


class Pinned(NamedTuple):
    """What the pins ask of one care on one day."""

    start: float | None = None
    caregivers: frozenset[int] = frozenset()
    day_is_fixed: bool = False
    """A pin names the day, so a care whose days are chosen must have this one."""
    rounding: float = 0.0
    give: float = 0.0


@dataclass(frozen=True, eq=False)
class Problem:
    """A validated week. Places are numbered with the depots first, then the patients."""

    depots: tuple[Depot, ...]
    patients: tuple[Patient, ...]
    cares: tuple[Care, ...]
    caregivers: tuple[Caregiver, ...]
    vehicles: tuple[Vehicle, ...]
    travel: Travel
    settings: Settings = field(default_factory=Settings)
    geographic: bool = False
    past: Past | None = None
    baseline: Baseline | None = None
    pins: tuple[Pin, ...] = ()
    start_plan: Plan | None = None
    """A plan for the search to improve. It may break rules, and only the guards hold to it."""
    objectives: tuple[str, str] = ("cost", "co2")
    """The axes of the front that is sought: see `instances.rules.objectives`."""
    remit: Remit | None = None
    history: frozenset[tuple[int, int]] = frozenset()
    """Patients and caregivers who know each other."""
    rates: tuple[Rate, ...] = ()
    absences: tuple[Absence, ...] = ()
    """Like every date, they bind nothing until `calendar.weeks.week_of` makes a week of them."""

    def without_continuity(self) -> Problem:
        """The same week with no limit on faces, no teams and no learning."""
        return replace(self, settings=replace(self.settings, continuity=False))

    def shifts_on(self, day: int, caregiver: int) -> tuple[Shift, ...]:
        """In the order of their starts; none on a day off."""
        return self._shifts_by_duty.get((day, caregiver), ())

    def shift_at(self, day: int, caregiver: int, turn: int = 0) -> Shift:
        """Where there is none, a stand-in by which a route that breaks the rules is followed."""
        found, who = self.shifts_on(day, caregiver), self.caregivers[caregiver]
        if turn < len(found):
            return found[turn]
        return Shift(caregiver, day, who.shift_start, who.shift_end, who.depot, who.depot, turn)

    def shift_of(self, route: Route) -> Shift:
        return self.shift_at(route.day, route.caregiver, route.shift)

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        """By caregiver, and then in the order of the week."""
        shifts = []
        for index, who in enumerate(self.caregivers):
            rested = -inf if who.back_at is None else who.back_at + who.min_rest_minutes
            rows = sorted(who.rota, key=lambda row: row.start)
            for day in range(len(DAYS)):
                for turn, row in enumerate(row for row in rows if day in row.days):
                    overtime = who.max_overtime_minutes if row.overtime is None else row.overtime
                    start = max(row.start, rested - day * MINUTES_A_DAY)
                    overtime = max(0.0, overtime - max(0.0, start - row.end))
                    hours = start, max(start, row.end), row.depot, row.end_depot
                    shifts.append(Shift(index, day, *hours, turn, overtime, start - row.start))
        return tuple(shifts)

    @cached_property
    def contract_minutes(self) -> tuple[float, ...]:
        """What each caregiver's utilisation is measured against. A day is at most 24 hours."""
        contracts = []
        for index, who in enumerate(self.caregivers):
            days = sum(bool(self.shifts_on(day, index)) for day in range(len(DAYS)))
            daily = who.max_daily_minutes if isfinite(who.max_daily_minutes) else MINUTES_A_DAY
            weekly = who.max_weekly_minutes
            contracts.append(weekly if isfinite(weekly) else daily * min(days, who.max_days))
        return tuple(contracts)

    @cached_property
    def _shifts_by_duty(self) -> dict[tuple[int, int], tuple[Shift, ...]]:
        duties = groupby(self.shifts, lambda shift: (shift.day, shift.caregiver))
        return {duty: tuple(shifts) for duty, shifts in duties}

    def place_of(self, care: int) -> int:
        return len(self.depots) + self.cares[care].patient

    def duration(self, care: int, day: int) -> float:
        """Minutes that the care lasts on that day, after learning. Monday is day 1 of the plan."""
        if self.past and (day, care) in self.past.durations:
            return self.past.durations[day, care]
        record, settings = self.cares[care], self.settings
        if not settings.continuity or day + 1 < settings.learning_from_day:
            return record.duration
        rate = settings.learning_rate if record.learning_rate is None else record.learning_rate
        return record.duration * (1 - rate)

    def windows(self, care: int, day: int) -> tuple[Window, ...]:
        """When it may start without being late. One that is always late ends before it opens."""
        record = self.cares[care]
        windows = record.windows or ((record.earliest, record.latest),)
        if self.settings.finish_in_window:
            windows = tuple((first, last - self.duration(care, day)) for first, last in windows)
        if not (away := self.patients[record.patient].away):
            return windows
        gaps = [(first - day * MINUTES_A_DAY, last - day * MINUTES_A_DAY) for first, last in away]
        return windows_clear_of(windows, self.duration(care, day), gaps, care in self.partners)

    def window_at(self, care: int, day: int, start: float) -> Window:
        """The last window that has opened by then, or else the first."""
        windows = self.windows(care, day)
        return next((w for w in reversed(windows) if w[0] <= start + TOLERANCE), windows[0])

    @cached_property
    def step(self) -> Step:
        return Step(self.settings.start_step_minutes)

    def lateness(self, care: int, day: int, start: float) -> float:
        return max(0.0, start - self.window_at(care, day, start)[1])

    def times_due(self, care: int) -> int:
        record = self.cares[care]
        return len(record.days) if record.times_per_week is None else record.times_per_week

    def has_chosen_days(self, care: int) -> bool:
        return self.times_due(care) < len(self.cares[care].days)

    def time_spread(self, care: int) -> float:
        """How far apart its earliest and its latest start in the week may be."""
        own = self.cares[care].max_time_spread
        return self.settings.max_time_spread if own is None else own

    def pinned(self, care: int, day: int) -> Pinned | None:
        return self._pins_by_task.get((day, care))

    def is_optional(self, care: int, day: int) -> bool:
        """Whether it is served only where that pays. A pin makes it required."""
        return self.cares[care].unserved_cost is not None and self.pinned(care, day) is None

    @cached_property
    def _pins_by_task(self) -> dict[Task, Pinned]:
        found: dict[Task, Pinned] = defaultdict(Pinned)
        for pin in self.pins:
            for day in pin.days or self.cares[pin.care].days:
                so_far = found[day, pin.care]
                if pin.start is not None and (
                    so_far.start is None or pin.rounding <= so_far.rounding
                ):
                    so_far = so_far._replace(start=pin.start, rounding=pin.rounding, give=pin.give)
                people = () if pin.caregiver is None else (pin.caregiver,)
                found[day, pin.care] = so_far._replace(
                    caregivers=so_far.caregivers.union(people),
                    day_is_fixed=so_far.day_is_fixed or bool(pin.days),
                )
        return dict(found)

    @cached_property
    def partners(self) -> dict[int, int]:
        """Each pair from both ends, whichever of its cares names the other."""
        named = {i: care.partner for i, care in enumerate(self.cares) if care.partner is not None}
        return named | {other: care for care, other in named.items()}

    @cached_property
    def has_prices(self) -> bool:
        """Whether cost is money, and not km."""
        return any(vehicle.cost_per_km != 1 for vehicle in self.vehicles) or any(
            who.cost_per_hour or who.cost_per_shift or who.overtime_cost_per_hour
            for who in self.caregivers
        )

    @cached_property
    def pay_rules(self) -> tuple[PayRules, ...]:
        """For each caregiver: their own, or else the settings'."""

        def rule(who: Caregiver, name: str) -> Any:
            own = getattr(who, name)
            return getattr(self.settings, name) if own is None else own

        return tuple(
            PayRules(*(rule(who, name) for name in PayRules._fields)) for who in self.caregivers
        )

    @cached_property
    def as_searched(self) -> Problem:
        """With the start of a long wait paid anyway, so that stretching one gains nothing."""
        if not any(rules.long_waits_unpaid for rules in self.pay_rules):
            return self
        staff = tuple(replace(who, long_waits_unpaid=False) for who in self.caregivers)
        return replace(self, caregivers=staff)

    def rates_of(self, caregiver: int) -> list[Rate]:
        rates = self._rates_by_caregiver
        return rates.get(None, []) + rates.get(caregiver, [])

    @cached_property
    def _rates_by_caregiver(self) -> dict[int | None, list[Rate]]:
        found: dict[int | None, list[Rate]] = {}
        for rate in self.rates:
            found.setdefault(rate.caregiver, []).append(rate)
        return found

    def face_limit(self, patient: int) -> int:
        """How many different caregivers the patient may see in the week."""
        if not self.settings.continuity:
            return len(self.caregivers)
        own = self.patients[patient].max_caregivers
        return self.settings.max_caregivers_per_patient if own is None else own

    def may_serve(self, caregiver: int, care: int) -> bool:
        """Whether skills, level, the patient's wishes and a named team allow it, on any day."""
        person, need = self.caregivers[caregiver], self.cares[care]
        patient = self.patients[need.patient]
        return (
            need.skill_level <= person.skill_level
            and need.skills <= person.skills
            and patient.requires <= person.skills
            and caregiver not in patient.excluded_caregivers
            and not (self.has_teams and patient.team and patient.team != person.team)
        )

    def preference_cost(self, caregiver: int, care: int) -> float:
        preferred = self.patients[self.cares[care].patient].preferred_caregivers
        return self.settings.preference_weight if preferred and caregiver not in preferred else 0.0

    def linked(self, care: int, other: int, day: int) -> bool:
        """Whether a link, and not the rule against overlap, times two cares on that day."""
        together = self.start_groups[day]
        return (
            together[care] == together[other]
            or self.cares[care].after == other
            or self.cares[other].after == care
            or self.partners.get(care) == other
        )

    def starting_with(self, care: int, day: int) -> list[int]:
        """The other cares that `with` joins to it on that day, directly or not."""
        if not (labels := self.start_groups.get(day)):  # only a past has such a day
            return []
        return [c for c in self.households[care] if c != care and labels[c] == labels[care]]

    @cached_property
    def cares_of(self) -> list[list[int]]:
        """For each patient."""
        found: list[list[int]] = [[] for _ in self.patients]
        for index, care in enumerate(self.cares):
            found[care.patient].append(index)
        return found

    @cached_property
    def households(self) -> list[tuple[int, ...]]:
        """For each care, all of its patient and of patients joined by links. No rule on cares
        reaches from one household to another."""
        found = [tuple(self.cares_of[care.patient]) for care in self.cares]
        for index, care in enumerate(self.cares):
            for other in (care.with_care, care.after, care.partner):
                if other is not None and found[other] != found[index]:
                    for member in (merged := tuple(sorted(found[index] + found[other]))):
                        found[member] = merged
        return found

    @cached_property
    def has_teams(self) -> bool:
        """Whether patients stay with one team. Caregivers without a team form one together."""
        return self.settings.continuity and any(person.team for person in self.caregivers)

    @cached_property
    def days(self) -> tuple[int, ...]:
        """The days on which some care is due."""
        return tuple(sorted({day for care in self.cares for day in care.days}))

    @cached_property
    def start_groups(self) -> dict[int, list[int]]:
        """For each day, a label for each care. Cares joined through `with` share their label."""
        return {day: self._start_groups_on(day) for day in self.days}

    def _start_groups_on(self, day: int) -> list[int]:
        leader = list(range(len(self.cares)))

        def find(care: int) -> int:
            while leader[care] != care:
                leader[care] = leader[leader[care]]
                care = leader[care]
            return care

        for index, care in enumerate(self.cares):
            other = care.with_care
            if other is not None and day in care.days and day in self.cares[other].days:
                leader[find(index)] = find(other)
        return [find(index) for index in range(len(self.cares))]
