"""A sheet's rows as typed values, refusing cells that could be read in two ways."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from instances.errors import Fault, Findings, did_you_mean
from instances.io.sheets import cells, dates, doubts
from instances.io.sheets.cells import GROUPED_OR_DECIMAL, CellError, is_empty, shown
from instances.io.sheets.pins import take_rota_forms
from instances.io.sheets.prices import amount_and_currency, price
from instances.io.sheets.record import Record
from instances.io.sheets.schema import LISTS, SETTINGS, TABLES, Column, spellings, squeezed
from instances.io.sheets.sheet import Sheet
from instances.model.records import Settings

_TWO_WAYS = re.compile(GROUPED_OR_DECIMAL)
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+")
_NEVER_THOUSANDS = (
    "lat",
    "lon",
    "learning_rate",
    "fair_share",
    "keep_hours",
    "detour_factor",
    "co2_per_unit",
    "speed_factor",
    "cost_per_km",
    "factor",
)


def read_records(sheet: Sheet, findings: Findings) -> list[Record]:
    columns = TABLES[sheet.table]
    records = _filled_rows(sheet)
    if not sheet.exact and sheet.table in LISTS:
        records = doubts.refuse_totals(records, columns[0].name, findings)
        doubts.doubt_footnotes(records, columns[0].name, findings)
    numeric = [column.name for column in columns if column.numeric]
    mark = decimal_mark(sheet, (record.cells.get(name) for record in records for name in numeric))
    clocks = [column.name for column in columns if column.parse is cells.clock]
    for record in records:
        record.cells |= {n: cells.as_typed(record.cells[n]) for n in clocks if n in record.cells}
    if sheet.table == "pins":  # whose windows settle their times later on, as in a rota
        clocks = []
        if not sheet.exact:
            take_rota_forms(records, findings)
    for column in _with_dates_settled(columns, records):
        meanings: dict[str, Any] = {}
        for record in records:
            cell = record.cells.get(column.name)
            try:
                if column.name in record.values:
                    continue
                if cell is None:
                    if column.required:
                        raise CellError("is empty", "Fill it in, or delete the row.")
                elif sheet.exact and column.parse is cells.text:
                    record.values[column.name] = shown(cell)
                elif isinstance(cell, str):
                    if cell not in meanings:
                        meanings[cell] = read_cell(column, cell, mark)
                    record.values[column.name] = meanings[cell]
                else:
                    record.values[column.name] = column.read(cell)
            except CellError as error:
                findings.faults.append(record.fault(column.name, error.cause, error.suggestion))
    if not sheet.exact:
        doubts.doubt_bare_hours(records, clocks, findings)
        doubts.doubt_afternoons(records, clocks, findings)
    return records


def read_settings(sheet: Sheet | None, findings: Findings) -> Settings:
    if sheet is None:
        return Settings()
    known, records = spellings(SETTINGS), _filled_rows(sheet)
    mark = decimal_mark(sheet, sheet.cells("value"))
    values: dict[str, Any] = {}
    rows: dict[str, int] = {}
    for record in records:
        key, names = shown(record.cells.get("key")), [setting.name for setting in SETTINGS]
        setting = known.get(squeezed(key))
        if setting is None:
            advice = did_you_mean(key, names) or f"The settings are {', '.join(names)}."
            findings.faults.append(record.fault("key", "is not a setting", advice))
        elif rows.setdefault(setting.name, record.row) != record.row:
            cause = f"is also set in row {rows[setting.name]}"
            findings.faults.append(record.fault("key", cause, "Keep one of them."))
        elif "value" in record.cells:
            try:
                values[setting.name] = read_cell(setting, record.cells["value"], mark)
            except CellError as error:
                cause = f"{error.cause} for {setting.name}"
                findings.faults.append(record.fault("value", cause, error.suggestion))
    if values.get("worst_lateness_weight") and "lateness_weight" not in values:
        cause = "worst_lateness_weight has no effect, since windows are hard"
        advice = "Set lateness_weight to allow late starts."
        findings.warnings.append(Fault(sheet.file, cause=cause, suggestion=advice))
    return Settings(**values)


def decimal_mark(sheet: Sheet, numbers: Iterable[Any]) -> str | None:
    """The sheet's decimal mark, by the numbers that leave no doubt. None if it cannot be told."""
    written = {amount_and_currency(cell)[0].strip() for cell in numbers if isinstance(cell, str)}
    marks = {
        match[1]
        for cell in written
        if (match := _DECIMAL.fullmatch(cell)) and not _TWO_WAYS.fullmatch(cell)
    }
    if not marks:
        return None if sheet.semicolons else "."
    return marks.pop() if len(marks) == 1 else None


def read_cell(column: Column, cell: Any, mark: str | None) -> Any:
    if column.numeric and isinstance(cell, str) and column.name not in _NEVER_THOUSANDS:
        written = (amount_and_currency(cell)[0] if column.parse is price else cell).strip()
        if _TWO_WAYS.fullmatch(written) and written[-4] != mark:
            advice = f"Write {written[:-4]}{written[-3:]} for thousands, or else {written}0."
            raise CellError("may have a thousands separator or a decimal mark", advice)
    return column.read(cell)


def _with_dates_settled(columns: tuple[Column, ...], records: list[Record]) -> list[Column]:
    """The table's other dates say whether 03/04/2027 is in March or in April."""
    dated = [c for c in columns if c.parse in (dates.date, dates.date_and_time, dates.when)]
    order = dates.puts_day_first(record.cells.get(c.name) for record in records for c in dated)
    return [
        replace(c, parse=partial(c.parse, **{"day_first": order})) if c in dated else c
        for c in columns
    ]


def _filled_rows(sheet: Sheet) -> list[Record]:
    records = []
    for row, *found in zip(sheet.rows, *map(sheet.cells, sheet.columns), strict=True):
        pairs = zip(sheet.columns, found, strict=True)
        if filled := {name: cell for name, cell in pairs if not is_empty(cell)}:
            records.append(Record(sheet.file, row, filled))
    return records
