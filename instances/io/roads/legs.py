"""Fills a travel table from OSRM, and finds the places that its roads do not reach."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import numpy as np

from instances.errors import Fault, InputError, describe, refusal
from instances.io.roads.osrm import OsrmError, TableService, TooBigError
from instances.io.sheets.limits import check_travel_places
from instances.io.storage.reading import Loaded
from instances.model.problem import Problem
from instances.model.records import Depot, Patient, Position
from instances.model.travel import StraightLines, TravelTable

BLOCK = 100
"""Sources, and destinations, in one request: what a server allows unless it is told otherwise."""
FAR_FROM_ROAD_METRES = 1_000
"""OSRM moves a place to the nearest road, however far. Beyond this it counts as having none."""
MOVED_METRES = 200
"""Beyond this it is named, since the way to its door is not counted and may cross water."""


def with_road_travel(
    problem: Problem,
    roads: AbstractContextManager[TableService],
    *,
    estimate_unreachable: bool = False,
    on_progress: Callable[[int, int], None] | None = None,
) -> Loaded:
    """The problem with a travel table from `roads`, which is opened once the places are checked.

    Pairs with no road between them are an InputError, or with `estimate_unreachable` a straight
    line and a warning. `on_progress` is told the pairs done and the pairs in all.
    """
    places: list[Depot | Patient] = [*problem.depots, *problem.patients]
    positions = [place.position for place in places if place.position]
    if not problem.geographic or len(positions) < len(places):
        raise refusal("patients and depots", "need lat and lon for road distances")
    if shared := {depot.id for depot in problem.depots} & {home.id for home in problem.patients}:
        raise refusal("patients and depots", f"share the id {min(shared)!r}", "Rename one.")
    check_travel_places("travel", len(places))

    with roads as service:
        metres, seconds, off_road = _fetch(service, positions, on_progress)
    km, minutes = np.round(metres / 1000, 4), np.round(seconds / 60, 4)
    far = off_road > FAR_FROM_ROAD_METRES
    unreachable = np.isnan(km) | np.isnan(minutes) | far | far[:, None]
    np.fill_diagonal(unreachable, False)
    faults = _unreachable(places, unreachable, off_road * far, estimate_unreachable)
    if faults:
        if not estimate_unreachable:
            raise InputError(faults)
        settings = problem.settings
        lines = StraightLines.between(positions, True, settings.detour_factor, settings.speed_kmh)
        estimate = lines.as_table()
        km[unreachable] = estimate.km[unreachable].round(4)
        minutes[unreachable] = estimate.minutes[unreachable].round(4)
    for place in np.flatnonzero((off_road > MOVED_METRES) & ~far):
        cause = (
            f"was moved {off_road[place]:,.0f} m to a road, and the way from there is not counted"
        )
        advice = "Check its coordinates. If it takes a ferry or a long walk, edit its travel rows."
        faults.append(Fault("OSRM", None, None, places[place].id, cause, advice))
    for matrix in (km, minutes):
        np.fill_diagonal(matrix, 0)
        np.maximum(matrix, 0, out=matrix)  # neighbours on one stretch can come out below zero
    return Loaded(replace(problem, travel=TravelTable(km, minutes)), tuple(describe(faults)))


def _fetch(
    service: TableService,
    positions: list[Position],
    on_progress: Callable[[int, int], None] | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Metres and seconds, NaN where there is no route, and each place's metres from a road."""
    size, block, done = len(positions), BLOCK, 0
    metres, seconds, off_road = np.empty((size, size)), np.empty((size, size)), np.zeros(size)
    pending = [(range(size), range(size))]
    while pending:
        rows, columns = pending.pop()
        if len(rows) > block:
            pending += [(rows[block:], columns), (rows[:block], columns)]
        elif len(columns) > block:
            pending += [(rows, columns[block:]), (rows, columns[:block])]
        else:
            try:
                answer = service([positions[r] for r in rows], [positions[c] for c in columns])
            except TooBigError:
                if not (block := max(len(rows), len(columns)) // 2):
                    raise
                pending.append((rows, columns))
                continue
            at = np.ix_(rows, columns)
            metres[at] = _matrix(answer, "distances", len(rows), len(columns))
            seconds[at] = _matrix(answer, "durations", len(rows), len(columns))
            # Which road a place is moved to depends on the other places of the request.
            for side, name in ((rows, "sources"), (columns, "destinations")):
                for place, moved in zip(side, answer.get(name) or (), strict=False):
                    off_road[place] = max(off_road[place], moved.get("distance", 0))
            done += len(rows) * len(columns)
            if on_progress:
                on_progress(done, size * size)
    return metres, seconds, off_road


def _matrix(answer: dict[str, Any], name: str, rows: int, columns: int) -> np.ndarray:
    try:
        return np.array(answer[name], dtype=np.float64).reshape(rows, columns)
    except (KeyError, TypeError, ValueError):
        raise OsrmError(f"OSRM's answer has no {rows} by {columns} {name}.") from None


def _unreachable(
    places: list[Depot | Patient], pairs: np.ndarray, too_far: np.ndarray, estimated: bool
) -> list[Fault]:
    """Blames the places that are metres `too_far` from a road, then those cut off from most."""
    advice = "Check its coordinates, and that the map covers it."
    if estimated:
        advice = "Straight lines stand in for those roads."
    if too_far.all() and not estimated:
        cause = f"has no road near any place: the nearest is {too_far.min() / 1000:,.1f} km away"
        advice = "Check that the map is of your region, and that lat and lon are not swapped."
        return [Fault("OSRM", cause=cause, suggestion=advice)]
    faults, left = [], pairs.copy()
    for place in np.flatnonzero(too_far):
        cause = f"has no road: the nearest on the map is {too_far[place] / 1000:,.1f} km away"
        faults.append(Fault("OSRM", None, None, places[place].id, cause, advice))
        left[place] = left[:, place] = False
    while left.any():
        worst = int((left.sum(axis=0) + left.sum(axis=1)).argmax())
        others = np.flatnonzero(left[worst] | left[:, worst])
        more = f" and {len(others) - 1:,} more" if len(others) > 1 else ""
        cause = f"has no road to or from {places[others[0]].id!r}{more}"
        faults.append(Fault("OSRM", None, None, places[worst].id, cause, advice))
        left[worst] = left[:, worst] = False
    return faults
