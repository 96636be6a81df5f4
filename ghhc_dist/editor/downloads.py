"""The exports of the plan that is being edited, each as one file."""

from __future__ import annotations

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from ghhc_dist.editor.asking import Ask
from ghhc_dist.exports import FORMATS, export
from ghhc_dist.report import write_report
from ghhc_dist.runs.result import Result

DOWNLOADS = {
    "xlsx": ("Rosters, as a workbook", "rosters.xlsx"),
    "csv": ("Every visit, as CSV", "visits.csv"),
    "payroll": ("Payroll, as CSV", "payroll.csv"),
    "ics": ("A calendar for each caregiver", "calendars.zip"),
    "geojson": ("Routes, as GeoJSON", "routes.geojson"),
    "report": ("This page as a report", "report.html"),
}
"""What the page calls each, and how its file's name ends."""


def download(result: Result, stem: str, ask: Ask) -> tuple[str, bytes]:
    kind = ask.choice("format", DOWNLOADS)
    name = DOWNLOADS[kind][1]
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        if kind == "report":
            write_report(result, path)
        else:
            dating = {key: ask.text(key) for key in FORMATS[kind].takes}
            target = path.with_suffix("") if FORMATS[kind].is_folder else path
            export(result, kind, target, week=dating.get("week"), timezone=dating.get("timezone"))
            if FORMATS[kind].is_folder:
                shutil.make_archive(str(target), "zip", target)
        return f"{stem}-{name}", path.read_bytes()
