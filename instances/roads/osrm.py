"""Road distances from the table service of the user's own OSRM server."""

from __future__ import annotations

import http.client
import json
import time
import urllib.parse
import urllib.request
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from instances.errors import Fault, InputError, describe, refusal
from instances.model.problem import Problem
from instances.model.records import Depot, Patient
from instances.model.travel import StraightLines, TravelTable
from instances.sheets.limits import check_travel_places
from instances.storage.reading import Loaded

BLOCK = 100
"""Sources, and destinations, in one request: what a server allows unless it is told otherwise."""
RETRY_WAITS = (0.5, 2.0, 5.0)
TIMEOUT_SECONDS = 60.0
FAR_FROM_ROAD_METRES = 1_000
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class OsrmError(RuntimeError):
    """The server could not be reached, or did not answer as OSRM does."""


class _TooBigError(OsrmError):
    pass


def with_road_travel(
    problem: Problem,
    url: str,
    *,
    estimate_unreachable: bool = False,
    on_progress: Callable[[int, int], None] | None = None,
) -> Loaded:
    """The problem with a travel table from the server at `url`, which is sent coordinates alone.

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

    metres, seconds, off_road = _fetch(_endpoint(url), positions, on_progress)
    km, minutes = np.round(metres / 1000, 4), np.round(seconds / 60, 4)
    warnings = [
        Fault("OSRM", None, None, place.id, f"is {away:,.0f} m from a road", "Check its place.")
        for place, away in zip(places, off_road, strict=True)
        if away > FAR_FROM_ROAD_METRES
    ]
    unreachable = np.isnan(km) | np.isnan(minutes)
    np.fill_diagonal(unreachable, False)
    if unreachable.any():
        faults = _unreachable(places, unreachable, estimate_unreachable)
        if not estimate_unreachable:
            raise InputError(faults)
        warnings += faults
        settings = problem.settings
        lines = StraightLines.between(positions, True, settings.detour_factor, settings.speed_kmh)
        estimate = lines.as_table()
        km[unreachable] = estimate.km[unreachable].round(4)
        minutes[unreachable] = estimate.minutes[unreachable].round(4)
    for matrix in (km, minutes):
        np.fill_diagonal(matrix, 0)
        np.maximum(matrix, 0, out=matrix)  # neighbours on one stretch can come out below zero
    return Loaded(replace(problem, travel=TravelTable(km, minutes)), tuple(describe(warnings)))


def _endpoint(url: str) -> str:
    try:
        parts = urllib.parse.urlsplit(url)
        is_plain = parts.hostname and parts.port != 0 and not (parts.query or parts.username)
    except ValueError:
        is_plain = False
    if not is_plain or parts.scheme not in ("http", "https"):
        raise refusal("OSRM", "needs the server's address", "Write it as http://localhost:5000.")
    return url.rstrip("/") + ("" if "/table/v1/" in parts.path else "/table/v1/driving")


def _fetch(
    endpoint: str,
    positions: list[tuple[float, float]],
    on_progress: Callable[[int, int], None] | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Metres and seconds, NaN where there is no route, and each place's metres from a road."""
    size, block, done = len(positions), BLOCK, 0
    metres, seconds, off_road = np.empty((size, size)), np.empty((size, size)), np.zeros(size)
    points = [f"{lon:.6f},{lat:.6f}" for lat, lon in positions]
    pending = [(range(size), range(size))]
    while pending:
        rows, columns = pending.pop()
        if len(rows) > block:
            pending += [(rows[block:], columns), (rows[:block], columns)]
        elif len(columns) > block:
            pending += [(rows, columns[block:]), (rows, columns[:block])]
        else:
            try:
                answer = _ask(_table_url(endpoint, points, rows, columns))
            except _TooBigError:
                if not (block := max(len(rows), len(columns)) // 2):
                    raise
                pending.append((rows, columns))
                continue
            at = np.ix_(rows, columns)
            metres[at] = _matrix(answer, "distances", len(rows), len(columns))
            seconds[at] = _matrix(answer, "durations", len(rows), len(columns))
            for row, source in zip(rows, answer.get("sources") or (), strict=False):
                off_road[row] = source.get("distance", 0)
            done += len(rows) * len(columns)
            if on_progress:
                on_progress(done, size * size)
    return metres, seconds, off_road


def _table_url(endpoint: str, points: list[str], rows: range, columns: range) -> str:
    coordinates = ";".join(points[place] for place in [*rows, *columns])
    indices = [str(index) for index in range(len(rows) + len(columns))]
    sources, destinations = ";".join(indices[: len(rows)]), ";".join(indices[len(rows) :])
    options = "annotations=distance,duration&generate_hints=false"
    return f"{endpoint}/{coordinates}?sources={sources}&destinations={destinations}&{options}"


def _matrix(answer: dict[str, Any], name: str, rows: int, columns: int) -> np.ndarray:
    try:
        return np.array(answer[name], dtype=np.float64).reshape(rows, columns)
    except (KeyError, TypeError, ValueError):
        raise OsrmError(f"The server's answer has no {rows} by {columns} {name}.") from None


def _ask(url: str) -> dict[str, Any]:
    host = urllib.parse.urlsplit(url).netloc
    for wait in (*RETRY_WAITS, None):
        try:
            status, body = _get(url)
        except (OSError, http.client.HTTPException) as error:
            trouble = str(getattr(error, "reason", error))
        else:
            if status not in _PASSING_STATUSES:
                return _understood(host, status, body)
            trouble = f"HTTP status {status}"
        if wait is not None:
            time.sleep(wait)
    raise OsrmError(f"No answer from {host} in {len(RETRY_WAITS) + 1} tries: {trouble}.")


def _get(url: str) -> tuple[int, bytes]:
    """With no handler for proxies or redirects: patients' homes go to the named host alone."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.HTTPHandler())
    if url.lower().startswith("https"):
        opener.add_handler(urllib.request.HTTPSHandler())
    with opener.open(url, timeout=TIMEOUT_SECONDS) as response:
        return response.status, response.read()


def _understood(host: str, status: int, body: bytes) -> dict[str, Any]:
    if status == http.HTTPStatus.REQUEST_URI_TOO_LONG:
        raise _TooBigError(f"{host} refuses even the smallest request as too long.")
    try:
        answer: dict[str, Any] = json.loads(body)
        code = answer["code"]
    except (ValueError, KeyError, TypeError):
        raise OsrmError(f"{host} is not an OSRM server: it gave HTTP status {status}.") from None
    if code != "Ok":
        kind = _TooBigError if code == "TooBig" else OsrmError
        raise kind(f"{host} answered {code}: {answer.get('message', 'no reason given')}")
    return answer


def _unreachable(places: list[Depot | Patient], pairs: np.ndarray, estimated: bool) -> list[Fault]:
    """Blames the places that are cut off from the most others."""
    advice = "Check its coordinates, and that the server's map covers it."
    if estimated:
        advice = "Straight lines stand in for those roads."
    faults, left = [], pairs.copy()
    while left.any():
        place = int((left.sum(axis=0) + left.sum(axis=1)).argmax())
        others = np.flatnonzero(left[place] | left[:, place])
        more = f" and {len(others) - 1:,} more" if len(others) > 1 else ""
        cause = f"has no road to or from {places[others[0]].id!r}{more}"
        faults.append(Fault("OSRM", None, None, places[place].id, cause, advice))
        left[place] = left[:, place] = False
    return faults
