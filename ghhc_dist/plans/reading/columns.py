"""The columns of a plan file, under the headings that people give them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from ghhc_dist.exports.reading.table import SOURCE
from ghhc_dist.exports.visit_list import COLUMNS as EXPORTED
from ghhc_dist.runs.schemas import SCHEMAS
from instances.io.sheets import cells, headings, schema
from instances.io.sheets.schema import Column, squeezed

VISITORS = ("caregiver_id", "caregiver_2", "caregiver_3")


def _numbered(*marks: str) -> str:
    """Such as `Carer 2` and `Second carer`."""
    nouns = f"caregiver_id {schema.CAREGIVER} {schema.CAREGIVER_NAME}".split()
    return " ".join(f"{noun}_{mark} {mark}_{noun}" for noun in nouns for mark in marks)


_FIRST = _numbered("1", "1st", "first", "one", "a", "lead", "main")
COLUMNS = (
    Column("solution_id"),
    Column("day", aliases=schema.DAY),
    Column("date", aliases="visit_date call_date planned_date start_date"),
    Column("caregiver_id", aliases=f"{schema.CAREGIVER} caregivers carers {_FIRST} assigned_to"),
    Column(
        "caregiver_2", aliases=_numbered("2", "2nd", "second", "two", "b", "other") + " double_up"
    ),
    Column("caregiver_3", aliases=_numbered("3", "3rd", "third", "three", "c")),
    Column("caregiver_name", aliases=f"{schema.CAREGIVER_NAME} name"),
    Column("exported_caregiver_id"),
    Column("care_id", aliases=f"{schema.CARE} call_type visit_type"),
    Column("patient_id", aliases=schema.PATIENT),
    Column("patient_name", aliases=schema.PATIENT_NAME),
    Column("start", cells.clock, f"{schema.VISIT_TIME} date_time date_and_time start_date_time"),
    Column("starts_at"),
    Column("end", cells.clock, schema.END),
    Column("ends_at"),
    Column("sequence", aliases="order stop"),
    Column("shift"),
    Column("vehicle_id", aliases="vehicle"),
    Column("break_starts_at", aliases="break_start break_at"),
)
DERIVED = {squeezed(name) for name in (*EXPORTED.split(), *SCHEMAS["visits"].names, SOURCE)}
"""What ghhc itself writes beside a plan, and so need not be named as unread."""

NEEDED = {
    "day": ("day", "date"),
    "caregiver_id": ("caregiver_id", "caregiver_name"),
    "care_id": ("care_id", "patient_id", "patient_name"),
    "start": ("start", "starts_at"),
}
"""A plan has one column of each group."""


def places_in(header: Sequence[Any]) -> dict[str, int]:
    """Where each known column is. A caregiver's heading may stand twice, for a visit by two."""
    places = headings.places_in(COLUMNS, header)
    if (first := places.get("caregiver_id")) is not None:
        again = (i for i in range(first + 1, len(header)) if header[i] == header[first])
        places = dict(zip(VISITORS[1:], again, strict=False)) | places
    return places


def missing_from(columns: Collection[str]) -> list[str]:
    return [name for name, group in NEEDED.items() if set(columns).isdisjoint(group)]
