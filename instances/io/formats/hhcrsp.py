"""The JSON of the home health care routing and scheduling benchmark (Ceschia et al., 2024)."""

from __future__ import annotations

from typing import Any

from instances.errors import Fault, Findings, refusal
from instances.io.formats.fields import cares_of, refuse_other_fields
from instances.io.formats.one_day import Row, one_day_problem, reordered
from instances.io.sheets.cells import is_empty
from instances.io.sheets.limits import check_travel_places
from instances.model.problem import Problem

_PLACE_FIELDS = "id location distance_matrix_index"
_FIELDS = {
    "": "name area distances central_offices departing_points patients caregivers services",
    "central_offices": _PLACE_FIELDS,
    "departing_points": _PLACE_FIELDS,
    "patients": f"{_PLACE_FIELDS} time_window required_caregivers synchronization "
    "incompatible_caregivers",
    "required_caregivers": "service duration",
    "synchronization": "type distance",
    "caregivers": "id abilities distance_matrix_index working_shift starting_point_id "
    "departing_point",
    "services": "id default_duration type",
}


def hhcrsp_problem(file: str, data: Row, findings: Findings) -> Problem:
    refuse_other_fields(file, _FIELDS, data, findings)
    depots, patients = data.get("departing_points") or data["central_offices"], data["patients"]
    check_travel_places(file, len(depots) + len(patients))
    # Only files with an area say what their locations are: longitude, then latitude.
    axes = ("lon", "lat") if data.get("area") else ("x", "y")

    def place(record: Row) -> Row:
        return dict(zip(axes, record["location"], strict=True)) if record.get("location") else {}

    tables = {
        "depots": [{"depot_id": depot["id"], **place(depot)} for depot in depots],
        "patients": [
            {
                "patient_id": patient["id"],
                "excluded_caregivers": patient.get("incompatible_caregivers"),
                **place(patient),
            }
            for patient in patients
        ],
        "cares": [care for patient in patients for care in _cares(file, patient, data)],
        "caregivers": [_caregiver(person) for person in data["caregivers"]],
    }
    if any(person.get("working_shift") for person in data["caregivers"]):
        cause = "is kept as a hard limit, where the benchmark allows overtime at a price"
        findings.warnings.append(Fault(file, None, None, "working_shift", cause))
    settings = {"lateness_weight": 1, "worst_lateness_weight": 1}
    return one_day_problem(file, tables, settings, _distances(file, data, depots), findings)


def _distances(file: str, data: Row, depots: list[Row]) -> Any:
    """The matrix in the order of our places."""
    starts = {
        _start_of(person): person["distance_matrix_index"]
        for person in data["caregivers"]
        if "distance_matrix_index" in person
    }
    usual = [starts.get(depot["id"], index) for index, depot in enumerate(depots)]
    usual += range(len(depots), len(depots) + len(data["patients"]))
    places = [*depots, *data["patients"]]
    if not any("distance_matrix_index" in record for record in places) and not starts:
        return data["distances"]
    order = [p.get("distance_matrix_index", i) for p, i in zip(places, usual, strict=True)]
    return reordered(file, data["distances"], order)


def _start_of(person: Row) -> Any:
    return person.get("starting_point_id", person.get("departing_point"))


def _caregiver(person: Row) -> Row:
    start, end = person.get("working_shift") or (None, None)
    return {
        "caregiver_id": person["id"],
        "skills": person["abilities"],
        "depot": _start_of(person),
        "shift_start": start,
        "shift_end": end,
    }


def _cares(file: str, patient: Row, data: Row) -> list[Row]:
    earliest, latest = patient["time_window"]
    if is_empty(earliest) or is_empty(latest):
        raise refusal(file, f"patient {patient['id']!r} needs two numbers as its time_window")
    cares = cares_of(file, patient, patient["required_caregivers"], data["services"])
    return [care | {"earliest": earliest, "latest": latest} for care in cares]
