"""The travel table, read a column at a time since it may have millions of rows."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from instances.errors import FAULTS_SHOWN_A_COLUMN, Fault, Findings, did_you_mean
from instances.io.sheets import cells
from instances.io.sheets.cells import GROUPED_OR_DECIMAL, CellError, is_empty, shown
from instances.io.sheets.records import decimal_mark, read_cell
from instances.io.sheets.schema import TABLES, Column
from instances.io.sheets.sheet import Cells, Sheet
from instances.model.travel import TravelTable

EMPTY, UNKNOWN = -1, -2
_SAMPLE = 5_000


def read_legs(
    sheet: Sheet, ids: list[str], depots: int, homes: dict[str, int], findings: Findings
) -> TravelTable:
    """Every ordered pair of places needs a row, but for pairs of depots, which nobody drives.

    A home may also go by its caregiver's id, unless a place has that id.
    """
    size, index = len(ids), homes | {name: place for place, name in enumerate(ids)}
    ends = {name: _places(sheet, name, index) for name in ("from", "to")}
    origin, target = ends.values()
    filled = (origin != EMPTY) | (target != EMPTY)
    used = (origin >= 0) & (target >= 0) & (origin != target)
    rows, pairs = np.flatnonzero(used), (origin * size + target)[used]

    matrices = []
    for column in TABLES["travel"][2:]:
        values = _numbers(sheet, column, used, findings)[used]
        matrix = np.zeros(size * size)
        matrix[pairs] = values
        cause = "differs from a later row for the same pair"
        clashes = rows[np.abs(matrix[pairs] - values) > 0]
        findings.faults += _faults(sheet, column.name, clashes, cause, lambda _: "Keep one row.")
        matrices.append(matrix.reshape(size, size))

    given = np.eye(size, dtype=bool)
    given[:depots, :depots] = True
    given.ravel()[pairs] = True
    for name, places in ends.items():
        empty = np.flatnonzero(filled & (places == EMPTY))
        findings.faults += _faults(sheet, name, empty, "is empty", lambda _: "Fill it in.")
        unknown, cause = np.flatnonzero(places == UNKNOWN), "is neither a patient nor a depot"
        if given.all():  # rows for a former patient do no harm
            cause += f"; the {len(unknown):,} such rows are not used"
            findings.warnings += _faults(sheet, name, unknown[:1], cause, lambda _: None)
        else:
            findings.faults += _faults(
                sheet, name, unknown, cause, partial(did_you_mean, known=ids)
            )
    findings.faults += _missing(sheet.file, ids, given)
    return TravelTable(*matrices)


def _distinct(column: Cells) -> tuple[list[Any], NDArray[np.intp]]:
    """The different cells, and which of them each row has."""
    if isinstance(column, list):
        codes: dict[Any, int] = {}
        found = [codes.setdefault(cell, len(codes)) for cell in column]
        return list(codes), np.array(found, dtype=np.intp)
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        return _distinct([shown(cell) for cell in column.to_pylist()])
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def _places(sheet: Sheet, name: str, index: dict[str, int]) -> NDArray[np.int64]:
    found, codes = _distinct(sheet.columns[name])
    ids = [shown(cell) if sheet.exact else cells.text(shown(cell)) for cell in found]
    return np.array([index.get(id_, UNKNOWN) if id_ else EMPTY for id_ in ids], np.int64)[codes]


def _numbers(
    sheet: Sheet, column: Column, used: NDArray[np.bool_], findings: Findings
) -> NDArray[np.float64]:
    data = sheet.columns[column.name]
    heads = (sheet.columns[name][:_SAMPLE] for name in ("km", "minutes"))
    sample = [
        cell for head in heads for cell in (head if isinstance(head, list) else head.to_pylist())
    ]
    mark = decimal_mark(sheet, sample)
    values = None if isinstance(data, list) else _clean_numbers(data, mark)
    if values is not None and np.all((values[used] >= column.low) & (values[used] <= column.high)):
        return values

    found, codes = _distinct(data)
    meanings, errors = np.full(len(found), np.nan), {}
    for code, cell in enumerate(found):
        try:
            if is_empty(cell):
                raise CellError("is empty", "Fill it in.")
            meanings[code] = read_cell(column, cell, mark)
        except CellError as error:
            errors[code] = error
    values = meanings[codes]
    for row in np.flatnonzero(used & np.isnan(values))[:_SAMPLE]:
        why, value = errors[codes[row]], shown(found[codes[row]]) or None
        fault = Fault(sheet.file, sheet.rows[row], column.name, value, why.cause, why.suggestion)
        findings.faults.append(fault)
    return values


def _clean_numbers(data: pa.ChunkedArray, mark: str | None) -> NDArray[np.float64] | None:
    """The whole column at once, if all of it is plain numbers."""
    if pa.types.is_string(data.type) or pa.types.is_large_string(data.type):
        if mark != ".":
            doubtful = GROUPED_OR_DECIMAL.replace("[.,]", r"\.") if mark else GROUPED_OR_DECIMAL
            if pc.any(pc.match_substring_regex(data, f"^{doubtful}$")).as_py():
                return None
            data = pc.replace_substring(data, ",", ".")
    elif not (pa.types.is_integer(data.type) or pa.types.is_floating(data.type)):
        return None
    with suppress(pa.ArrowInvalid):
        return np.asarray(data.cast(pa.float64()).to_numpy())
    return None


def _faults(
    sheet: Sheet,
    column: str,
    rows: NDArray[np.intp],
    cause: str,
    advise: Callable[[str], str | None],
) -> list[Fault]:
    """One fault for each different value among the first of those rows."""
    data, faults = sheet.columns[column], dict[str, Fault]()
    for row in rows[:_SAMPLE].tolist():
        value = shown(data[row] if isinstance(data, list) else data[row].as_py())
        if value not in faults and len(faults) < FAULTS_SHOWN_A_COLUMN:
            faults[value] = Fault(sheet.file, sheet.rows[row], column, value, cause, advise(value))
    return list(faults.values())


def _missing(file: str, ids: list[str], given: NDArray[np.bool_]) -> list[Fault]:
    """Names the places with the most pairs missing first, and each pair once."""
    advice = "Each direction needs its own row. Add them, run ghhc travel, or remove the table."
    faults: list[Fault] = []
    missing = ~given
    while missing.any() and len(faults) < FAULTS_SHOWN_A_COLUMN - 1:
        place = int((missing.sum(axis=0) + missing.sum(axis=1)).argmax())
        pairs = [(place, other) for other in np.flatnonzero(missing[place]).tolist()]
        pairs += [(other, place) for other in np.flatnonzero(missing[:, place]).tolist()]
        listed = ", ".join(
            f"from {ids[origin]!r} to {ids[target]!r}" for origin, target in pairs[:3]
        )
        more = f" and {len(pairs) - 3:,} more with {ids[place]!r}" if pairs[3:] else ""
        faults.append(Fault(file, cause=f"is missing the row {listed}{more}", suggestion=advice))
        missing[place] = missing[:, place] = False
    if missing.any():
        faults.append(Fault(file, cause=f"is missing {missing.sum():,} more pairs"))
    return faults
