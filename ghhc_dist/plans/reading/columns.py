"""The columns of a plan file, under the headings that people give them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from instances.io.sheets.limits import MAX_COLUMNS
from instances.io.sheets.schema import squeezed

_HEADINGS = {
    "solution_id": "",
    "day": "weekday day_of_week",
    "date": "visit_date",
    "caregiver_id": "caregiver caregivers carer_id carer carers staff_id staff employee_id "
    "employee care_worker worker nurse",
    "caregiver_name": "carer_name staff_name employee_name",
    "care_id": "care visit_id visit call_id call service_id service",
    "patient_id": "patient client_id client service_user customer",
    "patient_name": "client_name",
    "start": "start_time time from begin begins starts visit_time",
    "starts_at": "",
    "end": "end_time until to finish ends",
    "ends_at": "",
    "sequence": "order stop",
    "shift": "",
    "vehicle_id": "vehicle",
    "break_starts_at": "break_start break_at",
}
"""Of two headings for one column, the earlier here counts."""

NEEDED = {
    "day": ("day", "date"),
    "caregiver_id": ("caregiver_id", "caregiver_name"),
    "care_id": ("care_id", "patient_id", "patient_name"),
    "start": ("start", "starts_at"),
}
"""A plan has one column of each group."""

ADVICE = "A plan has the columns day, caregiver, care or patient, and start."


def places_in(header: Sequence[object]) -> dict[str, int]:
    """Where each known column is."""
    written = [squeezed(cell) for cell in header[:MAX_COLUMNS]]
    places = {}
    for name, others in _HEADINGS.items():
        spellings = map(squeezed, (name, *others.split()))
        if found := next((word for word in spellings if word in written), None):
            places[name] = written.index(found)
    return places


def missing_from(columns: Mapping[str, object]) -> list[str]:
    return [name for name, group in NEEDED.items() if columns.keys().isdisjoint(group)]
