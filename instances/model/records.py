"""The records of which a problem is made.

Records refer to each other by position. Days count from Monday, which is 0, and times are minutes
after that day's midnight, so Monday 1,800 is Tuesday 06:00. "No limit" is `math.inf`.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import inf
from typing import TYPE_CHECKING, NamedTuple, TypeVar

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Minutes = TypeVar("Minutes", float, "NDArray[np.float64]")

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
WORKING_WEEK = (0, 1, 2, 3, 4)
MINUTES_A_DAY = 1440.0
MINUTES_A_WEEK = len(DAYS) * MINUTES_A_DAY

Position = tuple[float, float]
"""(lat, lon) in a geographic problem, else (x, y) in km."""
Window = tuple[float, float]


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
    phone: str = ""
    away: tuple[Window, ...] = ()
    """When no care can take place, in minutes after Monday's midnight."""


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
    windows: tuple[Window, ...] = ()
    """Two or more, in order and apart. `earliest` and `latest` are then their outer ends."""
    times_per_week: int | None = None
    min_days_apart: int = 1
    max_time_spread: float | None = None
    only_after: bool = False
    unserved_cost: float | None = None
    partner: int | None = None
    """A care with which it is served or left out: by other people, and in the same window."""
    day_patterns: tuple[tuple[int, ...], ...] = ()
    """Two or more, of which one is chosen. They make up `days`, and have `times_per_week` each."""
    first_date: dt.date | None = None
    last_date: dt.date | None = None
    every_weeks: int = 1
    days_since: int | None = None
    """From the last time that the week before gave it to Monday: 1 for Sunday."""

    def with_patterns(self, patterns: Iterable[tuple[int, ...]]) -> Care:
        """The same care, due on the days of any one of these, which are of one length."""
        ways = tuple(sorted(patterns))
        days = tuple(sorted({day for way in ways for day in way}))
        if len(ways) < 2:
            return replace(self, days=days, times_per_week=None, day_patterns=())
        return replace(self, days=days, times_per_week=len(ways[0]), day_patterns=ways)

    def on_days(self, days: tuple[int, ...]) -> Care:
        """The same care, due on each of these days whatever rules its days had."""
        return replace(self.with_patterns([days]), min_days_apart=1, days_since=None)

    def chooses_like(self, other: Care) -> bool:
        """As cares must that are served together: with no choice of days, or the same one."""
        both = self, other
        terms = {(c.days, c.times_per_week, c.min_days_apart, c.day_patterns) for c in both}
        return len(terms) == 1 or not any((c.times_per_week or inf) < len(c.days) for c in both)


@dataclass(frozen=True, slots=True)
class Pin:
    care: int
    days: tuple[int, ...] = ()
    """With none, it holds on whichever days the care is given."""
    caregiver: int | None = None
    start: float | None = None
    rounding: float = field(default=0.0, compare=False)
    """Minutes by which a start may differ, and still be printed as this one."""
    give: float = field(default=0.0, compare=False)
    """How much of that the search may use. Both follow from the rest, and are not stored."""


@dataclass(frozen=True, slots=True)
class Hours:
    """A row of the `shifts` table. An end on the next morning is past 1,440."""

    days: tuple[int, ...]
    start: float
    end: float
    depot: int
    end_depot: int
    overtime: float | None = None
    """In place of the caregiver's `max_overtime_minutes`, as where an absence follows."""
    first_date: dt.date | None = None
    last_date: dt.date | None = None
    every_weeks: int = 1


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
    hours: tuple[Hours, ...] = ()
    """Rows of the `shifts` table. They replace `days`, `shift_start` and `shift_end`."""
    min_rest_minutes: float = 0.0
    max_span_minutes: float = inf
    max_days: int = len(DAYS)
    break_after_minutes: float | None = None
    cost_per_hour: float = 0.0
    guaranteed_weekly_minutes: float = 0.0
    cost_per_shift: float = 0.0
    overtime_cost_per_hour: float = 0.0
    max_overtime_minutes: float = 0.0
    commute_paid: bool | None = None
    paid_wait_minutes: float | None = None
    long_waits_unpaid: bool | None = None
    min_shift_minutes: float | None = None
    """These four override the settings. `Problem.pay_rules` has those that hold."""
    phone: str = ""
    max_days_in_row: int | None = None
    days_in_row: int = 0
    """Worked up to the Sunday before."""
    back_at: float | None = None
    """From the last route of the week before, on Monday's clock: -60 is Sunday 23:00."""

    @property
    def rota(self) -> tuple[Hours, ...]:
        """Their rows of the `shifts` table, or else their own days and hours as one."""
        usual = Hours(self.days, self.shift_start, self.shift_end, self.depot, self.depot)
        return self.hours or (usual,)

    @property
    def takes_breaks(self) -> bool:
        return self.break_minutes > 0

    def minutes_left(self, worked: Minutes, in_the_week: bool = False) -> Minutes:
        """Of driving and caring, after so many on one day or in the week. Negative if too many."""
        return (self.max_weekly_minutes if in_the_week else self.max_daily_minutes) - worked

    def may_work(self, days: int) -> bool:
        """On so many days of one week."""
        return days <= self.max_days

    @property
    def most_minutes(self) -> float:
        """The most driving and caring that a week can hold."""
        return min(
            self.max_weekly_minutes, self.max_days and self.max_daily_minutes * self.max_days
        )

    @property
    def max_route_minutes(self) -> float:
        """The most driving and caring that any one route can hold."""
        return min(self.max_daily_minutes, self.max_weekly_minutes, self.max_span_minutes)


@dataclass(frozen=True, slots=True)
class Absence:
    """A row of the `absences` table. It names a caregiver or a patient."""

    start: dt.datetime
    end: dt.datetime | None
    """The instant at which it is over, if it ever is."""
    caregiver: int | None = None
    patient: int | None = None


class PayRules(NamedTuple):
    """Which of a route's minutes and km are paid."""

    commute_paid: bool = True
    paid_wait_minutes: float = inf
    long_waits_unpaid: bool = False
    min_shift_minutes: float = 0.0


@dataclass(frozen=True, slots=True)
class Rate:
    """A row of the `rates` table: a factor on the wage of shifts that begin at `start` or later."""

    factor: float
    days: tuple[int, ...] = ()
    date: dt.date | None = None
    """In place of `days`."""
    start: float = 0.0
    caregiver: int | None = None


@dataclass(frozen=True, slots=True)
class Shift:
    """When a caregiver may be out, from where and to where. It holds at most one route."""

    caregiver: int
    day: int
    start: float
    end: float
    depot: int
    end_depot: int
    turn: int = 0
    """Its position among the caregiver's shifts of that day."""
    overtime: float = 0.0
    """Minutes past the end that are allowed."""
    rested_late: float = 0.0
    """Minutes by which the week before, with the rest after it, has put off `start`."""

    @property
    def rostered_start(self) -> float:
        return self.start - self.rested_late

    @property
    def duty(self) -> tuple[int, int, int]:
        return self.day, self.caregiver, self.turn

    @property
    def last_return(self) -> float:
        return self.end + self.overtime


@dataclass(frozen=True, slots=True)
class Vehicle:
    """A vehicle type. Consumption is litres or kWh per 100 km, and CO2 is kg per such unit."""

    id: str
    consumption_empty: float
    consumption_full: float
    co2_per_unit: float
    fuel: str = ""
    capacity: float = inf
    cost_per_km: float = 1.0
    speed_factor: float = 1.0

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
    cost_per_face: float = 0.0
    max_time_spread: float = inf
    start_step_minutes: float = 0.0
    finish_in_window: bool = False
    """A care must end, and not only start, by the end of its window."""
    waiting_weight: float = 0.0
    """For each minute of waiting after a route's first visit has begun."""
    worst_idle_weight: float = 0.0
    """For each minute that the idlest shift spends neither driving, caring nor on a break."""
    missed_break_cost: float | None = None
    """Where set, no break is due, and each shift that has none costs this, worked or not."""
    breaks_at_visits: bool = False
    """A break is taken at the visit before or after it, and never on the road or at a depot."""
    commute_paid: bool = True
    paid_wait_minutes: float = inf
    long_waits_unpaid: bool = False
    min_shift_minutes: float = 0.0
    change_tolerance_minutes: float = 15.0
    """By which a visit may start earlier or later than in the starting plan, and be unchanged."""
    keep_hours: float | None = None
    keep_days_off: bool | None = None
    max_new_faces: float | None = None
    """The guards. What None stands for depends on the command: see `rules.guards`."""
    agency: str | None = None
    """A label that sets the UIDs of its calendars apart."""
    repeats: bool = False
    """The week follows itself, so its rules hold from its Sunday into its own Monday."""
    week: dt.date | None = None
    """Its Monday, once a calendar has made it a week of dates."""

    @property
    def has_soft_windows(self) -> bool:
        """Whether a late start has a price, and breaks no rule."""
        return self.lateness_weight is not None
