"""From a file of any kind, or a run, to its lines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ghhc_dist.exports.reading import exported_table
from ghhc_dist.exports.reading.table import SOURCE
from ghhc_dist.plans.reading.columns import COLUMNS, missing_from, places_in
from ghhc_dist.plans.reading.grids import gridded, signs_of_header
from ghhc_dist.plans.reading.lines import Line, listed
from ghhc_dist.plans.reading.phrases import Vocabulary
from ghhc_dist.runs.plans import rows_of
from ghhc_dist.runs.tables import RunTables
from instances.errors import Fault, Findings, refusal
from instances.io.sheets.cells import is_empty
from instances.io.sheets.delimited import SEPARATORS, decode, grid_of, head_of
from instances.io.sheets.headings import Grid, find_header, is_notes
from instances.io.sheets.limits import MAX_TABLE_BYTES, MAX_WORKBOOK_BYTES, check_limit, check_rows
from instances.io.sheets.workbook import Workbook

_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")
_ONE_WEEK = "Give one plan, of one week."


def lines_of_file(path: Path, words: Vocabulary, findings: Findings) -> list[Line]:
    if path.suffix.lower() in _OTHER_WORKBOOKS:
        raise refusal(path.name, "is a kind of workbook that ghhc does not read", "Save as .xlsx.")
    try:
        files = path.glob("*.[iI][cC][sS]") if path.is_dir() else [path]
        _check_size(path, sum(file.stat().st_size for file in files))
        lines = _read(path, words, findings)
    except (OSError, pa.ArrowException) as error:
        raise refusal(path.name, f"cannot be read: {error}") from None
    return [line._replace(position=position) for position, line in enumerate(lines)]


def lines_of_run(run: RunTables, solution_id: int) -> list[Line]:
    def duty(row: Mapping[str, Any]) -> tuple[str, str, int]:
        return row["day"], row["caregiver_id"], row["shift"]

    vehicles = {duty(row): row["vehicle_id"] for row in rows_of(run.routes, solution_id)}
    breaks = {duty(row): row["start"] for row in rows_of(run.breaks, solution_id)}
    own = ["solution_id", "day", "caregiver_id", "shift", "sequence", "care_id", "start"]
    body = [
        (number, [*(row[name] for name in own), vehicles[duty(row)], breaks.get(duty(row))])
        for number, row in enumerate(run.visits.to_pylist(), 1)
        if row["solution_id"] == solution_id
    ]
    lines = listed("visits.parquet", [*own, "vehicle_id", "break_starts_at"], body, Findings())
    return [line._replace(position=line.number or 0) for line in lines]


def _read(path: Path, words: Vocabulary, findings: Findings) -> list[Line]:
    if exported := exported_table(path):
        return _exported(path.name, *exported, findings)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _workbook(path, words, findings)
    if path.suffix.lower() == ".parquet":
        return _parquet(path, findings)
    with path.open("rb") as file:
        data = file.read(MAX_TABLE_BYTES + 1)  # a pipe has no size
    _check_size(path, len(data))
    content = decode(path.name, data, findings)

    def merit(separator: str) -> tuple[int, int]:
        return max((signs_of_header(r, words) for r in head_of(content, separator)), default=(0, 0))

    grid = grid_of(path.name, "plan", content, max(SEPARATORS, key=merit))
    lines = None if not _lacking(grid) else gridded(path.name, grid, words, findings, path.stem)
    return _under_header(path.name, grid, findings) if lines is None else lines


def _check_size(path: Path, size: int) -> None:
    check_limit(path.name, size, MAX_TABLE_BYTES, "bytes", _ONE_WEEK)


def _parquet(path: Path, findings: Findings) -> list[Line]:
    with pq.ParquetFile(path) as file:
        check_rows(path.name, "plan", file.metadata.num_rows)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        size = sum(group.total_byte_size for group in groups)
        check_limit(path.name, size, MAX_WORKBOOK_BYTES, "bytes unpacked", _ONE_WEEK)
        table = file.read()
    rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
    return listed(path.name, table.column_names, enumerate(rows, 1), findings)


def _exported(
    file: str, header: Sequence[str], body: Sequence[tuple[int, Sequence[Any]]], findings: Findings
) -> list[Line]:
    """Where an export is not one table, each row says where in it that visit is."""
    check_rows(file, "plan", len(body))
    lines = listed(file, header, body, findings)
    if SOURCE not in header:
        return lines
    sources = {number: str(row[header.index(SOURCE)]) for number, row in body}
    places = (sources[line.number or 0] for line in lines)
    return [
        line._replace(file=at, number=None, part=at) for line, at in zip(lines, places, strict=True)
    ]


def _workbook(path: Path, words: Vocabulary, findings: Findings) -> list[Line]:
    """Every sheet that lists visits. Failing that, the grids, and the lists that lack only the
    day or the caregiver and are named after it."""
    book = Workbook(path)
    grids = {
        name: grid
        for name, grid in zip(book.parts, book.grids(book.parts), strict=True)
        if not all(is_empty(cell) for row in grid for cell in row)
    }
    check_rows(path.name, "plan", sum(map(len, grids.values())))
    lacking = {name: _lacking(grid) for name, grid in grids.items()}
    has_list, read = not all(lacking.values()), {}
    for name, grid in grids.items():
        label = f"{path.name}, sheet {name}"
        if not lacking[name]:
            read[name] = _under_header(label, grid, findings)
        elif not has_list and (lines := gridded(label, grid, words, findings, name)) is not None:
            read[name] = lines
        elif not has_list and lacking[name] in (["day"], ["caregiver_id"]):
            read[name] = _under_header(label, grid, findings, dict.fromkeys(lacking[name], name))
    if not read:
        name = min(grids, key=lambda name: len(lacking[name]), default=next(iter(book.parts), ""))
        return _under_header(f"{path.name}, sheet {name}", grids.get(name, []), findings)
    for name in (name for name in grids if name not in read and not is_notes(name)):
        findings.warnings.append(Fault(f"{path.name}, sheet {name}", cause="is not read"))
    return [
        line._replace(part=f"sheet {name}" if len(read) > 1 else "")
        for name, lines in read.items()
        for line in lines
    ]


def _lacking(grid: Grid) -> list[str]:
    """The columns that keep it from being a list of visits."""
    return missing_from(places_in(grid[find_header(COLUMNS, grid)[1]] if grid else []))


def _under_header(
    file: str, grid: Grid, findings: Findings, implied: Mapping[str, str] | None = None
) -> list[Line]:
    top = find_header(COLUMNS, grid)[1] + 1
    header = grid[top - 1] if grid else []
    return listed(file, header, enumerate(grid[top:], top + 1), findings, top, implied)
