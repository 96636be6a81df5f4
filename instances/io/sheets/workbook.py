"""Workbooks, as rows of typed cells."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol

from instances.errors import Findings, InputError, refusal
from instances.io.sheets.cells import FailedFormula
from instances.io.sheets.limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS, check_limit
from instances.io.sheets.sheet import Sheet, from_grid

Grid = list[list[Any]]

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, KeyError, ElementTree.ParseError)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>')
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^>]* t="e"[^>]*>(?:<f[^>]*>[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCOMPUTED_CELL = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with zipfile.ZipFile(path) as archive:
                size = sum(part.file_size for part in archive.infolist())
                advice = "Save the tables as CSV files."
                check_limit(path.name, size, MAX_WORKBOOK_BYTES, "bytes unpacked", advice)
                self.parts = _sheet_parts(archive)
        except _DAMAGE:
            raise self._unreadable() from None

    def sheet(self, name: str, table: str, findings: Findings) -> Sheet:
        return from_grid(self._label(name), table, self.grid(name), findings, semicolons=False)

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
                    grid: Grid = sheet.to_python(skip_empty_area=False)
                    _mark_failed_formulas(grid, xml)
                    _fill_merged(grid, sheet.merged_cell_ranges or [])
                    yield grid
        except _DAMAGE:
            raise self._unreadable() from None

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
    for (top, left), (bottom, _) in ranges:
        for row in grid[top + 1 : bottom + 1]:
            if left < len(row) and row.count("") < len(row):
                row[left] = grid[top][left]


def _mark_failed_formulas(grid: Grid, xml: bytes) -> None:
    """Calamine reads them as empty cells, which would pass for defaults."""
    for pattern in (_ERROR_CELL, _UNCOMPUTED_CELL):
        for name, content in pattern.findall(xml):
            row, column = xl_cell_to_rowcol(name.decode())
            grid += [[""] * len(grid[0] if grid else "") for _ in range(row + 1 - len(grid))]
            for line in grid if column >= len(grid[row]) else ():
                line += [""] * (column + 1 - len(line))
            grid[row][column] = FailedFormula(content.decode(errors="replace"))
