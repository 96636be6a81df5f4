"""The dataset of a batch: a folder for each table of a run, partitioned by job."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterable, Mapping
from posixpath import basename, dirname
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ghhc_dist.errors import OutputError
from ghhc_dist.files.storage import Place, label_of, place_of
from ghhc_dist.inputs.instance import Instance, PathLike
from ghhc_dist.research.batches.factors import Factor, as_cell
from ghhc_dist.runs.batch_layout import INSTANCES, LAST_TABLE, MARKER, PART, part_of
from ghhc_dist.runs.migration import widened, with_figures
from ghhc_dist.runs.schemas import ALL_SCHEMAS

FORMAT_VERSION = 3
_LABELS = {"instance": pa.string(), "seed": pa.int64(), "setting": pa.string()}
_LAST_OF_INSTANCE = "settings"
_UNREADABLE = (OSError, KeyError, TypeError, ValueError, pa.ArrowException)


class Dataset:
    """Each of its tables has one schema, whichever call or release added a job."""

    def __init__(self, location: PathLike, factors: Iterable[Factor] = ()) -> None:
        """Open or start the dataset. Raises `OutputError` if it cannot take results."""
        self._version = FORMAT_VERSION
        self._stored_factors: dict[str, pa.DataType] = {}
        try:
            self._root = place_of(location)
            refusal = self._refusal()
            if refusal is None:
                self._mark()
                jobs = self._folders_with(LAST_TABLE, PART)
                self.done = {job.removeprefix("job=") for job in jobs}
                self._instances = self._folders_with(INSTANCES, f"{_LAST_OF_INSTANCE}.parquet")
        except OSError as error:
            refusal = f"cannot be written: {error}"
        if refusal:
            raise OutputError(f"{label_of(location)} {refusal}")
        self._factors = self._stored_factors | {factor.column: factor.type for factor in factors}

    def keep_instance(self, instance: Instance) -> None:
        if instance.fingerprint not in self._instances:
            tables, folder = instance.to_tables(), self._root / INSTANCES / instance.fingerprint
            for name in sorted(tables, key=lambda name: name == _LAST_OF_INSTANCE):
                _write(folder / f"{name}.parquet", tables[name])
            self._instances.add(instance.fingerprint)

    def add(self, row: Mapping[str, Any], tables: Mapping[str, pa.Table]) -> None:
        """`row` has the job's name, its labels and the values of its factors."""
        self.widen()
        self._store(row["job"], row, tables)

    def front_of(self, job: str) -> pa.Table | None:
        try:
            return self._read("front", job)
        except _UNREADABLE:
            return None

    def note(self, name: str, table: pa.Table) -> None:
        """A table about the latest call."""
        _write(self._root / f"{name}.parquet", table)

    def widen(self) -> None:
        """Give the earlier jobs today's columns, and this call's factors."""
        if self._version == FORMAT_VERSION and self._factors == self._stored_factors:
            return
        for job in sorted(self.done):
            try:
                names = [name for name in ALL_SCHEMAS if self._part(name, job).kind]
                tables = {n: widened(n, self._read(n, job), self._version) for n in names}
                tables, (about,) = with_figures(tables, None), tables[LAST_TABLE].to_pylist()
            except _UNREADABLE as error:
                message = "Warning: job %s keeps its old columns, since it cannot be read (%r)."
                logging.getLogger("ghhc").warning(message, job, error)
                continue
            self._store(job, about, tables)
        self._version, self._stored_factors = FORMAT_VERSION, self._factors
        self._mark()

    def _store(self, job: str, row: Mapping[str, Any], tables: Mapping[str, pa.Table]) -> None:
        """An option that this job did not vary has the value with which it ran."""
        (about,) = tables[LAST_TABLE].to_pylist()
        known = {**about, **json.loads(about["options"] or "{}"), **row}
        for name in sorted(tables, key=lambda name: name == LAST_TABLE):
            own = [c for c in ALL_SCHEMAS[name].names if c in tables[name].column_names]
            source = {"source": pa.string()} if name == LAST_TABLE else {}
            table, added = tables[name].select(own), source | _LABELS | self._factors
            for column, kind in added.items():
                if column not in own:
                    cells = pa.repeat(pa.scalar(as_cell(known.get(column)), kind), table.num_rows)
                    last = column in self._factors
                    table = table.add_column(
                        table.num_columns - len(own) * (not last), column, cells
                    )
            _write(self._part(name, job), table)

    def _part(self, name: str, job: str) -> Place:
        return self._root / part_of(name, job)

    def _read(self, name: str, job: str) -> pa.Table:
        return pq.read_table(pa.BufferReader(self._part(name, job).read()))

    def _folders_with(self, parent: str, file: str) -> set[str]:
        found = (self._root / parent).listing(recursive=True)
        return {basename(dirname(info.path)) for info in found if info.base_name == file}

    def _mark(self) -> None:
        marker: dict[str, Any] = {"format": self._version}
        if self._stored_factors:
            marker["factors"] = {name: str(kind) for name, kind in self._stored_factors.items()}
        (self._root / MARKER).write(json.dumps(marker).encode())

    def _refusal(self) -> str | None:
        if self._root.kind == "File":
            return "is a file, and a batch is a folder. Choose another name."
        names = [info.base_name for info in self._root.listing() if info.base_name[:1] != "."]
        if not names:
            return None
        try:
            marker = json.loads((self._root / MARKER).read()) if MARKER in names else {}
            if (version := marker["format"]) > FORMAT_VERSION:
                return f"has format version {version}. Upgrade ghhc to add to it."
            factors = marker.get("factors", {}).items()
            self._stored_factors = {name: pa.type_for_alias(kind) for name, kind in factors}
        except (AttributeError, KeyError, TypeError, ValueError):
            version = 0
        self._version = version
        return None if version else "is not empty and is not a batch. Choose another folder."


def _write(place: Place, table: pa.Table) -> None:
    content = pa.BufferOutputStream()
    pq.write_table(table, content, compression="zstd")
    place.write(content.getvalue())
