"""A CSV file with a row for each visit, which `ghhc check` also reads as a plan."""

from __future__ import annotations

import csv
import re
from datetime import date
from pathlib import Path

from ghhc_dist.exports.roster import Round, Visit, date_of, labels, rounds_of
from ghhc_dist.runs.result import Result
from instances.diagnosis.wording import time_of_day
from instances.storage.writing import guarded

COLUMNS = (
    "day date caregiver_id caregiver_name sequence starts_at ends_at patient_id patient_name "
    "address care_id together_with notes break_starts_at break_ends_at vehicle_id start end"
)
# A spreadsheet that splits on semicolons or tabs starts a new cell there, quotes or not.
_FORMULA_WITHIN = re.compile(r"""(?<=[;\t\r\n])(?="*[=+@-])""")


def write(result: Result, solution_id: int, path: Path, week: date | None = None) -> None:
    # Excel takes a file for UTF-8 only by its byte-order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS.split())
        for found in rounds_of(result, solution_id):
            writer.writerows(map(_inert, _row(found, visit, week)) for visit in found.visits)


def _row(found: Round, visit: Visit, week: date | None) -> list[object]:
    pause = found.pause
    return [
        found.day,
        week and date_of(found.day, week),
        found.caregiver.id,
        found.caregiver.name,
        visit.sequence,
        time_of_day(visit.start),
        time_of_day(visit.end),
        visit.patient.id,
        visit.patient.name,
        visit.patient.address,
        visit.care.id,
        labels(visit.others),
        ", ".join(visit.notes),
        pause and time_of_day(pause["start"]),
        pause and time_of_day(pause["end"]),
        found.route["vehicle_id"],
        f"{visit.start:.4f}",
        f"{visit.end:.4f}",
    ]


def _inert(cell: object) -> object:
    return _FORMULA_WITHIN.sub("'", guarded(cell)) if isinstance(cell, str) else cell
