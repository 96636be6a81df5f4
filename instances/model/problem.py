"""The problem: who needs what, who can give it, and under which settings.

Records refer to each other by position. Times are minutes after midnight, and days count from
Monday, which is 0. "No limit" is `math.inf`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from math import inf, isfinite

from instances.model.baseline import Baseline, Past
from instances.model.plan import Route
from instances.model.travel import Travel

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
WORKING_WEEK = (0, 1, 2, 3, 4)
MINUTES_A_DAY = 1440.0

Position = tuple[float, float]
"""(lat, lon) in a geographic problem, else (x, y) in km."""


@dataclass(frozen=True, slots=True)
class Depot:
    id: str
    position: Position | None = None


@dataclass(frozen=True, slots=True)
class Patient:
    id: str
    position: Position | None = None
    name: str = ""
    address: str = ""
    requires: frozenset[str] = frozenset()
    excluded_caregivers: frozenset[int] = frozenset()
    preferred_caregivers: frozenset[int] = frozenset()
    team: str = ""
    max_caregivers: int | None = None


@dataclass(frozen=True, slots=True)
class Care:
    id: str
    patient: int
    duration: float
    days: tuple[int, ...] = WORKING_WEEK
    earliest: float = 0.0
    latest: float = inf
    caregivers: int = 1
    skills: frozenset[str] = frozenset()
    skill_level: int = 1
    demand: float = 0.0
    with_care: int | None = None
    after: int | None = None
    min_gap: float = 0.0
    max_gap: float = inf
    learning_rate: float | None = None
    priority: int = 1


@dataclass(frozen=True, slots=True)
class Caregiver:
    id: str
    name: str = ""
    skills: frozenset[str] = frozenset()
    skill_level: int = 1
    days: tuple[int, ...] = WORKING_WEEK
    shift_start: float = 0.0
    shift_end: float = inf
    max_daily_minutes: float = 480.0
    max_weekly_minutes: float = inf
    depot: int = 0
    vehicle: int = 0
    team: str = ""
    break_minutes: float = 0.0
    break_earliest: float = 0.0
    break_latest: float = inf

    @property
    def contract_minutes(self) -> float:
        """What utilisation is measured against; a day without a limit counts as 24 hours."""
        if isfinite(self.max_weekly_minutes):
            return self.max_weekly_minutes
        daily = self.max_daily_minutes if isfinite(self.max_daily_minutes) else MINUTES_A_DAY
        return daily * len(self.days)


@dataclass(frozen=True, slots=True)
class Shift:
    """When a caregiver may be out, from where and to where. It holds at most one route."""

    caregiver: int
    day: int
    start: float
    end: float
    depot: int
    end_depot: int


@dataclass(frozen=True, slots=True)
class Vehicle:
    """A vehicle type. Consumption is litres or kWh per 100 km, and CO2 is kg per such unit."""

    id: str
    consumption_empty: float
    consumption_full: float
    co2_per_unit: float
    fuel: str = ""
    capacity: float = inf

    @property
    def co2_per_km(self) -> float:
        """Kg for each km driven empty."""
        return self.consumption_empty * self.co2_per_unit / 100

    @property
    def co2_per_load_km(self) -> float:
        """Further kg for each unit of load carried one km."""
        extra = (self.consumption_full - self.consumption_empty) * self.co2_per_unit / 100
        return extra / self.capacity if self.capacity > 0 else 0.0


DEFAULT_VEHICLE = Vehicle("diesel-car", 6.0, 6.0, 2.61, "diesel")


@dataclass(frozen=True, slots=True)
class Settings:
    max_caregivers_per_patient: int = 2
    learning_rate: float = 0.0
    learning_from_day: int = 3
    lateness_weight: float | None = None
    worst_lateness_weight: float = 0.0
    fair_share: float = 0.0
    shared_vehicles: bool = False
    speed_kmh: float = 40.0
    detour_factor: float | None = None
    preference_weight: float = 5.0
    buffer_minutes: float = 0.0
    continuity: bool = True


@dataclass(frozen=True, eq=False)
class Problem:
    """A validated week. Places are numbered with the depots first, then the patients."""

    depots: tuple[Depot, ...]
    patients: tuple[Patient, ...]
    cares: tuple[Care, ...]
    caregivers: tuple[Caregiver, ...]
    vehicles: tuple[Vehicle, ...]
    travel: Travel
    settings: Settings = Settings()
    geographic: bool = False
    past: Past | None = None
    baseline: Baseline | None = None

    def without_continuity(self) -> Problem:
        """The same week with no limit on faces, no teams and no learning."""
        return replace(self, settings=replace(self.settings, continuity=False))

    def shifts_on(self, day: int, caregiver: int) -> tuple[Shift, ...]:
        """In the order of their starts; none on a day off."""
        return self._shifts_by_duty.get((day, caregiver), ())

    def shift_at(self, day: int, caregiver: int) -> Shift:
        """On a day off it is a stand-in, by which a route that breaks the rules is followed."""
        found = self.shifts_on(day, caregiver)
        return found[0] if found else self._usual_shift(day, caregiver)

    def shift_of(self, route: Route) -> Shift:
        return self.shift_at(route.day, route.caregiver)

    def _usual_shift(self, day: int, caregiver: int) -> Shift:
        who = self.caregivers[caregiver]
        return Shift(caregiver, day, who.shift_start, who.shift_end, who.depot, who.depot)

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        """By caregiver, and then in the order of the week."""
        people = enumerate(self.caregivers)
        return tuple(self._usual_shift(day, index) for index, who in people for day in who.days)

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

    def last_start(self, care: int) -> float:
        """The latest start that the rules allow: any, where lateness has a price."""
        return self.cares[care].latest if self.settings.lateness_weight is None else inf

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
        )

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
