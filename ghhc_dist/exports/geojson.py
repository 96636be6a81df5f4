"""Depots, patients and routes as GeoJSON (RFC 7946), for a mapping tool."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from ghhc_dist.errors import OptionError
from ghhc_dist.exports.roster import Round, rounds_of
from ghhc_dist.runs.plans import problem_of, rows_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import time_of_day
from instances.model.records import Depot, Patient


def write(result: Result, solution_id: int, path: Path) -> None:
    problem = problem_of(result)
    places: list[Depot | Patient] = [*problem.depots, *problem.patients]
    if not problem.geographic or not all(place.position for place in places):
        raise OptionError(
            "the geojson format needs lat and lon for every patient and depot, "
            "and this run's input does not have them"
        )
    rounds = rounds_of(result, solution_id)
    visitors = defaultdict(set)
    for found in rounds:
        for visit in found.visits:
            visitors[visit.patient.id].add(found.caregiver.id)
    patient_of = {care.id: care.patient for care in problem.cares}
    missed = Counter(patient_of[row["care_id"]] for row in rows_of(result.unserved, solution_id))

    features = [_route(found) for found in rounds]
    features += [_feature("Point", _point(d), kind="depot", depot_id=d.id) for d in problem.depots]
    features += [
        _feature(
            "Point",
            _point(patient),
            kind="patient",
            patient_id=patient.id,
            name=patient.name,
            address=patient.address,
            caregiver_ids=sorted(visitors[patient.id]),
            unserved=missed[index],
        )
        for index, patient in enumerate(problem.patients)
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
    # Map tools often paste such a file into a page.
    path.write_text(text.replace("<", "\\u003c") + "\n", encoding="utf-8")


def _route(found: Round) -> Row:
    route, pause = found.route, found.pause
    stops: list[Depot | Patient] = [found.origin, *(v.patient for v in found.visits), found.target]
    return _feature(
        "LineString",
        [_point(stop) for stop in stops],
        kind="route",
        day=found.day,
        caregiver_id=found.caregiver.id,
        name=found.caregiver.name,
        vehicle_id=route["vehicle_id"],
        departs_at=time_of_day(route["depart"]),
        back_at=time_of_day(route["back"]),
        distance_km=round(route["distance_km"], 3),
        co2_kg=round(route["co2_kg"], 3),
        care_ids=[visit.care.id for visit in found.visits],
        starts_at=[time_of_day(visit.start) for visit in found.visits],
        shift=route["shift"],
        depot_id=found.origin.id,
        end_depot_id=found.target.id,
        paid_minutes=round(route["paid_minutes"], 1),
        waiting_minutes=round(route["waiting_minutes"], 1),
        break_starts_at=pause and time_of_day(pause["start"]),
        starts=[round(visit.start, 4) for visit in found.visits],
    )


def _point(place: Depot | Patient) -> list[float]:
    assert place.position
    lat, lon = place.position
    return [round(lon, 6), round(lat, 6)]


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> Row:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
