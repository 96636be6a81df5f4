"""Groups caregivers into crews: a few neighbours who between them work a round on every day."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import combinations, islice
from operator import or_
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Shift, Window
from instances.model.travel import TravelTable
from instances.rules.events import all_hold, back_of, depart_of
from instances.rules.lags import route_pair_lags

_MOST_BANDS = 3
_LARGEST_TRIED = 3  # in every combination; larger crews are grown one by one
_ROTAS = 12  # that are tried for one crew
_CANDIDATES = 20  # kinds of caregiver, nearest first, that are tried for a place in a crew
_FAR = 0.03  # of the gain, lost for each nearer kind

Slot = tuple[int, int]
"""A day, and a band of hours such as the morning."""
Crew = Mapping[Slot, Shift]
"""The shift that works each slot. A crew has a band on every day, or on none."""


class _Terms(NamedTuple):
    """All that decides which slots someone can work, so that equal people share their answers."""

    hours: tuple[tuple[Slot, float, float], ...]
    max_days: int
    clashes: frozenset[tuple[Slot, Slot]]
    """The pairs that the rules keep them from both working in full, the earlier first."""


def crews_for(problem: Problem, largest: int) -> list[Crew]:
    """Small crews first. Those who complete none are in none."""
    shifts = _shifts_by_slot(problem)
    staff, crews = _Staff(problem, shifts), list[Crew]()
    # The most remote choose first, so that those who are left over live amid the others.
    seeds = np.argsort(-np.ma.masked_invalid(staff.apart).mean(axis=1)).tolist()
    for size in [*range(1, min(largest, _LARGEST_TRIED) + 1), None]:
        for seed in (seed for seed in seeds if staff.free[seed]):
            members = staff.complete(seed, size) if size else staff.grown(seed, largest)
            worked = staff.daily_rota(members, len(problem.days))
            if crew := {slot: shifts[members[member]][slot] for slot, member in worked.items()}:
                crews.append(crew)
                staff.free[[shift.caregiver for shift in crew.values()]] = False
    return crews


class _Staff:
    def __init__(self, problem: Problem, shifts: list[dict[Slot, Shift]]) -> None:
        terms = [
            _Terms(
                tuple((slot, shift.start, shift.end) for slot, shift in own.items()),
                person.max_days,
                frozenset(_clashes(problem, own)),
            )
            for person, own in zip(problem.caregivers, shifts, strict=True)
        ]
        kinds = {kind: number for number, kind in enumerate(dict.fromkeys(terms))}
        self._kinds, by_number = [kinds[kind] for kind in terms], list(kinds)
        self._rota = cache(lambda crew, band: _rota([by_number[kind] for kind in crew], band))
        bits = {slot: 1 << bit for bit, slot in enumerate({s for own in shifts for s in own})}
        self._slots, self._masks = len(bits), [sum(bits[s] for s in own) for own in shifts]
        self.apart, self.free = _unlikeness(problem), np.array([bool(own) for own in shifts])

    def rota(self, members: Sequence[int], band: int | None = None) -> dict[Slot, int]:
        return self._rota(tuple(self._kinds[member] for member in members), band)

    def daily_rota(self, members: Sequence[int], days: int) -> dict[Slot, int]:
        """The bands that they can work on every day. One may be whole only without the others."""
        for only in (None, *range(_MOST_BANDS)):
            worked = self.rota(members, only)
            counts = Counter(band for _, band in worked)
            if daily := {slot: who for slot, who in worked.items() if counts[slot[1]] == days}:
                return daily
        return {}

    def complete(self, seed: int, size: int) -> list[int]:
        """That many near the seed who can work every slot; nobody if there are none."""
        others = sorted(combinations(enumerate(self._nearest([seed])), size - 1), key=_rank_sum)
        crews = ([seed, *(person for _, person in crew)] for crew in others)
        covering = (crew for crew in crews if self._covered(crew) == self._slots)
        whole = (crew for crew in islice(covering, _ROTAS) if len(self.rota(crew)) == self._slots)
        return next(whole, [])

    def grown(self, seed: int, largest: int) -> list[int]:
        """Adds whoever works the most further slots, while anyone does."""
        members = [seed]
        while len(members) < largest:
            worked = len(self.rota(members))
            gains = [
                ((len(self.rota([*members, person])) - worked) * (1 - _FAR * rank), person)
                for rank, person in enumerate(self._nearest(members)[: _CANDIDATES // 2])
            ]
            if not gains or max(gains)[0] <= 0:
                break
            members.append(max(gains)[1])
        return members

    def _covered(self, members: Sequence[int]) -> int:
        return reduce(or_, (self._masks[member] for member in members)).bit_count()

    def _nearest(self, members: list[int]) -> list[int]:
        """The nearest free person of each kind."""
        distances = np.where(self.free, self.apart[members].sum(axis=0), np.inf)
        distances[members] = np.inf
        nearest: dict[int, int] = {}
        for person in np.argsort(distances)[: np.isfinite(distances).sum()].tolist():
            nearest.setdefault(self._kinds[person], person)
            if len(nearest) == _CANDIDATES:
                break
        return list(nearest.values())


def _clashes(problem: Problem, shifts: Mapping[Slot, Shift]) -> Iterator[tuple[Slot, Slot]]:
    times = {depart_of(shift.duty): shift.start for shift in shifts.values()}
    times |= {back_of(shift.duty): shift.end for shift in shifts.values()}
    for earlier, later in combinations(sorted(shifts), 2):
        lags = route_pair_lags(problem, shifts[earlier].duty, shifts[later].duty)
        if not all_hold(lags, times, 0.0):
            yield earlier, later


def _rank_sum(crew: Sequence[tuple[int, int]]) -> int:
    return sum(rank for rank, _ in crew)


def _shifts_by_slot(problem: Problem) -> list[dict[Slot, Shift]]:
    shifts = [shift for shift in problem.shifts if shift.day in problem.days]
    bands: list[Window] = []
    for hours, _ in Counter((shift.start, shift.end) for shift in shifts).most_common():
        if len(bands) < _MOST_BANDS and not any(_mostly_in(hours, band) for band in bands):
            bands.append(hours)
    bands.sort()
    found: list[dict[Slot, Shift]] = [{} for _ in problem.caregivers]
    for shift in shifts:
        for number, band in enumerate(bands):
            if _mostly_in((shift.start, shift.end), band):
                found[shift.caregiver].setdefault((shift.day, number), shift)
                break
    return found


def _mostly_in(hours: Window, band: Window) -> bool:
    ends = [min(end, start + MINUTES_A_DAY) for start, end in (hours, band)]
    shorter = min(ends[0] - hours[0], ends[1] - band[0])
    return min(ends) - max(hours[0], band[0]) > shorter / 2


def _unlikeness(problem: Problem) -> np.ndarray:
    """Between each two caregivers: the drive between their depots, and more for other skills."""
    people = problem.caregivers
    bases = [person.depot for person in people]
    for shift in problem.shifts:
        bases[shift.caregiver] = shift.depot
    if isinstance(travel := problem.travel, TravelTable):
        apart = travel.minutes[np.ix_(bases, bases)]
    else:
        apart = cdist(travel.points[bases], travel.points[bases])
    typical = float(np.median(np.sort(apart, axis=1)[:, :_CANDIDATES])) or 1.0

    def differ(labels: Sequence[object]) -> np.ndarray:
        numbers = {label: number for number, label in enumerate(labels)}
        column = np.array([numbers[label] for label in labels])
        return np.asarray(column[:, None] != column)

    apart += typical * differ([(person.skills, person.skill_level) for person in people]) / 2
    apart += typical * differ([person.vehicle for person in people]) / 2
    if problem.has_teams:
        apart[differ([person.team for person in people])] = np.inf
    return apart


def _rota(crew: Sequence[_Terms], band: int | None) -> dict[Slot, int]:
    """Who works each slot, of one band or all. The one that the fewest can work goes first."""
    hours = [{slot: (start, end) for slot, start, end in terms.hours} for terms in crew]
    given: dict[Slot, int] = {}
    worked: list[list[Slot]] = [[] for _ in crew]

    def may_work(member: int, slot: Slot) -> bool:
        terms, own = crew[member], hours[member]
        if slot not in own or len({day for day, _ in [*worked[member], slot]}) > terms.max_days:
            return False
        return terms.clashes.isdisjoint(tuple(sorted((slot, other))) for other in worked[member])

    def keenness(member: int, slot: Slot) -> tuple[bool, int, int]:
        """Few faces for each band, and few days for each person."""
        days, bands = [day for day, _ in worked[member]], [own for _, own in worked[member]]
        return slot[1] in bands, slot[0] in days, crew[member].max_days - len(set(days))

    slots = sorted({slot for own in hours for slot in own if band in (None, slot[1])})
    while able := {
        slot: members
        for slot in slots
        if slot not in given and (members := [m for m in range(len(crew)) if may_work(m, slot)])
    }:
        slot = min(able, key=lambda slot: len(able[slot]))
        given[slot] = max(able[slot], key=lambda member: keenness(member, slot))
        worked[given[slot]].append(slot)
    return given
