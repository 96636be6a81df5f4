"""Where the depots and patients are."""

from __future__ import annotations

import numpy as np

from instances.errors import Fault, Findings
from instances.io.sheets.record import Record
from instances.model.records import Position
from instances.model.travel import points_in_space

FAR_KM = 100.0
FAR_TIMES_THE_USUAL = 10.0


def read_positions(
    places: list[Record], needed: bool, findings: Findings
) -> tuple[list[Position | None], bool]:
    """Each place's position, and whether these are latitudes and longitudes."""
    on_earth = sum("lat" in place.cells or "lon" in place.cells for place in places)
    on_plane = sum("x" in place.cells or "y" in place.cells for place in places)
    geographic = on_earth > 0 and on_earth >= on_plane
    axes = ("lat", "lon") if geographic else ("x", "y")
    if needed and places and not (on_earth or on_plane):
        advice = "Add the columns lat and lon, or x and y in km, or a travel table."
        for file in dict.fromkeys(place.file for place in places):
            findings.faults.append(Fault(file, cause="has no coordinates", suggestion=advice))
        needed = False
    positions: list[Position | None] = []
    for place in places:
        empty = [axis for axis in axes if axis not in place.cells]
        if len(empty) == 1 or (empty and needed):
            advice = f"Give {axes[0]} and {axes[1]}, as for the other places."
            findings.faults.append(place.fault(empty[0], "is empty", advice))
        first, second = map(place.values.get, axes)
        positions.append(None if first is None or second is None else (first, second))
    return positions, geographic


def doubt_far_places(
    places: list[Record],
    positions: list[Position | None],
    geographic: bool,
    needed: bool,
    findings: Findings,
) -> None:
    """A fault where a slip explains the distance and travel depends on it; else a warning."""
    known = [(place, at) for place, at in zip(places, positions, strict=True) if at]
    if len(known) < 3:
        return
    points = points_in_space([at for _, at in known], geographic)
    centre = np.median(points, axis=0)
    away = np.linalg.norm(points - centre, axis=1)
    if needed and not geographic and 0 < away.max() < 1 and 1 < np.abs(centre).max() <= 180:
        cause = "is read as km, which puts all places within a walk of each other"
        advice = "If x and y are degrees, name the columns lon and lat."
        findings.warnings.append(known[0][0].fault("x", cause, advice))
    far = max(FAR_KM, FAR_TIMES_THE_USUAL * float(np.median(away)))
    for index in np.flatnonzero(away > far):
        place, (first, second) = known[index]
        slip = None
        if geographic:
            mended = {
                "Are lat and lon swapped?": (second, first),
                "Is the sign of lon wrong?": (first, -second),
                "Is the sign of lat wrong?": (-first, second),
            }
            near = np.linalg.norm(points_in_space([*mended.values()], True) - centre, axis=1)
            if near.min() <= min(far, away[index] / 5):
                slip = list(mended)[near.argmin()]
            elif first == second == 0:
                slip = "0, 0 is what a failed address look-up leaves."
        cause = f"puts the place far from all others, about {away[index]:,.0f} km"
        fault = place.fault("lat" if geographic else "x", cause, slip or "Check its coordinates.")
        (findings.faults if slip and needed else findings.warnings).append(fault)
