"""Groups caregivers into crews: a few neighbours who between them work a round on every day."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Shift, Window
from instances.model.travel import TravelTable

_MOST_BANDS = 3
_CANDIDATES = 10  # kinds of caregiver, nearest first, that are tried for a place in a crew
_FAR = 0.03  # of the gain, lost for each nearer kind

Slot = tuple[int, int]
"""A day, and a band of hours such as the morning."""
Crew = Mapping[Slot, Shift]
"""The shift that works each slot. A crew has a band on every day, or on none."""


class _Terms(NamedTuple):
    """All that decides which slots someone can work, so that equal people share their answers."""

    hours: tuple[tuple[Slot, float, float], ...]
    max_days: int
    rest: float
    span: float


def crews_for(problem: Problem, largest: int) -> list[Crew]:
    """Those who complete no crew are in none."""
    shifts = _shifts_by_slot(problem)
    terms = [
        _Terms(
            tuple((slot, shift.start, shift.end) for slot, shift in own.items()),
            person.max_days,
            person.min_rest_minutes,
            person.max_span_minutes,
        )
        for person, own in zip(problem.caregivers, shifts, strict=True)
    ]
    kinds = {kind: number for number, kind in enumerate(dict.fromkeys(terms))}
    kind_of, kind_terms = [kinds[kind] for kind in terms], list(kinds)
    rota = cache(lambda crew: _rota([kind_terms[kind] for kind in crew]))
    apart, free = _unlikeness(problem), np.array([bool(own) for own in shifts])
    crews: list[Crew] = []
    for seed in np.argsort(-np.nanmean(np.where(np.isfinite(apart), apart, np.nan), axis=1)):
        members = [int(seed)] if free[seed] else []
        while 0 < len(members) < largest:
            distances = np.where(free, apart[members].sum(axis=0), np.inf)
            distances[members] = np.inf
            nearest: dict[int, int] = {}
            for person in np.argsort(distances)[: np.isfinite(distances).sum()].tolist():
                nearest.setdefault(kind_of[person], person)
                if len(nearest) == _CANDIDATES:
                    break
            crew = tuple(kind_of[member] for member in members)
            gains = [
                ((len(rota((*crew, kind))) - len(rota(crew))) * (1 - _FAR * rank), person)
                for rank, (kind, person) in enumerate(nearest.items())
            ]
            if not gains or max(gains)[0] <= 0:
                break
            members.append(max(gains)[1])
        worked = rota(tuple(kind_of[member] for member in members))
        days = Counter(band for _, band in worked)
        whole = {
            s: shifts[members[m]][s] for s, m in worked.items() if days[s[1]] == len(problem.days)
        }
        if whole:
            crews.append(whole)
            free[[shift.caregiver for shift in whole.values()]] = False
    return crews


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
    typical = float(np.median(np.sort(apart, axis=1)[:, : 2 * _CANDIDATES])) or 1.0

    def differ(labels: Sequence[object]) -> np.ndarray:
        numbers = {label: number for number, label in enumerate(labels)}
        column = np.array([numbers[label] for label in labels])
        return np.asarray(column[:, None] != column)

    apart += typical * differ([(person.skills, person.skill_level) for person in people]) / 2
    apart += typical * differ([person.vehicle for person in people]) / 2
    if problem.has_teams:
        apart[differ([person.team for person in people])] = np.inf
    return apart


def _rota(crew: Sequence[_Terms]) -> dict[Slot, int]:
    """Who works each slot. The slot that the fewest can still work is given out first."""
    hours = [{slot: (start, end) for slot, start, end in terms.hours} for terms in crew]
    given: dict[Slot, int] = {}
    worked: list[list[Slot]] = [[] for _ in crew]

    def may_work(member: int, slot: Slot) -> bool:
        terms, own = crew[member], hours[member]
        if slot not in own or len({day for day, _ in [*worked[member], slot]}) > terms.max_days:
            return False
        for first, later in (sorted((slot, other)) for other in worked[member]):
            days = later[0] - first[0]
            if days and days * MINUTES_A_DAY + own[later][0] - own[first][1] < terms.rest:
                return False
            if not days and own[later][1] - own[first][0] > terms.span:
                return False
        return True

    def keenness(member: int, slot: Slot) -> tuple[bool, int, int]:
        """Few faces for each band, and few days for each person."""
        days, bands = [day for day, _ in worked[member]], [band for _, band in worked[member]]
        return slot[1] in bands, slot[0] in days, crew[member].max_days - len(set(days))

    slots = sorted({slot for own in hours for slot in own})
    while able := {
        slot: members
        for slot in slots
        if slot not in given and (members := [m for m in range(len(crew)) if may_work(m, slot)])
    }:
        slot = min(able, key=lambda slot: len(able[slot]))
        given[slot] = max(able[slot], key=lambda member: keenness(member, slot))
        worked[given[slot]].append(slot)
    return given
