"""The dataset of a batch: a folder for each table of a run, partitioned by job."""

from __future__ import annotations

import json
import logging
from collections.abc import Mapping
from posixpath import basename, dirname

import pyarrow as pa
import pyarrow.parquet as pq

from ghhc_dist.errors import OutputError
from ghhc_dist.files.storage import Place, label_of, place_of
from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.runs.migration import widened, with_figures
from ghhc_dist.runs.schemas import SCHEMAS

FORMAT_VERSION = 3
_MARKER, _PART = "batch.json", "part-0.parquet"
_LAST = "run"
"""Written last, so a job that has this table has them all."""


class Dataset:
    def __init__(self, location: PathLike) -> None:
        """Open or start the dataset. Raises `OutputError` if it cannot take results."""
        try:
            self._root, self._version = place_of(location), FORMAT_VERSION
            refusal = self._refusal()
            if refusal is None:
                self._mark()
                files = (self._root / _LAST).listing(recursive=True)
                parts = (basename(dirname(file.path)) for file in files if file.base_name == _PART)
                self.done = {part.removeprefix("job=") for part in parts}
        except OSError as error:
            refusal = f"cannot be written: {error}"
        if refusal:
            raise OutputError(f"{label_of(location)} {refusal}")

    def add(self, job: str, tables: Mapping[str, pa.Table]) -> None:
        if self._version < FORMAT_VERSION:
            self._widen()
        for name in sorted(tables, key=lambda name: name == _LAST):
            _write(self._part(name, job), tables[name])

    def note_failures(self, failures: pa.Table) -> None:
        _write(self._root / "failures.parquet", failures)

    def _part(self, name: str, job: str) -> Place:
        return self._root / name / f"job={job}" / _PART

    def _mark(self) -> None:
        (self._root / _MARKER).write(json.dumps({"format": self._version}).encode())

    def _widen(self) -> None:
        """Give the earlier jobs today's columns, since readers want one schema for a table."""
        for job in sorted(self.done):
            parts = {name: self._part(name, job) for name in SCHEMAS}
            try:
                old = {n: pq.read_table(pa.BufferReader(part.read())) for n, part in parts.items()}
                new = with_figures({n: widened(n, old[n], self._version) for n in old}, None)
            except (OSError, KeyError, TypeError, pa.ArrowException) as error:
                message = "Warning: job %s keeps its old columns, since it cannot be read (%r)."
                logging.getLogger("ghhc").warning(message, job, error)
                continue
            for name, part in parts.items():
                _write(part, new[name])
        self._version = FORMAT_VERSION
        self._mark()

    def _refusal(self) -> str | None:
        if self._root.kind == "File":
            return "is a file, and a batch is a folder. Choose another name."
        names = [info.base_name for info in self._root.listing() if info.base_name[:1] != "."]
        if not names:
            return None
        try:
            version = json.loads((self._root / _MARKER).read())["format"] if _MARKER in names else 0
            if version > FORMAT_VERSION:
                return f"has format version {version}. Upgrade ghhc to add to it."
        except (KeyError, TypeError, ValueError):
            version = 0
        self._version = version
        return None if version else "is not empty and is not a batch. Choose another folder."


def _write(place: Place, table: pa.Table) -> None:
    content = pa.BufferOutputStream()
    pq.write_table(table, content, compression="zstd")
    place.write(content.getvalue())
