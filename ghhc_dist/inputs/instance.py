"""The public face of a problem."""

from __future__ import annotations

import datetime as dt
import os
import tempfile
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from ghhc_dist.files.storage import Place, is_uri, label_of, place_of
from ghhc_dist.inputs.weeks import Week, monday_named
from instances.calendar.weeks import week_of
from instances.errors import InputError, refusal
from instances.io.formats.rounding import ROUNDING_ADVICE
from instances.io.formats.variants import other_readings
from instances.io.sheets.sources import TABLE_SUFFIXES
from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.reading import NO_WEEK, problem_from_tables, read_problem
from instances.io.storage.tables import to_tables
from instances.model.problem import Problem

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A validated week. Get one from `read` or `Instance.from_tables`."""

    problem: Problem
    """Internal: its type may change in any release."""
    warnings: tuple[str, ...] = ()
    source: Path | None = None
    dated: Problem | None = None
    """Internal: the tables of which `problem` is one week."""

    @classmethod
    def from_tables(
        cls, tables: Mapping[str, Any] | None = None, /, *, week: Week | None = None, **named: Any
    ) -> Instance:
        """Build an instance from pandas or Arrow tables, named as the files of a folder are.

        `settings` may also be a dict. Raises `InputError` with every fault found.
        """
        given = {name: t for name, t in {**(tables or {}), **named}.items() if t is not None}
        arrow = {name: _as_arrow(name, table) for name, table in given.items()}
        return cls(*problem_from_tables(arrow, dated=week is not None)).in_week(week)

    @property
    def week(self) -> dt.date | None:
        """The Monday of its week, if one was named."""
        return self.problem.settings.week

    def in_week(self, week: Week | None) -> Instance:
        """The week from that Monday, as the absences and the dated rows leave it."""
        if week is None or (monday := monday_named(week)) == self.week:
            return self
        dated = self.dated or self.problem
        if not (problem := week_of(dated, monday)).days:
            raise refusal(f"the week of {monday}", "has no care that is due", "Name another.")
        warnings = tuple(warning for warning in self.warnings if not warning.startswith(NO_WEEK))
        return replace(self, problem=problem, warnings=warnings, dated=dated)

    def to_tables(self) -> dict[str, pa.Table]:
        """The instance as clean Arrow tables, which `from_tables` reads back."""
        return to_tables(self.problem)

    @cached_property
    def fingerprint(self) -> str:
        """A digest that file format, row order and spelling leave alone."""
        return fingerprint(self.problem)

    @property
    def counts(self) -> dict[str, int]:
        problem = self.problem
        due = [problem.times_due(care) for care in range(len(problem.cares))]
        return {
            "patients": len(problem.patients),
            "cares": len(problem.cares),
            "caregivers": len(problem.caregivers),
            "depots": len(problem.depots),
            "vehicles": len(problem.vehicles),
            "days": len(problem.days),
            "care_days": sum(due),
            "visits": sum(n * care.caregivers for n, care in zip(due, problem.cares, strict=True)),
        }

    def __repr__(self) -> str:
        return f"Instance({', '.join(f'{name}={n}' for name, n in self.counts.items())})"


def read(path: PathLike, *, rounding: str | None = None, week: Week | None = None) -> Instance:
    """Read a folder of tables or an instance file. Raises `InputError` with every fault found.

    `path` may be a URI, such as `s3://bucket/week`. `rounding` is for the distances of a VRPLIB
    or Solomon file: "whole", "tenths" or "none". `week` is the Monday of the week that is meant.
    """
    monday = None if week is None else monday_named(week)
    return read_tables(path, rounding, dated=monday is not None).in_week(monday)


def read_tables(
    path: PathLike,
    rounding: str | None = None,
    dated: bool = False,
    releasable: Collection[tuple[str, str]] = (),
) -> Instance:
    """With no week made of them yet. If `dated`, one will be."""
    if is_uri(path):
        try:
            return read_place(place_of(path), rounding, dated)
        except OSError as error:
            raise refusal(label_of(path), f"cannot be read: {error}") from None
    loaded = read_problem(Path(path), rounding=rounding, dated=dated, releasable=releasable)
    return Instance(loaded.problem, loaded.warnings, Path(path).resolve())


def read_place(place: Place, rounding: str | None = None, dated: bool = False) -> Instance:
    """Read from any file system, by way of a private copy that is gone afterwards."""
    if place.system.type_name == "local":
        return read_tables(Path(place.path), rounding, dated)
    with tempfile.TemporaryDirectory(prefix="ghhc-") as folder:
        copy = Path(folder, place.name if place.name.strip(".") else "instance")
        try:
            _download(place, copy)
        except OSError as error:
            raise refusal(place.label, f"cannot be read: {error}") from None
        try:
            return replace(read_tables(copy, rounding, dated), source=None)
        except InputError as error:
            names = {str(copy): place.label}
            faults = (f._replace(file=names.get(f.file, f.file)) for f in error.faults)
            raise InputError(faults) from None


def _download(place: Place, copy: Path) -> None:
    if (kind := place.kind) is None:
        raise refusal(place.label, "does not exist")
    if kind == "File":
        copy.write_bytes(place.read())
        return
    copy.mkdir()
    for info in place.listing():
        if info.is_file and info.base_name.lower().endswith(TABLE_SUFFIXES):
            (copy / Path(info.base_name).name).write_bytes((place / info.base_name).read())


def as_instance(given: Instance | PathLike, week: Week | None = None) -> Instance:
    return given.in_week(week) if isinstance(given, Instance) else read(given, week=week)


def _as_arrow(name: str, table: Any) -> pa.Table:
    if isinstance(table, pa.Table):
        return table
    if name == "settings" and isinstance(table, Mapping) and set(table) != {"key", "value"}:
        return pa.table({"key": list(table), "value": _column(list(table.values()))})
    if hasattr(table, "reset_index") and hasattr(table, "columns"):
        if any(label is not None and label not in table.columns for label in table.index.names):
            table = table.reset_index()
        labels = [str(label) for label, _ in table.items()]
        return pa.table([_column(series) for _, series in table.items()], names=labels)
    try:
        return pa.table(table)
    except (TypeError, ValueError, pa.ArrowException) as error:
        cause = f"is a {type(table).__name__}, which cannot be read as a pandas or Arrow table"
        raise refusal(name, cause) from error


def _column(cells: Any) -> pa.Array:
    """Arrow wants one type to a column, so a mixed one, such as 480 and "9:30", becomes text."""
    try:
        return pa.array(cells, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        return pa.array([_text(cell) for cell in cells], pa.string())


def _text(cell: Any) -> str | None:
    if isinstance(cell, list | tuple | set):
        return ";".join(map(str, cell))
    try:
        missing = not pa.scalar(cell, from_pandas=True).is_valid
    except (pa.ArrowException, OverflowError):
        missing = False
    return None if missing else str(cell)


def as_stored(instance: Instance, stored: str) -> Instance:
    """A benchmark file as a stored run read it: by an earlier release, or with another rounding.

    It is the reading with the stored fingerprint, and a warning last. If none has it, `instance`.
    """
    if stored == instance.fingerprint:
        return instance
    for problem, difference in other_readings(instance.problem):
        kept = (warning for warning in instance.warnings if ROUNDING_ADVICE not in warning)
        note = f"The file is read as it was when the run was started: {difference}."
        other = replace(instance, problem=problem, warnings=(*kept, note))
        if other.fingerprint == stored:
            return other
    return instance
