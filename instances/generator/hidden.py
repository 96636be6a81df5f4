"""The hidden day: pairs of caregivers who each tour a territory. The rules are drawn around it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, dist
from typing import NamedTuple

import numpy as np

from instances.generator.geography import Floats, nearest_first, territories
from instances.generator.recipe import Recipe, RecipeError
from instances.model.records import Position, Settings

SHIFT_START = 420
DAILY_MINUTES = 480.0
MINUTES_A_KM = 60 / Settings().speed_kmh
FULLEST_DAY = 0.92 * DAILY_MINUTES
"""No hidden route has more work than this, so that other plans fit too."""
SPREAD_MINUTES = 630
"""A light tour is stretched to this length, so that windows fall over the whole day."""
SMALLEST_SCALE = 0.25


class Need(NamedTuple):
    patient: int
    duration: float
    heads: int


class Stop(NamedTuple):
    care: int
    people: tuple[int, ...]


class Pair(NamedTuple):
    people: tuple[int, ...]
    depot: int
    stops: list[Stop]


@dataclass(frozen=True)
class HiddenDay:
    needs: Sequence[Need]
    homes: list[Position]
    depots: list[Position]
    pairs: list[Pair]

    def route(self, pair: Pair, person: int) -> list[int]:
        return [stop.care for stop in pair.stops if person in stop.people]

    def timetable(self) -> tuple[dict[int, float], float]:
        """The start of each care, and when the last caregiver is back."""
        starts: dict[int, float] = {}
        last_back = 0.0
        for pair in self.pairs:
            tight, length = self._as_early_as_can_be(pair)
            stretch = max(1.0, SPREAD_MINUTES / max(length, 1.0))
            starts |= {care: SHIFT_START + start * stretch for care, start in tight.items()}
            last_back = max(last_back, SHIFT_START + length * stretch)
        return starts, last_back

    def _as_early_as_can_be(self, pair: Pair) -> tuple[dict[int, float], float]:
        depot = self.depots[pair.depot]
        free = dict.fromkeys(pair.people, (0.0, depot))
        patient_free: dict[int, float] = {}
        starts = {}

        def arrival(person: int, place: Position) -> float:
            time, origin = free[person]
            return time + dist(origin, place) * MINUTES_A_KM

        for care, people in pair.stops:
            patient, duration, _ = self.needs[care]
            home = self.homes[patient]
            starts[care] = max(patient_free.get(patient, 0.0), *(arrival(p, home) for p in people))
            patient_free[patient] = starts[care] + duration
            free |= dict.fromkeys(people, (patient_free[patient], home))
        return starts, max(arrival(person, depot) for person in pair.people)


def hide_day(recipe: Recipe, homes: Floats, needs: Sequence[Need]) -> HiddenDay:
    """Share out the patients, then shrink the map if a day would be too full."""
    staff = range(recipe.caregiver_count)
    pairs = [tuple(staff[first : first + 2]) for first in staff[::2]]
    cuts = [len(pairs) * depot // recipe.depot_count for depot in range(recipe.depot_count + 1)]
    based = [pairs[first:last] for first, last in pairwise(cuts)]
    work = np.zeros(len(homes))
    cares_of: list[list[int]] = [[] for _ in homes]
    for care, need in enumerate(needs):
        work[need.patient] += need.duration * need.heads
        cares_of[need.patient].append(care)

    sizes = [sum(map(len, group)) for group in based]
    districts = territories(homes, work, np.arange(len(homes)), sizes)
    depots = np.array([(homes[part] if len(part) else homes).mean(axis=0) for part in districts])
    touring = []
    for depot, (district, group) in enumerate(zip(districts, based, strict=True)):
        parts = territories(homes, work, district, [len(pair) for pair in group])
        for pair, part in zip(group, parts, strict=True):
            tour = [cares_of[patient] for patient in nearest_first(homes, part, depots[depot])]
            touring.append(Pair(pair, depot, _stops(pair, tour, needs)))

    scale = _scale(recipe, HiddenDay(needs, _rounded(homes), _rounded(depots), touring))
    return HiddenDay(needs, _rounded(homes * scale), _rounded(depots * scale), touring)


def _stops(people: tuple[int, ...], tour: list[list[int]], needs: Sequence[Need]) -> list[Stop]:
    """At each home, the cares for one go to whoever has had less to do."""
    minutes = dict.fromkeys(people, 0.0)
    stops = []
    for cares in tour:
        freest = min(people, key=minutes.__getitem__)
        for care in cares:
            stops.append(Stop(care, people if needs[care].heads > 1 else (freest,)))
            for person in stops[-1].people:
                minutes[person] += needs[care].duration
    return stops


def _scale(recipe: Recipe, day: HiddenDay) -> float:
    scale = 1.0
    for pair in day.pairs:
        depot = day.depots[pair.depot]
        for person in pair.people:
            needs = [day.needs[care] for care in day.route(pair, person)]
            places = [depot, *(day.homes[need.patient] for need in needs), depot]
            driving = sum(map(dist, places, places[1:])) * MINUTES_A_KM
            spare = FULLEST_DAY - sum(need.duration for need in needs)
            scale = min(scale, spare / max(driving, 1.0))
    if scale < SMALLEST_SCALE:
        minutes = sum(need.duration * need.heads for need in day.needs)
        enough = max(2 * ceil(minutes / (1.4 * DAILY_MINUTES)), recipe.caregiver_count + 2)
        raise RecipeError(
            f"{recipe.caregiver_count:,} caregivers at {recipe.depot_count:,} depots cannot do "
            f"{len(day.needs):,} cares in a day. Try {enough:,} caregivers, or more depots."
        )
    return scale


def _rounded(points: Floats) -> list[Position]:
    return [(x, y) for x, y in points.round(3).tolist()]
