"""What pins ask for day by day, and the shifts that could hold it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from math import inf
from typing import NamedTuple, TypeVar

from instances.io.sheets.record import Record
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Pin, Shift, Vehicle, Window

Drive = Callable[[int, int], float]
"""Minutes from one place to another, at a speed factor of 1."""
Key = TypeVar("Key", bound=Hashable)


class Visit(NamedTuple):
    """One pin on one of its days."""

    care: int
    day: int
    caregiver: int | None
    start: float | None
    record: Record
    is_certain: bool
    """False where the search may choose other days for the care."""

    @property
    def label(self) -> str:
        return f"{self.record.values['care_id']!r} on {DAYS[self.day]} (row {self.record.row})"


class Slot(NamedTuple):
    """When a visit could start in a shift, on the week's time line, and the drives to and fro."""

    shift: Shift
    first: float
    last: float
    out: float
    home: float


def visits_of(problem: Problem, rows: Iterable[tuple[Pin, Record]]) -> list[Visit]:
    return [
        Visit(pin.care, day, pin.caregiver, pin.start, record, is_certain(problem, pin.care, day))
        for pin, record in rows
        for day in pin.days or problem.cares[pin.care].days
    ]


def is_certain(problem: Problem, care: int, day: int) -> bool:
    pinned = problem.pinned(care, day)
    return not problem.has_chosen_days(care) or bool(pinned and pinned.day_is_fixed)


def grouped(visits: Iterable[Visit], key: Callable[[Visit], Key]) -> dict[Key, list[Visit]]:
    groups = defaultdict(list)
    for visit in visits:
        groups[key(visit)].append(visit)
    return groups


def free_starts(problem: Problem, care: int, day: int) -> tuple[Window, ...]:
    """When the care may start, were it not pinned."""
    windows = problem.windows(care, day)
    return windows if problem.settings.lateness_weight is None else ((windows[0][0], inf),)


def pinned_starts(problem: Problem, care: int, day: int) -> tuple[Window, ...]:
    pinned = problem.pinned(care, day)
    if pinned is None or pinned.start is None:
        return free_starts(problem, care, day)
    return ((pinned.start, pinned.start),)


class Diary:
    def __init__(self, problem: Problem, drive: Drive) -> None:
        self.problem, self._drive = problem, drive

    def drive(self, caregiver: int, origin: int, target: int) -> float:
        """In the fastest vehicle that the caregiver may have."""
        return self._drive(origin, target) / max(v.speed_factor for v in self.vehicles(caregiver))

    def vehicles(self, caregiver: int) -> tuple[Vehicle, ...]:
        problem = self.problem
        own = problem.vehicles[problem.caregivers[caregiver].vehicle]
        return problem.vehicles if problem.settings.shared_vehicles else (own,)

    def slots(self, caregiver: int, care: int, day: int, starts: Sequence[Window]) -> list[Slot]:
        """In order; none if no shift could hold the visit even alone."""
        problem, found = self.problem, []
        place, midnight = problem.place_of(care), day * MINUTES_A_DAY
        busy = problem.duration(care, day) + problem.settings.buffer_minutes
        for shift in problem.shifts_on(day, caregiver):
            out = self.drive(caregiver, shift.depot, place)
            home = self.drive(caregiver, place, shift.end_depot)
            for opens, closes in starts:
                first, last = (
                    max(opens, shift.start + out),
                    min(closes, shift.last_return - home - busy),
                )
                if first <= last + TOLERANCE:
                    found.append(Slot(shift, midnight + first, midnight + last, out, home))
        return found
