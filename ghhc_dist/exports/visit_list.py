"""A row for each visit: a CSV file, and a sheet of the workbook. Both read back as a plan."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from ghhc_dist.exports.chosen import Chosen
from ghhc_dist.exports.pages import Cell, Time
from ghhc_dist.exports.roster import Round, date_of, labels, rounds_of
from instances.diagnosis.wording import time_of_day
from instances.io.sheets.formulas import guarded

COLUMNS = (
    "day date caregiver_id caregiver_name sequence starts_at ends_at patient_id patient_name "
    "address care_id together_with notes break_starts_at break_ends_at vehicle_id start end shift "
    "exported_caregiver_id"
)


def write(plans: Sequence[Chosen], path: Path) -> None:
    # Excel takes a file for UTF-8 only by its byte-order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS.split())
        for result, solution_id, week in plans:
            writer.writerows(map(_text, row) for row in rows(rounds_of(result, solution_id), week))


def rows(rounds: list[Round], week: date | None) -> Iterator[list[Cell]]:
    for found in rounds:
        pause = found.pause
        for visit in found.visits:
            yield [
                found.day,
                date_of(found.day, week) if week else "",
                found.caregiver.id,
                found.caregiver.name,
                visit.sequence,
                Time(visit.start),
                Time(visit.end),
                visit.patient.id,
                visit.patient.name,
                visit.patient.address,
                visit.care.id,
                labels(visit.others),
                ", ".join(visit.notes),
                Time(pause["start"]) if pause else "",
                Time(pause["end"]) if pause else "",
                found.route["vehicle_id"],
                round(visit.start, 4),
                round(visit.end, 4),
                found.route["shift"],
                found.caregiver.id,
            ]


def _text(cell: Cell) -> str:
    if isinstance(cell, Time):
        return time_of_day(cell.minutes)
    return f"{cell:.4f}" if isinstance(cell, float) else guarded(str(cell))
