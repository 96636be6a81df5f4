"""Exports back into a table of visits, with the columns of the CSV export. Cells stay unparsed."""

from __future__ import annotations

from pathlib import Path

from ghhc_dist.exports.reading.calendars import calendar_table
from ghhc_dist.exports.reading.geojson import geojson_table
from ghhc_dist.exports.reading.table import Table
from ghhc_dist.exports.reading.workbook import workbook_table


def exported_table(path: Path) -> Table | None:
    """None unless it is ghhc's workbook of rosters, its calendars or its GeoJSON."""
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.suffix.lower() == ".ics")
        return calendar_table(path.name, files) if files else None
    if not path.is_file():
        return None
    match path.suffix.lower():
        case ".ics":
            return calendar_table(path.name, [path])
        case ".geojson":
            return geojson_table(path)
        case ".xlsx":
            return workbook_table(path)
    return None
