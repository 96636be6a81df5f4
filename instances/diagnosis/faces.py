"""The least number of caregivers that a patient must see, if all their cares are to be served.

Each visit is given to one of a few unnamed faces. A face is the set of caregivers who could make
all of its visits, kept as the bits of an integer. Drives and other patients are left aside, so the
number is a lower bound.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from instances.diagnosis.proofs import Proofs
from instances.model.plan import SLACK
from instances.model.records import DAYS
from instances.rules.days import fixed_days
from instances.rules.lags import route_pair_lags, shift_lags

_MOST_TRIES = 3000
"""For one patient. A number that these do not refute is taken to be enough."""


_Lags = tuple[tuple[int, float], ...]
"""From a return to a departure: each with the day of the return, and its least minutes."""


class _Visit(NamedTuple):
    day: int
    care: int
    last_start: float
    first_end: float
    able: int


class _Face(NamedTuple):
    people: int
    days: frozenset[int]
    could_add: list[int]
    """For each visit, those who could make it beside each of the face's own."""


class Faces:
    def __init__(self, proofs: Proofs) -> None:
        self.proofs, self.problem = proofs, proofs.problem
        staff, teams = self.problem.caregivers, proofs.screen.teams
        self.teams = [self.bits(np.flatnonzero(teams == team)) for team in np.unique(teams)]
        self.may_work = [
            self.bits(who for who, person in enumerate(staff) if person.may_work(days))
            for days in range(len(DAYS) + 1)
        ]
        self._lags_between = cache(self._people_by_lags)
        self._least: dict[int, float | None] = {}

    def bits(self, people: Iterable[int]) -> int:
        chosen = np.zeros(len(self.problem.caregivers), bool)
        chosen[people if isinstance(people, np.ndarray) else list(people)] = True
        return int.from_bytes(np.packbits(chosen, bitorder="little").tobytes(), "little")

    def needed_beyond_limit(self, patient: int) -> float | None:
        """The least limit that could do, if the patient's is too low. Infinite if none would."""
        if patient not in self._least:
            self._least[patient] = None if self.problem.past else self._search(patient)
        return self._least[patient]

    def _search(self, patient: int) -> float | None:
        visits, limit = list(self._visits(patient)), self.problem.face_limit(patient)
        if len(visits) < 2:
            return None
        sharing = _Sharing(self, visits)
        for size in range(min(limit, len(visits)), len(visits) + 1):
            if any(sharing.could_do(size, team) for team in self.teams):
                return size if size > limit else None
            if size >= sharing.everyone.bit_count():
                break
        return inf

    def _visits(self, patient: int) -> Iterator[_Visit]:
        problem, screen = self.problem, self.proofs.screen
        for care in problem.cares_of[patient]:
            for day in fixed_days(problem, care):
                if problem.is_optional(care, day) or self.proofs.why_impossible(care, day):
                    continue
                chances = screen.chances(care, day)
                first_end = chances.first.min() + problem.duration(care, day)
                times = float(chances.last.max()), float(first_end)
                pin = problem.pinned(care, day)
                seats = [1 << who for who in pin.caregivers] if pin else []
                anyone = self.bits(screen.rota.people.take(chances.rows))
                seats += [anyone] * (problem.cares[care].caregivers - len(seats))
                yield from (_Visit(day, care, *times, able) for able in seats)

    def may_make_both(self, one: _Visit, other: _Visit) -> int:
        """No route is back before its visit's first end, nor leaves after its last start."""
        problem = self.problem
        waits = {one.day: other.last_start - one.first_end}
        waits[other.day] = min(waits.get(other.day, inf), one.last_start - other.first_end)
        if one.day == other.day:
            labels, partner = problem.start_groups[one.day], problem.partners.get(one.care)
            if labels[one.care] == labels[other.care] or partner == other.care:
                return 0
        return sum(
            people
            for lags, people in self._lags_between(min(waits), max(waits))
            if all(waits[day] >= least - SLACK for day, least in lags)
        )

    def _people_by_lags(self, day: int, later: int) -> list[tuple[_Lags, int]]:
        """The caregivers who have the same lags between those days."""
        kinds = defaultdict(list)
        for who in range(len(self.problem.caregivers)):
            lags = route_pair_lags(self.problem, (day, who, 0), (later, who, 0))
            if day == later:  # they may be on one route
                lags = shift_lags(self.problem, (day, who, 0))
            kinds[tuple((lag.first.day, lag.least) for lag in lags if lag.first)].append(who)
        return [(lags, self.bits(people)) for lags, people in kinds.items()]


class _Sharing:
    """A search that shares one patient's visits among faces, the most hemmed-in visit first."""

    def __init__(self, faces: Faces, visits: list[_Visit]) -> None:
        self.visits, self.tries_left, self.everyone = visits, _MOST_TRIES, 0
        self.may_work = faces.may_work
        self.beside = [[faces.may_make_both(one, other) for other in visits] for one in visits]
        for visit in visits:
            self.everyone |= visit.able

    def could_do(self, size: int, team: int) -> bool:
        unused = _Face(team, frozenset(), [visit.able & team for visit in self.visits])
        return self._share([], unused, size, list(range(len(self.visits))))

    def _share(self, faces: list[_Face], unused: _Face, size: int, left: list[int]) -> bool:
        self.tries_left -= 1
        if not _are_distinct([face.people for face in faces]):
            return False
        if not left or self.tries_left < 0:
            return True
        choices = [*faces, unused][:size]
        visit = min(left, key=lambda v: sum(1 for face in choices if face.could_add[v]))
        rest = [other for other in left if other != visit]
        for at, face in enumerate(choices):
            if face.could_add[visit]:
                grown = [*faces[:at], self._grown(face, visit), *faces[at + 1 :]]
                if self._share(grown, unused, size, rest):
                    return True
        return False

    def _grown(self, face: _Face, visit: int) -> _Face:
        people, days = face.could_add[visit], face.days | {self.visits[visit].day}
        on_a_new_day = people & self.may_work[min(len(days) + 1, len(DAYS))]
        could_add = [
            able & beside & (people if other.day in days else on_a_new_day)
            for other, able, beside in zip(
                self.visits, face.could_add, self.beside[visit], strict=True
            )
        ]
        return _Face(people, days, could_add)


def _are_distinct(faces: list[int]) -> bool:
    """Whether each face can be a different caregiver."""
    scarce = [people for people in faces if people.bit_count() < len(faces)]
    if len(scarce) < 2:
        return True
    width = max(len(scarce), *(people.bit_length() for people in scarce))
    could_be = np.array([[people >> who & 1 for who in range(width)] for people in scarce])
    return bool(could_be[linear_sum_assignment(could_be, maximize=True)].all())
