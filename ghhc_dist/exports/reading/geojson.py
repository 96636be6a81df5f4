"""The visits in the routes of a GeoJSON file that ghhc wrote."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ghhc_dist.exports.reading.table import SOURCE, Table, table_of
from instances.errors import refusal
from instances.io.sheets.limits import MAX_BENCHMARK_BYTES, check_limit

_OF_THE_ROUTE = ("day", "caregiver_id", "vehicle_id", "shift", "break_starts_at")


def geojson_table(path: Path) -> Table:
    try:
        check_limit(path.name, path.stat().st_size, MAX_BENCHMARK_BYTES, "bytes")
        content = path.read_bytes()
    except OSError as error:
        raise refusal(path.name, f"cannot be read: {error.strerror}") from None
    try:
        features = [dict(feature["properties"]) for feature in json.loads(content)["features"]]
    except (KeyError, RecursionError, TypeError, ValueError):
        features = []
    if not any(feature.get("kind") in ("route", "depot", "patient") for feature in features):
        raise refusal(path.name, "is not a map that ghhc exported", "Export the plan again.")
    return table_of(
        [
            visit
            for number, feature in enumerate(features, 1)
            if feature.get("kind") == "route"
            for visit in _visits(f"{path.name}, feature {number}", feature)
        ]
    )


def _visits(source: str, route: dict[str, Any]) -> Iterator[dict[str, object]]:
    cares, times, exact = (route.get(name) for name in ("care_ids", "starts_at", "starts"))
    if not (isinstance(cares, list) and isinstance(times, list) and len(cares) == len(times)):
        raise refusal(source, "does not list one of starts_at for each of care_ids")
    if not isinstance(exact, list) or len(exact) != len(cares):
        exact = [""] * len(cares)
    shared = {name: route.get(name) or "" for name in _OF_THE_ROUTE} | {SOURCE: source}
    for care, time, start in zip(cares, times, exact, strict=True):
        yield shared | {"care_id": care, "starts_at": time, "start": start}
