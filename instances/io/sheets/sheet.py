"""A table as it was saved: cells under a header, not yet interpreted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from statistics import mode
from typing import Any, TypeAlias

import pyarrow as pa

from instances.errors import Fault, Findings, InputError, refusal
from instances.io.sheets.cells import is_empty, shown
from instances.io.sheets.headings import find_header, places_in, repeated, unread
from instances.io.sheets.limits import MAX_COLUMNS, check_limit, check_rows
from instances.io.sheets.schema import FORMAT_VERSION, TABLES, VERSION_KEY

_HINTS = {
    "caregivers": {
        **dict.fromkeys(
            ("shift", "shifts", "hours", "workinghours"),
            "Times of day go in shift_start and shift_end, or in a shifts table.",
        ),
        **dict.fromkeys(("wage", "pay", "rate", "hourlyrate"), "Did you mean 'cost_per_hour'?"),
    },
}
"""For columns that ghhc knows under a name unlike theirs."""

Cells: TypeAlias = list[Any] | pa.ChunkedArray


@dataclass(frozen=True)
class Sheet:
    file: str
    table: str
    columns: dict[str, Cells]
    """The known columns, under their proper names."""
    rows: Sequence[int]
    """Each row's number in the file."""
    exact: bool = False
    """Written by a program, so that nothing in it is tidied or doubted."""
    semicolons: bool = False
    """Separated by semicolons, as where the decimal mark is a comma."""

    def cells(self, name: str) -> list[Any]:
        column = self.columns.get(name, [None] * len(self.rows))
        return column if isinstance(column, list) else list(column.to_pylist())


def from_arrow(file: str, table: str, data: pa.Table, findings: Findings) -> Sheet:
    version = (data.schema.metadata or {}).get(VERSION_KEY)
    if version is not None and not (version.isdigit() and int(version) <= FORMAT_VERSION):
        cause = f"has format version {shown(version)}; this release reads up to {FORMAT_VERSION}"
        raise refusal(file, cause, "Upgrade ghhc to read it.")
    check_rows(file, table, data.num_rows)
    places = match_header(file, table, data.column_names, None, findings)
    columns = {name: _widened(data.column(place)) for name, place in places.items()}
    return Sheet(file, table, columns, range(1, data.num_rows + 1), exact=version is not None)


def from_grid(
    file: str, table: str, grid: Sequence[Sequence[Any]], findings: Findings, semicolons: bool
) -> Sheet:
    """Rows of cells, in which a title may come before the header."""
    top = find_header(TABLES[table], grid)[1]
    header = grid[top] if grid else []
    places = match_header(file, table, header, top + 1, findings)
    named = [not is_empty(name) for name in header]
    width = len(named) - named[::-1].index(True)
    usual_length = mode([len(row) for row in grid[top:] if row])
    body, rows = [], []
    for number, row in enumerate(grid[top + 1 :], top + 2):
        if all(map(is_empty, row)):
            continue
        body.append(row[:width])
        rows.append(number)
        if stray := next((cell for cell in row[width:] if not is_empty(cell)), None):
            # Past the header's own separators, it means that the row's cells have shifted.
            found = findings.faults if len(row) > len(header) else findings.warnings
            advice = "Name that column, or put quotes round any cell that holds the separator."
            found.append(Fault(file, number, None, shown(stray), "is under no heading", advice))
        elif not width <= len(row) <= max(len(header), usual_length):
            cause = f"has {len(row)} cells under {width} headings"
            advice = "Check that each cell is in its column."
            findings.warnings.append(Fault(file, number, None, None, cause, advice))
    check_rows(file, table, len(body))
    columns = list(zip_longest(header[:width], *body))
    known = {name: list(columns[place][1:]) for name, place in places.items()}
    return Sheet(file, table, known, rows, semicolons=semicolons)


def match_header(
    file: str, table: str, header: Sequence[Any], row: int | None, findings: Findings
) -> dict[str, int]:
    """Where each known column is."""
    names = [shown(name).strip() for name in header if not is_empty(name)]
    check_limit(file, len(names), MAX_COLUMNS, "columns", "Delete those that are not needed.")
    places = places_in(TABLES[table], header)
    absent = [column for column in TABLES[table] if column.name not in places]
    advice = f"The header has: {', '.join(names)[:200] or 'nothing'}."
    faults = [Fault(file, row, c.name, None, "is missing", advice) for c in absent if c.required]
    if faults := [*repeated(file, row, header, places), *faults]:
        raise InputError(faults)
    others = [name for place, name in enumerate(header) if place not in places.values()]
    findings.warnings += unread(file, row, others, [c.name for c in absent], _HINTS.get(table))
    return places


def _widened(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Single precision by way of its digits, so that 0.1 stays 0.1."""
    if pa.types.is_float32(column.type):
        return column.cast(pa.string()).cast(pa.float64())
    return column
