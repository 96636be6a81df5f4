"""What a sweep can vary: an option, the job, a setting, a whole column, or the number of hires."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, get_args, get_type_hints

import pyarrow as pa
import pyarrow.compute as pc

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.research import JOBS
from ghhc_dist.solving.options import MACHINE_OPTIONS, Options, checked_number
from instances.io.sheets.cells import CellError
from instances.io.sheets.schema import SETTINGS, TABLES, Column
from instances.io.storage.tables import arrow_type, cell_text

_HIRE, _MOST_HIRES = "hire.", 1000
_PLAIN_TYPES = {bool: pa.bool_(), int: pa.int64(), float: pa.float64()}
_OPTIONS = get_type_hints(Options)
_COLUMNS = {f"settings.{column.name}": column for column in SETTINGS} | {
    f"{table}.{column.name}": column
    for table, columns in TABLES.items()
    if table not in ("settings", "travel")
    for column in columns
    if not column.name.endswith("_id")
}


@dataclass(frozen=True)
class Factor:
    name: str
    values: tuple[Any, ...]
    type: pa.DataType

    @property
    def column(self) -> str:
        """`job` names a dataset's partitions, so the kind of job has the run's word for it."""
        return "command" if self.name == "job" else self.name

    @property
    def edits_instance(self) -> bool:
        return "." in self.name


def factors_of(vary: Mapping[str, Iterable[Any]]) -> list[Factor]:
    """Raises `OptionError` for an unknown factor, or a value that no instance could have."""
    return [_factor(name, listed(name, vary[name])) for name in sorted(vary, key=str)]


def listed(name: str, given: object) -> list[Any]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not values:
        raise OptionError(f"{name} must be a list of at least one value, not {given!r}")
    return values


def checked_job(job: object) -> str:
    if job not in JOBS:
        raise OptionError(f"job must be one of {', '.join(JOBS)}, not {job!r}")
    return str(job)


def as_cell(value: Any) -> Any:
    """An option's value, as a factor's column holds it."""
    if isinstance(value, tuple | list):
        return ";".join(map(str, value))
    return str(value) if isinstance(value, str) else value


def _factor(name: str, values: list[Any]) -> Factor:
    if name in (*MACHINE_OPTIONS, "seed"):
        raise OptionError(f"{name} cannot be varied{'; give seeds' * (name == 'seed')}")
    if name == "job":
        return Factor(name, tuple(map(checked_job, values)), pa.string())
    if name in _OPTIONS:  # `Options` checks its own values
        kinds = (_PLAIN_TYPES.get(kind) for kind in (_OPTIONS[name], *get_args(_OPTIONS[name])))
        return Factor(name, tuple(values), next(filter(None, kinds), pa.string()))
    if name in _COLUMNS:
        return _column_factor(name, _COLUMNS[name], values)
    if str(name).startswith(_HIRE):
        counts = (checked_number(name, value, 0, _MOST_HIRES, whole=True) for value in values)
        return Factor(name, tuple(counts), pa.int64())
    meant = [known for known in _COLUMNS if known.partition(".")[2] == name]
    meant = meant or get_close_matches(str(name), [*_OPTIONS, *_COLUMNS], 1)
    raise OptionError(
        f"{name} is not an option, nor a factor such as settings.KEY, TABLE.COLUMN, "
        "hire.CAREGIVER or job" + (f". Did you mean {' or '.join(meant)}?" if meant else "")
    )


def _column_factor(name: str, column: Column, values: list[Any]) -> Factor:
    is_plain = arrow_type(column) in _PLAIN_TYPES.values()
    read = []
    for value in values:
        text = cell_text(as_cell(value))
        try:
            if value is None or not text.strip():
                raise CellError("is empty", "Give a value.")
            parsed = column.read(text)
        except CellError as error:
            advice = f" {error.suggestion}" if error.suggestion else ""
            raise OptionError(f"{name}: {value!r} {error.cause}.{advice}") from None
        read.append(parsed if is_plain else text)
    kind = arrow_type(column) if is_plain else pa.string()
    return Factor(name, tuple(pa.array(read, kind).to_pylist()), kind)


def edited(instance: Instance, edits: Mapping[str, Any]) -> Instance:
    """The instance with those factors' values. Its own reader judges whether they fit it."""
    if not edits:
        return instance
    tables = {
        name: table.replace_schema_metadata(None) for name, table in instance.to_tables().items()
    }
    # Hires come first, so that a whole column covers them too.
    for name in sorted(edits, key=lambda name: not name.startswith(_HIRE)):
        table, _, key = name.partition(".")
        if name.startswith(_HIRE):
            _hire(tables, key, edits[name])
        elif table == "settings":
            rows = [row for row in tables[table].to_pylist() if row["key"] != key]
            rows.append({"key": key, "value": cell_text(edits[name])})
            tables[table] = pa.Table.from_pylist(rows)
        elif table in tables:
            kept = tables[table].select([c for c in tables[table].column_names if c != key])
            tables[table] = kept.append_column(key, pa.repeat(cell_text(edits[name]), len(kept)))
        else:
            raise OptionError(f"{name} cannot be varied, since the instance has no {table}")
    return replace(Instance.from_tables(tables), warnings=instance.warnings)


def warn_of_overrides(name: str, instance: Instance, factors: Iterable[Factor]) -> None:
    """A setting binds only the rows that do not have a value of their own."""
    keys = [f.name.removeprefix("settings.") for f in factors if f.name.startswith("settings.")]
    for table, rows in instance.to_tables().items() if keys else ():
        for column in TABLES[table]:
            for key in {column.name, *column.aliases.split()}.intersection(keys):
                if (
                    column.name in rows.column_names
                    and (own := pc.count(rows[column.name])).as_py()
                ):
                    logging.getLogger("ghhc").warning(
                        "Warning: in %s, %s of %d %s have their own %s, so settings.%s leaves them "
                        "as they are. Vary %s.%s to change them all.",
                        *(name, own, len(rows), table, column.name, key, table, column.name),
                    )


def _hire(tables: dict[str, pa.Table], model: str, count: int) -> None:
    """Newcomers with that caregiver's home, hours, skills and pay, whom no patient knows yet."""
    if model not in tables["caregivers"]["caregiver_id"].to_pylist():
        raise OptionError(f"{_HIRE}{model} cannot be varied, since there is no caregiver {model}")
    for name in {"caregivers", "shifts", "rates"}.intersection(tables):
        rows = tables[name].to_pylist()
        hired = [
            row | {"caregiver_id": f"{model}+{number}", "name": None, "phone": None}
            for number in range(1, count + 1)
            for row in rows
            if row["caregiver_id"] == model
        ]
        tables[name] = pa.Table.from_pylist(rows + hired, tables[name].schema)
