"""The rota: patches of neighbours, each with the fixed rounds of one or two crews."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil, dist
from typing import NamedTuple

import numpy as np

from instances.generator.agency.crews import Crew, draw_crew, on_half
from instances.generator.agency.needs import (
    BATH,
    BED,
    CALLS,
    EARLY,
    HALF_DAYS,
    LATE,
    LUNCH,
    MORNING,
    TEA,
    Call,
    Client,
)
from instances.generator.agency.recipe import DETOUR_FACTOR, SPEED_KMH, AgencyRecipe
from instances.generator.geography import Floats, nearest_first, territories
from instances.model.records import Position

BATH_DAYS = ((0, 3), (1, 4), (2, 5))
"""A round has time for one bath a day, so it takes up to three clients who have them."""
_STEP_MINUTES, _DELAY_MINUTES = 5, 15
_CYCLING_NEIGHBOURS, _CYCLING_KM = 8, 2.5
_LARGEST_PATCH = 30
_REFUSALS = 4
"""A patch is full once so many neighbours did not fit."""

Tour = list[tuple[int, tuple[int, ...]]]
"""Clients in the order of their calls, each with the crews that go."""


class Slot(NamedTuple):
    """A call on the rota. It has the same time on each of its days."""

    client: int
    call: Call
    start: int
    days: tuple[int, ...]
    crews: tuple[int, ...]


class Patch(NamedTuple):
    crews: tuple[Crew, ...]
    slots: list[Slot]


def fill_patches(
    rng: np.random.Generator, recipe: AgencyRecipe, homes: Floats, clients: Sequence[Client]
) -> Iterator[Patch]:
    """From the west. A patch takes its first client's neighbours until its rounds are full."""
    rounds, left = _Rounds(homes, clients), homes[:, 0].argsort(kind="stable")
    while len(left):
        first = homes[left[0]]
        km = np.hypot(*(homes[left] - first).T)
        nearest = km.argsort(kind="stable")[:_LARGEST_PATCH]
        may_cycle = km[nearest[:_CYCLING_NEIGHBOURS][-1]] < _CYCLING_KM
        crews = tuple(draw_crew(rng, recipe, tuple(first.tolist()), may_cycle) for _ in range(2))
        members, patch = rounds.filled(left[nearest].tolist(), crews, rng.random() < 0.5)
        yield patch
        left = left[~np.isin(left, members)]


class _Rounds:
    def __init__(self, homes: Floats, clients: Sequence[Client]) -> None:
        self._homes, self._clients = homes, clients
        self._places: list[Position] = [(x, y) for x, y in homes.tolist()]
        self._work = np.array([sum(client.minutes.values()) for client in clients], np.float64)

    def filled(
        self, candidates: list[int], crews: tuple[Crew, ...], doubles_last: bool
    ) -> tuple[list[int], Patch]:
        """The first always fits, since the crews live near enough for any one client's calls."""
        members, refused = candidates[:1], 0
        for candidate in candidates[1:]:
            if self._fits(self._tour([*members, candidate], crews, doubles_last), crews):
                members.append(candidate)
            elif (refused := refused + 1) == _REFUSALS:
                break
        if all(self._clients[member].heads == 1 for member in members) and self._fits(
            self._tour(members, crews[:1], doubles_last), crews[:1]
        ):
            crews = crews[:1]
        tour = self._tour(members, crews, doubles_last)
        return members, Patch(
            crews, [*self._snug(EARLY, tour, crews), *self._snug(LATE, tour, crews)]
        )

    def _fits(self, tour: Tour, crews: Sequence[Crew]) -> bool:
        return all(self._half_day(half, tour, crews) is not None for half in (EARLY, LATE))

    def _snug(self, half: int, tour: Tour, crews: Sequence[Crew]) -> list[Slot]:
        """The first calls begin as late as holds up none of the last ones, to spare waiting."""
        slots, closing = self._half_day(half, tour, crews), (LUNCH, BED)[half]
        assert slots is not None
        kept = [slot for slot in slots if slot.call is closing]
        for delay in range(_DELAY_MINUTES, 120, _DELAY_MINUTES) if kept else ():
            later = self._half_day(half, tour, crews, delay)
            if later is None or later[-len(kept) :] != kept:
                break
            slots = later
        return slots

    def _tour(self, members: list[int], crews: Sequence[Crew], doubles_last: bool) -> Tour:
        doubles = [member for member in members if self._clients[member].heads > 1]
        singles = np.array([member for member in members if member not in doubles], np.intp)
        origin, everyone = np.array(crews[0][0].home), tuple(range(len(crews)))
        shared = nearest_first(self._homes, np.array(doubles, np.intp), origin)
        tour = [(member, everyone) for member in shared]
        for crew, part in enumerate(
            territories(self._homes, self._work, singles, [1] * len(crews))
        ):
            own = [(member, (crew,)) for member in nearest_first(self._homes, part, origin)]
            tour = own + tour if doubles_last else tour + own
        return tour

    def _half_day(
        self, half: int, tour: Tour, crews: Sequence[Crew], delay: int = 0
    ) -> list[Slot] | None:
        """None if the calls do not fit. The times suit a round's slowest and farthest worker."""
        opens, closes = HALF_DAYS[half]
        staff = [on_half(crew, half) for crew in crews]
        slowest = [min(worker.vehicle.speed_factor for worker in workers) for workers in staff]
        # When and where each round may be free, since that depends on the day.
        free = [[(opens, worker.home) for worker in workers] for workers in staff]

        def arrival(crew: int, place: Position) -> float:
            minutes_a_km = 60 * DETOUR_FACTOR / (SPEED_KMH * slowest[crew])
            return max(time + minutes_a_km * dist(origin, place) for time, origin in free[crew])

        slots = []
        for call in (call for call in CALLS if call.half == half):
            baths: list[list[tuple[float, Position]]] = [[] for _ in crews]
            for member, going in tour:
                client, place = self._clients[member], self._places[member]
                if call not in client.minutes:
                    continue
                first = call.first + (delay if call in (MORNING, TEA) else 0)
                ready = max(first, *(arrival(crew, place) for crew in going))
                start, days = _STEP_MINUTES * ceil(ready / _STEP_MINUTES), client.days
                if start > call.last or len(baths[going[0]]) == len(BATH_DAYS):
                    return None
                done = float(start + client.minutes[call]), place
                if call is BATH:
                    days = BATH_DAYS[len(baths[going[0]])]
                    baths[going[0]].append(done)
                else:
                    free = [[done] if crew in going else now for crew, now in enumerate(free)]
                slots.append(Slot(member, call, start, days, going))
            free = [after or now for after, now in zip(baths, free, strict=True)]
        back = (arrival(crew, one.home) for crew, workers in enumerate(staff) for one in workers)
        return slots if max(back) <= closes else None
