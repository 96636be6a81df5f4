"""Saves a problem as tables for people to read and edit: CSV files, or one workbook."""

from __future__ import annotations

import csv
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import xlsxwriter

from instances.errors import refusal
from instances.examples import TEMPLATE
from instances.io.sheets import cells
from instances.io.sheets.doubts import OWN_HOURS, SMALL_HOURS, TELLING_BLANKS
from instances.io.sheets.formulas import guarded, unguarded, write_text
from instances.io.sheets.limits import MAX_WORKBOOK_PLACES, check_limit
from instances.io.sheets.schema import AXES, TABLES, Column
from instances.io.storage.reading import read_problem
from instances.io.storage.tables import DEFAULTS, Row, cell_text, setting_rows, to_rows, travel_rows
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Settings
from instances.model.travel import TravelTable

Grid = tuple[list[Column], list[list[Any]]]


def write_problem(problem: Problem, path: Path, *, every_column: bool = False) -> None:
    """Write a workbook if `path` ends in .xlsx, else a folder of CSV files.

    Columns and settings that only repeat a default are left out, unless `every_column`, which
    also adds empty `pins` and `absences`. Nothing that exists is replaced, and nothing appears
    until it is whole. Raises InputError.
    """
    tables = to_rows(problem)
    for person, row in zip(problem.caregivers, tables["caregivers"], strict=True):
        if person.hours:  # Mon-Fri would mislead beside shifts that say otherwise
            row |= {name: None for name in OWN_HOURS if row[name] == DEFAULTS["caregivers"][name]}
    if every_column:
        tables = {name: tables.get(name, []) for name in (*tables, "pins", "absences")}
    else:
        usual = setting_rows(Settings())
        tables["settings"] = [row for row in tables["settings"] if row not in usual]
        tables = {name: rows for name, rows in tables.items() if rows}
    grids = {name: _grid(name, rows, every_column) for name, rows in tables.items()}
    is_workbook = path.suffix.lower() == ".xlsx"
    if is_taken(path):
        raise refusal(str(path), "already exists", "Choose a new name, or an empty folder.")

    with _scratch_beside(path) as scratch:
        if is_workbook:
            _write_workbook(problem, grids, scratch / path.name)
            os.replace(scratch / path.name, path)
            return
        folder = scratch / "tables"
        folder.mkdir()
        for name, grid in grids.items():
            _write_csv(grid, folder / f"{name}.csv")
        if isinstance(problem.travel, TravelTable):
            write_travel(problem, folder / "travel.csv")
        if path.is_dir():  # it may be the working folder, which must stay the same one
            for file in list(folder.iterdir()):
                os.replace(file, path / file.name)
        else:
            os.replace(folder, path)


def is_taken(path: Path) -> bool:
    """Whether an instance written there would replace, or mix with, something else."""
    is_workbook = path.suffix.lower() == ".xlsx"
    return path.exists() and (is_workbook or not path.is_dir() or any(path.iterdir()))


def write_template(path: Path) -> None:
    """A tiny week that solves as it stands, with every column there to fill in."""
    write_problem(read_problem(TEMPLATE).problem, path, every_column=True)


def write_travel(problem: Problem, path: Path, *, overwrite: bool = False) -> None:
    """Write the travel table alone, as Parquet if `path` ends in .parquet, else as CSV."""
    if path.exists() and not overwrite:
        raise refusal(str(path), "already exists", "Remove it, or ask to overwrite it.")
    table = _travel(problem)
    with _scratch_beside(path) as scratch:
        if path.suffix.lower() == ".parquet":
            pyarrow.parquet.write_table(table, scratch / path.name)
        else:
            for place, name in enumerate(("from", "to")):
                ids = table[name].combine_chunks().dictionary_encode()
                written = pa.array(map(guarded, ids.dictionary.to_pylist()))
                table = table.set_column(place, name, written.take(ids.indices))
            pyarrow.csv.write_csv(table, scratch / path.name)
        os.replace(scratch / path.name, path)


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        within = path if path.is_dir() else path.parent
        with tempfile.TemporaryDirectory(prefix=".ghhc-", dir=within) as scratch:
            yield Path(scratch)
    except (OSError, xlsxwriter.exceptions.FileCreateError) as error:
        raise refusal(str(path), f"cannot be written: {error}") from None


def _travel(problem: Problem) -> pa.Table:
    travel = problem.travel
    return travel_rows(problem, travel if isinstance(travel, TravelTable) else travel.as_table())


def _grid(table: str, rows: list[Row], every_column: bool) -> Grid:
    defaults = DEFAULTS.get(table, {})
    spelt_out = {column.name for column in TABLES[table] if column.required} | {
        name
        for name in TELLING_BLANKS.get(table, ())
        if any(row[name] != defaults[name] for row in rows)
    }

    def cell(row: Row, column: Column) -> Any:
        value = row.get(column.name)
        is_default = value == defaults.get(column.name) and column.name not in spelt_out
        if value in (None, "", []) or (is_default and value in (0, inf)):
            return None
        if isinstance(value, list):
            return _joined(table, column, value)
        if isinstance(value, bool):
            return cell_text(value)
        return "no limit" if value == inf else value

    def is_needed(column: Column) -> bool:
        if column.name in AXES:
            return any(row.get(column.name) is not None for row in rows)
        usual: list[Any] = [
            None,
            "",
            [],
            None if column.name in spelt_out else defaults.get(column.name),
        ]
        is_offered = every_column and not column.carried
        return is_offered or column.required or any(row[column.name] not in usual for row in rows)

    columns = list(filter(is_needed, TABLES[table]))
    return columns, [[cell(row, column) for column in columns] for row in rows]


def _joined(table: str, column: Column, items: list[str]) -> str:
    for item in items:
        if list(column.parse(guarded(item))) != [item]:
            cause = f"cannot hold {item!r} in the list {column.name}"
            raise refusal(table, cause, "Rename it, or keep the instance as Parquet.")
    return ";".join(items)


def _written(column: Column, value: Any) -> str:
    if value is None or isinstance(value, str):
        return guarded(value or "")
    return cells.clock_text(value) if column.parse is cells.clock else cells.shown(value)


def _write_csv(grid: Grid, path: Path) -> None:
    columns, rows = grid
    lines = [[column.name for column in columns]]
    lines += [list(map(_written, columns, row)) for row in rows]
    # Excel takes a file for UTF-8 only by its byte-order mark.
    is_ascii = all(cell.isascii() for line in lines for cell in line)
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(lines)


def _suits_time_cell(minute: float) -> bool:
    """Any other would be rounded, doubted as an afternoon, or taken for a typed number."""
    return minute % 1 == 0 and minute // 60 not in SMALL_HOURS and minute < 3 * MINUTES_A_DAY


def _write_workbook(problem: Problem, grids: dict[str, Grid], path: Path) -> None:
    if isinstance(problem.travel, TravelTable):
        places, advice = len(problem.travel.km), "Write a folder of CSV files instead."
        check_limit(path.name, places, MAX_WORKBOOK_PLACES, "places in its travel table", advice)
        legs = [list(row.values()) for row in _travel(problem).to_pylist()]
        grids = grids | {"travel": (list(TABLES["travel"]), legs)}
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        heading = book.add_format({"bottom": 1, "bg_color": "#E8EEF4"})
        required = book.add_format({"bottom": 1, "bg_color": "#E8EEF4", "bold": True})
        as_text, as_time = (book.add_format({"num_format": form}) for form in ("@", "[hh]:mm"))
        for name, (columns, rows) in grids.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for place, column in enumerate(columns):
                form = None if column.numeric else as_text  # so that a typed 007 stays whole
                longest = max((len(cells.shown(row[place])) for row in rows[:200]), default=0)
                width = 2 + max(len(column.name), min(longest, 40))
                sheet.set_column(
                    place, place, width, as_time if column.parse is cells.clock else form
                )
                sheet.write_string(0, place, column.name, required if column.required else heading)
            for number, row in enumerate(rows, 1):
                for place, (column, value) in enumerate(zip(columns, row, strict=True)):
                    is_time = column.parse is cells.clock and value is not None
                    if isinstance(value, str):
                        text = value if unguarded(value) == value else guarded(value)
                        write_text(sheet, number, place, text)
                    elif is_time and _suits_time_cell(value):
                        sheet.write_number(number, place, value / MINUTES_A_DAY, as_time)
                    elif is_time:
                        sheet.write_string(number, place, _written(column, value))
                    elif value is not None:
                        sheet.write_number(number, place, value)
