"""The JSON of the unified home health care benchmark (Ceschia et al., doi 10.1111/itor.70140)."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from instances.errors import Findings, refusal
from instances.io.formats.fields import cares_of, ends, refuse_field, refuse_other_fields
from instances.io.formats.one_day import Row, one_day_problem, only_vehicle, reordered
from instances.io.sheets.limits import check_travel_places
from instances.model.problem import Problem

HARD = "HARD"
_PLACE_FIELDS = "id location distance_matrix_index"
_FIELDS = {
    "": "metadata distances terminal_points caregivers patients services lunch_breaks",
    "metadata": "time_window_met cost_components name origin horizon area generator_info",
    "terminal_points": _PLACE_FIELDS,
    "patients": f"{_PLACE_FIELDS} required_services time_windows synchronization optional "
    "preferred_caregivers incompatible_caregivers",
    "required_services": "service duration",
    "synchronization": "type distance",
    "caregivers": "id abilities departing_point arrival_point working_shift lunch_break",
    "services": "id type default_duration",
    "lunch_breaks": "start end min_duration",
}
_ONLY_PRICED = ("travel_time", "total_waiting_time", "max_idle_time", "missed_lunch_break")
_ONLY_HARD = ("working_time", "qualification", "incompabilities")  # as the benchmark spells it
_TARDINESS = ("total_tardiness", "highest_tardiness")
_PRICED_OR_HARD = (*_TARDINESS, "total_extra_time", "caregiver_preferences", "optional_patients")


def is_uhhc(data: Row) -> bool:
    return "metadata" in data or "terminal_points" in data


def uhhc_problem(file: str, data: Row, findings: Findings) -> Problem:
    """A plan's cost is then the benchmark's own."""
    refuse_other_fields(file, _FIELDS, data, findings)
    weights = _weights(file, data["metadata"]["cost_components"], findings)
    judged = data["metadata"].get("time_window_met") or "at_service_start"
    if judged not in ("at_service_start", "at_service_end"):
        refuse_field(file, str(judged), "in time_window_met is a value", findings)
    depots, patients, staff = data["terminal_points"], data["patients"], data["caregivers"]
    check_travel_places(file, len(depots) + len(patients))
    if "missed_lunch_break" not in weights and any(person.get("lunch_break") for person in staff):
        what = "with no price for missed_lunch_break is a hard limit"
        refuse_field(file, "lunch_break", what, findings)
    at_end = judged == "at_service_end"
    # Only the generated files are on the globe: longitude, then latitude.
    on_globe = data["metadata"].get("generator_info") or data["metadata"].get("area")
    axes = ("lon", "lat") if on_globe else ("x", "y")

    def place(record: Row) -> Row:
        return dict(zip(axes, record["location"], strict=True)) if record.get("location") else {}

    tables = {
        "depots": [{"depot_id": depot["id"], **place(depot)} for depot in depots],
        "patients": [_patient(home, staff, weights) | place(home) for home in patients],
        "cares": [care for home in patients for care in _cares(file, home, data, weights)],
        "caregivers": [_caregiver(person, data, weights, at_end) for person in staff],
        "vehicles": [only_vehicle(cost_per_km=weights.get("travel_time", 0))],
    }
    if shifts := [_shift(person) for person in staff if _ends_elsewhere(person)]:
        tables["shifts"] = shifts
    distances = reordered(file, data["distances"], _indices([*depots, *patients]))
    settings = _settings(weights) | {"finish_in_window": "yes" if at_end else "no"}
    if _are_whole(tables, distances):
        settings["start_step_minutes"] = 1
    return one_day_problem(file, tables, settings, distances, findings)


def _weights(file: str, given: Row, findings: Findings) -> Row:
    """Those that can be kept."""
    weights = {}
    for name, weight in given.items():
        is_price = isinstance(weight, int | float) and not isinstance(weight, bool)
        if weight is None:
            continue
        if weight != HARD and not (is_price and 0 <= weight < inf):
            raise refusal(file, f"needs a number of 0 or more, or {HARD}, as the weight of {name}")
        if name in _PRICED_OR_HARD + (_ONLY_PRICED if is_price else _ONLY_HARD):
            weights[name] = weight
        elif weight:
            kind = "a price" if is_price else "a hard limit"
            refuse_field(file, name, f"in cost_components is {kind}", findings)
    return weights


def _price(weights: Row, name: str) -> float | None:
    """None for a hard rule. Without a weight, as the benchmark's validator takes it."""
    weight = weights.get(name, 0 if name in (*_TARDINESS, "total_extra_time") else HARD)
    return None if weight == HARD else float(weight)


def _settings(weights: Row) -> Row:
    settings = {
        "preference_weight": _price(weights, "caregiver_preferences") or 0,
        "waiting_weight": weights.get("total_waiting_time", 0),
        "worst_idle_weight": weights.get("max_idle_time", 0),
    }
    total, worst = (_price(weights, name) for name in _TARDINESS)
    if total is not None and worst is not None:
        settings |= {"lateness_weight": total, "worst_lateness_weight": worst}
    if "missed_lunch_break" in weights:
        settings |= {"missed_break_cost": weights["missed_lunch_break"], "breaks_at_visits": "yes"}
    return settings


def _patient(patient: Row, staff: list[Row], weights: Row) -> Row:
    excluded = list(patient.get("incompatible_caregivers") or ())
    preferred = patient.get("preferred_caregivers")
    if preferred and _price(weights, "caregiver_preferences") is None:
        excluded += [person["id"] for person in staff if person["id"] not in preferred]
    wishes = {"excluded_caregivers": excluded or None, "preferred_caregivers": preferred or None}
    return {"patient_id": patient["id"], **wishes}


def _cares(file: str, patient: Row, data: Row, weights: Row) -> list[Row]:
    cares = cares_of(file, patient, patient["required_services"], data["services"])
    windows = sorted(map(ends, patient.get("time_windows") or ()))
    shared: Row = {}
    if len(windows) == 1:
        shared["earliest"], shared["latest"] = windows[0]
    elif windows:
        shared["windows"] = windows
    price = _price(weights, "optional_patients")
    if patient.get("optional") and price is not None and cares:
        shared["unserved_cost"] = price / len(cares)
    return [care | shared for care in cares]


def _caregiver(person: Row, data: Row, weights: Row, at_end: bool) -> Row:
    row = {"caregiver_id": person["id"], "skills": person.get("abilities")}
    row["depot"] = person["departing_point"]
    if not _ends_elsewhere(person):
        row["shift_start"], row["shift_end"] = _hours(person)
    price = _price(weights, "total_extra_time")
    if price is not None and person.get("working_shift") and "working_time" not in weights:
        row |= {"overtime_cost_per_hour": 60 * price, "max_overtime_minutes": inf}
    if person.get("lunch_break"):
        length, (first, last) = data["lunch_breaks"]["min_duration"], ends(data["lunch_breaks"])
        last -= length if at_end else 0
        row |= {"break_minutes": length, "break_earliest": first, "break_latest": last}
    return row


def _hours(person: Row) -> tuple[float, float]:
    return ends(person.get("working_shift") or (0, inf))


def _ends_elsewhere(person: Row) -> bool:
    return person.get("arrival_point") not in (None, person["departing_point"])


def _shift(person: Row) -> Row:
    start, end = _hours(person)
    if end < start:  # which the table would take for the next morning
        raise ValueError(f"the working_shift of {person['id']} ends before it starts")
    row = {"caregiver_id": person["id"], "days": "Mon", "start": start, "end": end}
    return row | {"depot": person["departing_point"], "end_depot": person["arrival_point"]}


def _indices(places: list[Row]) -> list[int]:
    given = (place.get("distance_matrix_index") for place in places)
    return [usual if index is None else index for usual, index in enumerate(given)]


def _are_whole(tables: dict[str, list[Row]], distances: Any) -> bool:
    """Whether whole minutes lose nothing, as in every published file."""
    rows = (row for name in ("cares", "caregivers", "shifts") for row in tables.get(name, ()))
    prices = ("unserved_cost", "overtime_cost_per_hour")
    times = [v for row in rows for k, v in row.items() if isinstance(v, float) and k not in prices]
    times += [end for row in tables["cares"] for both in row.get("windows", ()) for end in both]
    return all(np.array_equal(np.rint(numbers), numbers) for numbers in (distances, times))
