"""What pins ask for day by day, and the shifts that could hold it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from instances.io.sheets.record import Record
from instances.model.baseline import Duty, Task
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS, Pin, Vehicle, Window
from instances.rules.events import back_of, depart_of, hours_left
from instances.rules.lags import shift_lags, window_lag

Drive = Callable[[int, int], float]
"""Minutes from one place to another, at a speed factor of 1."""
Key = TypeVar("Key", bound=Hashable)


class PinnedVisit(NamedTuple):
    """One pin on one of its days."""

    care: int
    day: int
    caregiver: int | None
    start: float | None
    rounding: float
    record: Record
    is_certain: bool
    """False where the search may choose other days for the care."""

    @property
    def task(self) -> Task:
        return self.day, self.care

    @property
    def is_whole(self) -> bool:
        """Whether it says all that a rota would. Such a pin may cost other care its place."""
        return None not in (self.caregiver, self.start) and "days" in self.record.values

    @property
    def label(self) -> str:
        return f"{self.record.values['care_id']!r} on {DAYS[self.day]} (row {self.record.row})"


class Place(NamedTuple):
    """When a visit could start in a shift; and at the best, when its route leaves and is back."""

    duty: Duty
    first: float
    last: float
    depart: float
    back: float


def visits_of(problem: Problem, rows: Iterable[tuple[Pin, Record]]) -> list[PinnedVisit]:
    """Of rows that ask the same of a day, only the first."""
    found: dict[object, PinnedVisit] = {}
    for pin, record in rows:
        for day in pin.days or problem.cares[pin.care].days:
            asked = pin.care, day, pin.caregiver, pin.start
            visit = PinnedVisit(*asked, pin.rounding, record, is_certain(problem, (day, pin.care)))
            found.setdefault((asked, bool(pin.days)), visit)
    return list(found.values())


def is_certain(problem: Problem, task: Task) -> bool:
    pinned = problem.pinned(task[1], task[0])
    return not problem.has_chosen_days(task[1]) or bool(pinned and pinned.day_is_fixed)


def grouped(
    visits: Iterable[PinnedVisit], key: Callable[[PinnedVisit], Key]
) -> dict[Key, list[PinnedVisit]]:
    groups = defaultdict(list)
    for visit in visits:
        groups[key(visit)].append(visit)
    return groups


def free_starts(problem: Problem, task: Task) -> Sequence[Window]:
    """When the care may start, were it not pinned."""
    return window_lag(problem, task).gaps


def pinned_starts(problem: Problem, task: Task) -> Sequence[Window]:
    pinned = problem.pinned(task[1], task[0])
    if pinned is None or pinned.start is None:
        return free_starts(problem, task)
    return [(pinned.start - pinned.rounding, pinned.start + pinned.rounding)]


class Diary:
    def __init__(self, problem: Problem, drive: Drive) -> None:
        self.problem, self._drive = problem, drive
        self._hours: dict[Duty, Window] = {}

    def drive(self, caregiver: int, origin: int, target: int) -> float:
        """In the fastest vehicle that the caregiver may have."""
        return self._drive(origin, target) / max(v.speed_factor for v in self.vehicles(caregiver))

    def vehicles(self, caregiver: int) -> tuple[Vehicle, ...]:
        problem = self.problem
        own = problem.vehicles[problem.caregivers[caregiver].vehicle]
        return problem.vehicles if problem.settings.shared_vehicles else (own,)

    def places(self, caregiver: int, task: Task, starts: Sequence[Window]) -> list[Place]:
        """In order; none if no shift could hold the visit even alone."""
        problem, (day, care), found = self.problem, task, []
        for shift in problem.shifts_on(day, caregiver):
            out = self.drive(caregiver, shift.depot, problem.place_of(care))
            home = self.drive(caregiver, problem.place_of(care), shift.end_depot)
            home += problem.duration(care, day)
            depart, back = self._hours_of(shift.duty)
            for opens, closes in starts:
                first, last = max(opens, depart + out), min(closes, back - home)
                if first <= last + TOLERANCE:
                    found.append(Place(shift.duty, first, last, last - out, first + home))
        return found

    def _hours_of(self, duty: Duty) -> Window:
        if duty not in self._hours:
            lags = list(shift_lags(self.problem, duty))
            depart, back = (hours_left(end(duty), lags, {}) for end in (depart_of, back_of))
            self._hours[duty] = depart[0], back[1]
        return self._hours[duty]
