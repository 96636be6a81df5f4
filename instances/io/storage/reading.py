"""Reads an instance in any of its forms."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from instances.calendar.weeks import monday_of, set_aside, week_of
from instances.errors import Findings, describe, did_you_mean, refusal
from instances.io.formats.reading import read_benchmark, refuse_rounding
from instances.io.sheets.assembly import assemble
from instances.io.sheets.delimited import decode
from instances.io.sheets.limits import MAX_BENCHMARK_BYTES, check_limit
from instances.io.sheets.sources import (
    WORKBOOK_SUFFIXES,
    arrow_sheets,
    folder_sheets,
    workbook_sheets,
)
from instances.model.problem import Problem

NO_WEEK = "No week is named, so "


class Loaded(NamedTuple):
    problem: Problem
    warnings: tuple[str, ...]


def read_problem(
    path: str | os.PathLike[str],
    *,
    ignore_travel: bool = False,
    rounding: str | None = None,
    dated: bool = False,
    releasable: Collection[tuple[str, str]] = (),
) -> Loaded:
    """Read a folder of tables, a workbook or a benchmark file. Raises InputError.

    `ignore_travel` passes over a travel table, such as an outdated one that is to be replaced.
    `rounding` is for the distances of a VRPLIB or Solomon file. `dated` says that weeks will be
    made of it, so that its dated rows need not all hold at once. `releasable` is as in `Findings`.
    """
    findings = Findings(releasable=releasable)
    try:
        problem = _read(Path(path), findings, ("travel",) if ignore_travel else (), rounding)
    except OSError as error:
        raise refusal(str(path), f"cannot be read: {error.strerror or error}") from None
    return _loaded(problem, findings, dated)


def problem_from_tables(tables: Mapping[str, pa.Table], dated: bool = False) -> Loaded:
    """Read Arrow tables, keyed by their names, as if they were files. Raises InputError."""
    findings = Findings()
    problem = assemble(arrow_sheets(tables, findings), findings)
    return _loaded(problem, findings, dated)


def _loaded(problem: Problem, findings: Findings, dated: bool) -> Loaded:
    warnings, ignored = describe(findings.warnings), None if dated else set_aside(problem)
    if ignored and problem.settings.week:
        problem = week_of(problem, monday_of(problem.settings.week))
    elif ignored:
        Findings(findings.undated_faults).raise_faults()
        warnings.append(f"{NO_WEEK}{ignored}. Name one with --week.")
    return Loaded(problem, tuple(warnings))


def _read(
    path: Path, findings: Findings, ignored: tuple[str, ...], rounding: str | None
) -> Problem:
    suffix = path.suffix.lower()
    if path.is_dir() or (suffix in WORKBOOK_SUFFIXES and path.exists()):
        refuse_rounding(str(path), rounding)
    if path.is_dir():
        return assemble(folder_sheets(path, findings, ignored), findings)
    if not path.exists():
        beside = os.listdir(path.parent) if path.parent.is_dir() else []
        raise refusal(str(path), "does not exist", did_you_mean(path.name, beside, 0.8))
    if suffix in WORKBOOK_SUFFIXES:
        return assemble(workbook_sheets(path, findings, ignored), findings)
    if suffix in (".csv", ".tsv", ".parquet"):
        raise refusal(str(path), "is a single table", "Give the folder that holds all the tables.")
    if suffix in (".xls", ".xlsb", ".ods", ".numbers"):
        raise refusal(str(path), "is a kind of workbook that is not read", "Save it as .xlsx.")
    if not path.is_file():
        raise refusal(str(path), "is neither a file nor a folder")
    check_limit(path.name, path.stat().st_size, MAX_BENCHMARK_BYTES, "bytes")
    content = decode(path.name, path.read_bytes(), findings)
    return read_benchmark(path.name, content, findings, rounding)
