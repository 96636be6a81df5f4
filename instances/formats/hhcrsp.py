"""The JSON of the home health care routing and scheduling benchmark (Ceschia et al., 2024)."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from instances.errors import Fault, Findings, InputError, refusal
from instances.formats.one_day import Row, one_day_problem
from instances.model.problem import Problem
from instances.sheets.cells import is_empty
from instances.sheets.limits import check_travel_places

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


def read_hhcrsp(file: str, content: str, findings: Findings) -> Problem:
    """Each required service becomes a care, with that service as its only skill."""
    try:
        data = json.loads(content)
        _refuse_other_fields(file, "", data, findings)
        return _problem(file, data, findings)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        fault = Fault(file, error.lineno, cause=f"is not valid JSON: {error.msg}")
    except KeyError as error:
        fault = Fault(file, cause=f"is not an HHCRSP instance: {error} is missing")
    except (TypeError, ValueError, IndexError, AttributeError, RecursionError) as error:
        fault = Fault(
            file, cause=f"is not an HHCRSP instance: a field has the wrong form ({error})"
        )
    raise InputError([*findings.faults, fault])


def _refuse_other_fields(file: str, part: str, content: Any, findings: Findings) -> None:
    for record in content if part and isinstance(content, list) else [content]:
        for name, value in record.items():
            if value is None or value == []:
                continue
            if name not in _FIELDS[part].split():
                cause = f"in {part or 'the instance'} is a field whose rule ghhc cannot keep"
                fault = Fault(file, None, None, name, cause, "Remove it to plan without that rule.")
                if fault not in findings.faults:
                    findings.faults.append(fault)
            elif name in _FIELDS:
                _refuse_other_fields(file, name, value, findings)


def _problem(file: str, data: Row, findings: Findings) -> Problem:
    depots, patients = data.get("departing_points") or data["central_offices"], data["patients"]
    check_travel_places(file, len(depots) + len(patients))
    # Only files with an area say what their locations are: longitude, then latitude.
    axes = ("lon", "lat") if data.get("area") else ("x", "y")

    def place(record: Row) -> Row:
        return dict(zip(axes, record["location"], strict=True)) if record.get("location") else {}

    usual = {service["id"]: service.get("default_duration") for service in data["services"]}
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
        "cares": [care for patient in patients for care in _cares(file, patient, usual)],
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
    if min(order) < 0 or max(order) >= len(data["distances"]):
        raise refusal(file, "has a distance_matrix_index outside its distances")
    return np.array(data["distances"], dtype=np.float64)[np.ix_(order, order)]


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


def _cares(file: str, patient: Row, usual: Row) -> list[Row]:
    earliest, latest = patient["time_window"]
    if is_empty(earliest) or is_empty(latest):
        raise refusal(file, f"patient {patient['id']!r} needs two numbers as its time_window")
    for need in patient["required_caregivers"]:
        if need["service"] not in usual:
            cause = f"patient {patient['id']!r} needs the unknown service {need['service']!r}"
            raise refusal(file, cause, "Add it to services.")
    cares = [
        {
            "care_id": f"{patient['id']}-{number}",
            "patient_id": patient["id"],
            "duration": need.get("duration", usual.get(need["service"])),
            "skills": [need["service"]],
            "earliest": earliest,
            "latest": latest,
        }
        for number, need in enumerate(patient["required_caregivers"], 1)
    ]
    if len(cares) < 2:
        return cares
    first, kind = cares[0], (patient.get("synchronization") or {}).get("type")
    if kind == "simultaneous":
        return [first, *(care | {"with": first["care_id"]} for care in cares[1:])]
    if kind == "sequential" and len(cares) == 2:
        # The benchmark measures from start to start; a gap runs from the first care's end.
        least, most = (gap - first["duration"] for gap in patient["synchronization"]["distance"])
        return [first, cares[1] | {"after": first["care_id"], "min_gap": least, "max_gap": most}]
    cause = f"patient {patient['id']!r} has {len(cares)} services with synchronization {kind!r}"
    raise refusal(file, cause, "Only simultaneous services, or two sequential ones, can be kept.")
