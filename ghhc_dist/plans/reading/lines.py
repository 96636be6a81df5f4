"""From a file, or a run, to its lines: cells under known columns, not yet interpreted."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from ghhc_dist.exports.reading import exported_table
from ghhc_dist.exports.reading.table import SOURCE
from ghhc_dist.plans.reading.columns import ADVICE, missing_from, places_in
from ghhc_dist.plans.reading.dating import with_dates_apart
from ghhc_dist.runs.plans import rows_of
from ghhc_dist.runs.tables import RunTables
from instances.errors import Fault, Findings, InputError, refusal
from instances.io.sheets.cells import is_empty, shown
from instances.io.sheets.delimited import decode
from instances.io.sheets.headings import HEADER_SEARCH_ROWS
from instances.io.sheets.limits import MAX_BENCHMARK_BYTES, check_limit
from instances.io.sheets.workbook import Workbook

Grid = Sequence[Sequence[Any]]
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")


class Line(NamedTuple):
    file: str
    number: int | None
    cells: dict[str, Any]
    """The filled ones."""
    headings: Mapping[str, str]
    """Each column of the file, as the file spells it."""
    part: str = ""
    """Where the plan is more than one table: the sheet, or the place in an export."""
    position: int = 0
    """Among all the plan's lines."""

    @property
    def is_exported(self) -> bool:
        """Then it repeats its route's vehicle and break, which go stale if it changes hands."""
        return {"start", "starts_at"} <= self.headings.keys()

    def fault(self, column: str, cause: str, advice: str | None = None) -> Fault:
        value = shown(self.cells.get(column)) or None
        return Fault(self.file, self.number, self.headings.get(column), value, cause, advice)

    def first_of(self, *columns: str) -> str:
        """The first of these that is filled in, or else the first that the file has."""
        return max(columns, key=lambda name: (name in self.cells, name in self.headings))


def lines_of_file(path: Path, findings: Findings) -> list[Line]:
    return [line._replace(position=i) for i, line in enumerate(_read(path, findings))]


def _read(path: Path, findings: Findings) -> list[Line]:
    suffix = path.suffix.lower()
    if suffix in _OTHER_WORKBOOKS:
        raise refusal(path.name, "is a kind of workbook that ghhc does not read", "Save as .xlsx.")
    try:
        check_limit(path.name, path.stat().st_size, MAX_BENCHMARK_BYTES, "bytes")
        if exported := exported_table(path):
            return _exported(path.name, *exported)
        if suffix in (".xlsx", ".xlsm"):
            return _workbook(path)
        if suffix == ".parquet":
            table = pq.read_table(path)
            rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
            return _lines(path.name, table.column_names, list(enumerate(rows, 1)))
        grid = _delimited(decode(path.name, path.read_bytes(), findings).rstrip("\x1a"))
        return _under_header(path.name, grid)
    except (OSError, csv.Error, pa.ArrowException) as error:
        raise refusal(path.name, f"cannot be read: {error}") from None


def lines_of_run(run: RunTables, solution_id: int) -> list[Line]:
    def duty(row: Mapping[str, Any]) -> tuple[str, str, int]:
        return row["day"], row["caregiver_id"], row["shift"]

    vehicles = {duty(row): row["vehicle_id"] for row in rows_of(run.routes, solution_id)}
    breaks = {duty(row): row["start"] for row in rows_of(run.breaks, solution_id)}
    own = ["day", "caregiver_id", "shift", "sequence", "care_id", "start"]
    body = [
        (number, [*(row[name] for name in own), vehicles[duty(row)], breaks.get(duty(row))])
        for number, row in enumerate(run.visits.to_pylist(), 1)
        if row["solution_id"] == solution_id
    ]
    return _lines("visits.parquet", [*own, "vehicle_id", "break_starts_at"], body)


def _exported(
    file: str, header: Sequence[str], body: Sequence[tuple[int, Sequence[Any]]]
) -> list[Line]:
    """Where an export is not one table, each row says where in it that visit is."""
    lines = _lines(file, header, body)
    if SOURCE not in header:
        return lines
    sources = {number: str(row[header.index(SOURCE)]) for number, row in body}
    places = (sources[line.number or 0] for line in lines)
    return [
        line._replace(file=at, number=None, part=at) for line, at in zip(lines, places, strict=True)
    ]


def _delimited(content: str) -> Grid:
    def rows(text: str, separator: str) -> Iterator[list[str]]:
        return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)

    def known_columns(separator: str) -> int:
        head = list(rows(content[:20_000], separator))[:HEADER_SEARCH_ROWS]
        return max((len(places_in(row)) for row in head), default=0)

    return list(rows(content, max(",;\t|", key=known_columns)))


def _workbook(path: Path) -> list[Line]:
    """Every sheet that holds visits. One with no day, or no caregiver, is named after it."""
    book = Workbook(path)
    grids = dict(zip(book.parts, book.grids(book.parts), strict=True))
    lacking = {name: missing_from(places_in(_header(grid)[1])) for name, grid in grids.items()}
    names = [name for name in grids if not lacking[name]]
    names = names or [name for name in grids if lacking[name] in (["day"], ["caregiver_id"])]
    lines = []
    for name in names or sorted(grids, key=lambda name: len(lacking[name]))[:1]:
        implied = dict.fromkeys(lacking[name], name) if names else {}
        found = _under_header(f"{path.name}, sheet {name}", grids[name], implied)
        lines += [line._replace(part=f"sheet {name}" if names[1:] else "") for line in found]
    return lines


def _header(grid: Grid) -> tuple[int, Sequence[Any]]:
    """The likeliest header and its row, since a title may come first."""
    head = enumerate(grid[:HEADER_SEARCH_ROWS], 1)
    return max(head, key=lambda row: len(places_in(row[1])), default=(1, []))


def _under_header(file: str, grid: Grid, implied: Mapping[str, str] | None = None) -> list[Line]:
    top, header = _header(grid)
    return _lines(file, header, list(enumerate(grid[top:], top + 1)), top, implied)


def _lines(
    file: str,
    header: Sequence[Any],
    body: Sequence[tuple[int, Sequence[Any]]],
    top: int | None = None,
    implied: Mapping[str, str] | None = None,
) -> list[Line]:
    places = places_in(header)
    headings = {name: shown(header[place]).strip() for name, place in places.items()}
    lines = []
    for number, row in body:
        cells = {
            name: row[i] for name, i in places.items() if i < len(row) and not is_empty(row[i])
        }
        if cells and list(row) != list(header):  # a long list repeats its header
            lines.append(Line(file, number, with_dates_apart(cells), headings, position=number))
    if "day" in missing_from(places) and any("date" in line.cells for line in lines):
        headings["date"] = headings[lines[0].first_of("start", "starts_at")]
    implied = {
        name: cell for name, cell in (implied or {}).items() if name in missing_from(headings)
    }
    if missing := [name for name in missing_from(headings) if name not in implied]:
        raise InputError(Fault(file, top, name, None, "is missing", ADVICE) for name in missing)
    return [line._replace(cells=implied | line.cells) for line in lines]
