"""Finds an instance's tables in a folder, a workbook or memory."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Mapping
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

from instances.errors import Fault, Findings, InputError, did_you_mean, refusal
from instances.io.sheets.cells import is_empty
from instances.io.sheets.delimited import read_delimited
from instances.io.sheets.headings import is_notes
from instances.io.sheets.limits import check_bytes, check_rows
from instances.io.sheets.schema import AXES, REQUIRED_TABLES, TABLES, squeezed, table_named
from instances.io.sheets.sheet import Sheet, from_arrow
from instances.io.sheets.workbook import Workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES)
_HIDDEN = re.compile(r"\.|~\$|thumbs\.db$|desktop\.ini$", re.IGNORECASE)

Sheets = dict[str, Sheet | None]
"""None for a table that is there but could not be read."""
Candidate = tuple[str, str, Callable[[str, Findings], Sheet]]
"""A label for messages, the name it goes by, and how to read it as a given table."""


def folder_sheets(folder: Path, findings: Findings, ignored: Container[str]) -> Sheets:
    files = _visible_files(folder)
    tables = [path for path in files if path.suffix.lower() in TABLE_SUFFIXES]
    books = [path for path in tables if path.suffix.lower() in WORKBOOK_SUFFIXES]
    if not any(table_named(_stem(path)) for path in tables):
        if len(books) == 1:
            findings.warnings += _unread(
                path.name for path in files if path != books[0] and path.is_file()
            )
            return workbook_sheets(books[0], findings, ignored)
        advice = f"An instance has {', '.join(REQUIRED_TABLES)}, depots, as .csv or .parquet files."
        if (folder / "instance").is_dir():
            advice = f"If this is a run, its input is {folder / 'instance'}."
        raise refusal(str(folder), "holds none of an instance's tables", advice)
    for path in files:
        if path not in tables and table_named(path.stem):
            cause, advice = "is not read", "Save it as .csv, .parquet or .xlsx."
            findings.warnings.append(Fault(path.name, cause=cause, suggestion=advice))
        elif path not in tables and path.is_file():
            findings.warnings += _unread([path.name])
    found = [(path.name, _stem(path), partial(_read_file, path)) for path in tables]
    return _gather(str(folder), found, findings, ignored)


def files_holding(folder: Path, table: str) -> list[Path]:
    """The files of a folder that are named as that table."""
    tables = (path for path in _visible_files(folder) if path.suffix.lower() in TABLE_SUFFIXES)
    return [path for path in tables if table_named(_stem(path)) == table]


def workbook_sheets(path: Path, findings: Findings, ignored: Container[str]) -> Sheets:
    book = Workbook(path)
    names = [name for name in book.parts if table_named(name) or not book.is_empty(name)]
    found = [(f"{path.name}, sheet {name}", name, partial(book.sheet, name)) for name in names]
    return _gather(path.name, found, findings, ignored)


def arrow_sheets(tables: Mapping[str, pa.Table], findings: Findings) -> Sheets:
    def read(name: str, table: str, findings: Findings) -> Sheet:
        return from_arrow(name, table, tables[name], findings)

    return _gather("tables", [(name, name, partial(read, name)) for name in tables], findings)


def _gather(
    source: str, candidates: Iterable[Candidate], findings: Findings, ignored: Container[str] = ()
) -> Sheets:
    sheets: Sheets = {}
    labels: dict[str, str] = {}
    others = []
    for label, name, read in candidates:
        table = table_named(name)
        if table is None:
            others.append((label, name))
        elif table in sheets:
            cause = f"and {labels[table]} both hold the {table} table"
            findings.faults.append(Fault(label, cause=cause, suggestion="Keep one of them."))
        elif table not in ignored:
            sheets[table], labels[table] = None, label
            try:
                sheets[table] = read(table, findings)
            except InputError as error:
                findings.faults += error.faults
    for table in (table for table in TABLES if table not in sheets):
        alike = [
            label
            for label, name in others
            if table in squeezed(name) or did_you_mean(name, [table], 0.75)
        ]
        advice = f"If {alike[0]} is that table, name it {table}." if alike else None
        fault = Fault(source, cause=f"has no {table} table", suggestion=advice or "Add one.")
        if table in REQUIRED_TABLES or (table == "depots" and not _may_have_homes(sheets)):
            findings.faults.append(fault)
        elif alike:
            findings.warnings.append(fault)
        others = [other for other in others if other[0] not in alike[:1]]
    findings.warnings += _unread(label for label, _ in others)
    return sheets


def _unread(labels: Iterable[str]) -> list[Fault]:
    advice = f"The tables of an instance are {', '.join(TABLES)}."
    named = (label for label in labels if not is_notes(label.rpartition(", sheet ")[2]))
    return [Fault(label, cause="is not read", suggestion=advice) for label in named]


def _may_have_homes(sheets: Sheets) -> bool:
    staff = sheets.get("caregivers")
    if not (staff and staff.rows):  # that has its own fault
        return True
    return not all(is_empty(cell) for axis in AXES for cell in staff.cells(axis))


def _visible_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not _HIDDEN.match(path.name))


def _stem(path: Path) -> str:
    """Also of patients.csv.csv, which a hidden extension leads people to make."""
    return path.name.split(".")[0] if path.stem.lower().endswith(".csv") else path.stem


def _read_file(path: Path, table: str, findings: Findings) -> Sheet:
    try:
        check_bytes(path.name, table, path.stat().st_size)
        if path.suffix.lower() in WORKBOOK_SUFFIXES:
            book = Workbook(path)
            own = [name for name in book.parts if table_named(name) == table] or list(book.parts)
            if len(own) != 1:
                raise refusal(path.name, "has several sheets", f"Name the right one {table}.")
            return book.sheet(own[0], table, findings)
        if path.suffix.lower() != ".parquet":
            return read_delimited(path.name, table, path.read_bytes(), findings)
        with pyarrow.parquet.ParquetFile(path) as parquet:
            check_rows(path.name, table, parquet.metadata.num_rows)
            return from_arrow(path.name, table, parquet.read(), findings)
    except (OSError, pa.ArrowException) as error:
        raise refusal(path.name, f"cannot be read: {str(error).rstrip('.')}") from None
