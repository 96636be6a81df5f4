"""Workbooks, as rows of typed cells."""

from __future__ import annotations

import datetime as dt
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from html import unescape
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol

from instances.errors import Findings, InputError, refusal
from instances.io.sheets.cells import FailedFormula
from instances.io.sheets.limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS, check_limit
from instances.io.sheets.sheet import Sheet, from_grid

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, KeyError, ElementTree.ParseError)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>')
_FORMULA_OR_ERROR = re.compile(
    rb'<(?:\w+:)?c r="(\w+)"([^>]*)(?<!/)>(<(?:\w+:)?f\b.*?|<(?:\w+:)?v>#.*?)</(?:\w+:)?c>',
    re.DOTALL,
)
_RESULT = re.compile(rb"<(?:\w+:)?v\b[^>]*>([^<]*)")
_FORMULA = re.compile(rb'<(?:\w+:)?f\b(?:[^>]* ref="\w+:(\w+)")?[^>]*>([^<]*)')
_LAST_YEAR_OF_TIMES = 1920
"""A time of 24:00 or later may come as a date, counted from the workbook's first day."""


class Grid(list[list[Any]]):
    """A sheet's rows."""

    merged: dict[tuple[int, int], tuple[int, int]]
    """For each cell that is merged, the row and the column of the one that holds the value."""


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with zipfile.ZipFile(path) as archive:
                size = sum(part.file_size for part in archive.infolist())
                advice = "Save the tables as CSV files."
                check_limit(path.name, size, MAX_WORKBOOK_BYTES, "bytes unpacked", advice)
                self.parts = _sheet_parts(archive)
                in_1904 = re.search(rb'date1904="(1|true)"', archive.read("xl/workbook.xml"))
                self._first_day = dt.datetime(1904, 1, 1) if in_1904 else dt.datetime(1899, 12, 31)
        except _DAMAGE:
            raise self._unreadable() from None

    def sheet(self, name: str, table: str, findings: Findings) -> Sheet:
        return from_grid(self._label(name), table, self.grid(name), findings, semicolons=False)

    def is_empty(self, name: str) -> bool:
        with suppress(*_DAMAGE), zipfile.ZipFile(self.path) as archive:
            return not re.search(rb"<(\w+:)?(v|is)\b", archive.read(self.parts[name]))
        return False

    def grid(self, name: str) -> Grid:
        (grid,) = self.grids([name])
        return grid

    def grids(self, names: Iterable[str]) -> Iterator[Grid]:
        """The rows of those sheets, with the file opened once."""
        try:
            with (
                zipfile.ZipFile(self.path) as archive,
                CalamineWorkbook.from_path(self.path) as book,
            ):
                for name in names:
                    xml = archive.read(self.parts[name])
                    _check_extent(self._label(name), xml)
                    sheet = book.get_sheet_by_name(name)
                    rows = sheet.to_python(skip_empty_area=False)
                    grid = Grid([self._time_or(cell) for cell in row] for row in rows)
                    _mark_failed_formulas(grid, xml)
                    _fill_merged(grid, sheet.merged_cell_ranges or [])
                    yield grid
        except _DAMAGE:
            raise self._unreadable() from None

    def _time_or(self, cell: Any) -> Any:
        if not isinstance(cell, dt.date) or cell.year > _LAST_YEAR_OF_TIMES:
            return cell
        moment = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
        has_false_leap_day = self._first_day < dt.datetime(1900, 3, 1) <= moment  # Excel's 1900
        return moment - self._first_day + dt.timedelta(days=has_false_leap_day)

    def _label(self, name: str) -> str:
        return f"{self.path.name}, sheet {name}"

    def _unreadable(self) -> InputError:
        advice = "Save it again as .xlsx, without a password."
        return refusal(self.path.name, "is not a workbook that can be opened", advice)


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in the archive each sheet is."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next((v for key, v in sheet.items() if key.endswith("}id")), "")]
        parts[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def _check_extent(file: str, xml: bytes) -> None:
    """Calamine allocates every cell up to the farthest one."""
    letters, last_row = {b"A"}, 0
    for match in _FILLED_CELL.finditer(xml):
        letters.add(match[1])
        last_row = max(last_row, int(match[2]))
    width = 1 + max(xl_cell_to_rowcol(f"{column.decode()}1")[1] for column in letters)
    advice = "Delete any stray cell far from the table."
    check_limit(file, width * last_row, MAX_WORKBOOK_CELLS, "cells", advice)


def _fill_merged(grid: Grid, ranges: Iterable[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell merged downwards speaks for each row."""
    grid.merged = {}
    for (top, left), (bottom, right) in ranges:
        for number, row in enumerate(grid[top : bottom + 1], top):
            grid.merged |= {(number, i): (top, left) for i in range(left, min(right + 1, len(row)))}
            if left < len(row) and row.count("") < len(row):
                row[left] = grid[top][left]


def _mark_failed_formulas(grid: Grid, xml: bytes) -> None:
    """Calamine reads them as empty cells, which would pass for defaults."""
    for name, kind, content in _FORMULA_OR_ERROR.findall(xml):
        result, formula = _RESULT.search(content), _FORMULA.search(content)
        if b't="e"' in kind:
            failure, last = result[1] if result else b"", name
        elif (
            formula
            and not (result and (result[1] or b't="str"' in kind))
            and b"<is>" not in content
        ):
            failure, last = formula[2], formula[1] if formula[1] and b"array" in content else name
        else:
            continue
        (row, column), (bottom, right) = (xl_cell_to_rowcol(at.decode()) for at in (name, last))
        grid += [[""] * len(grid[0] if grid else "") for _ in range(row + 1 - len(grid))]
        for line in grid if column >= len(grid[row]) else ():
            line += [""] * (column + 1 - len(line))
        for line in grid[row : bottom + 1]:  # an array formula fills a range
            for place in range(column, min(right + 1, len(line))):
                line[place] = FailedFormula(unescape(failure.decode(errors="replace")) or "=")
