"""A run's way to and from a folder."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ghhc_dist.errors import OutputError, SetAsideError
from ghhc_dist.files.drafts import drafting
from ghhc_dist.inputs.instance import PathLike, read
from ghhc_dist.report import write_report
from ghhc_dist.runs.batch_layout import INSTANCES, is_batch, job_named, part_of
from ghhc_dist.runs.damage import damage
from ghhc_dist.runs.folder import INSTANCE_FOLDER, REPORT_FILE, RunFolder, weeks_in
from ghhc_dist.runs.migration import widened, with_figures
from ghhc_dist.runs.schemas import (
    ALL_SCHEMAS,
    FORMAT_VERSION,
    OPTIONAL_COLUMNS,
    SCHEMAS,
    VERSION_KEY,
)
from ghhc_dist.runs.tables import RunTables
from instances.errors import InputError, refusal


@dataclass(frozen=True, eq=False, repr=False)
class Result(RunTables):
    """The plans of a run. Each table is an Arrow table, named as its Parquet file is."""

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the run as a folder, whole or not at all. `overwrite` replaces only a run."""
        with RunFolder(Path(path), overwrite, self.instance.source).writing() as folder:
            for name in ALL_SCHEMAS:
                if (table := getattr(self, name)) is not None:
                    pq.write_table(table, folder / f"{name}.parquet", compression="zstd")
            (folder / INSTANCE_FOLDER).mkdir()
            for name, table in self.instance.to_tables().items():
                file = folder / INSTANCE_FOLDER / f"{name}.parquet"
                pq.write_table(table, file, compression="zstd")
            _add_report(self, folder)

    def __repr__(self) -> str:
        return f"Result(plans={self.front.num_rows}, ended={self.ended!r})"


def save_tables(result: Result, folder: Path, names: Iterable[str]) -> None:
    """Add tables to a run's folder, and renew its report. All are written before any is moved."""
    with ExitStack() as drafts:
        for name in names:
            draft = drafts.enter_context(drafting(folder / f"{name}.parquet", overwrite=True))
            pq.write_table(getattr(result, name), draft, compression="zstd")
    _add_report(result, folder)


def _add_report(result: Result, folder: Path) -> None:
    """The report can be made again and the plans cannot, so its failure is only a warning."""
    try:
        write_report(result, folder / REPORT_FILE, overwrite=True)
    except Exception as error:
        message = "Warning: the run is saved without its report (%r). ghhc report makes it again."
        logging.getLogger("ghhc").warning(message, error)


def save_or_set_aside(result: Result, folder: RunFolder) -> None:
    """Save a result. If its folder was taken during the search, keep it next to that."""
    try:
        result.save(folder.path, overwrite=folder.overwrite)
    except OutputError as refusal:
        result.save(spare := folder.spare())
        raise SetAsideError(f"{refusal} The new plans were kept in {spare}.") from None


def result_of(run: Result | PathLike) -> Result:
    return run if isinstance(run, Result) else load_run(run)


def load_run(path: PathLike, *, job: str | None = None) -> Result:
    """Open a run folder, or the `job` of a batch, named by enough of its beginning.

    Raises `InputError` if it is damaged, or from a newer release.
    """
    folder = Path(path)
    if job is not None or is_batch(folder):
        job = job_named(folder, job)
    elif not (folder / "run.parquet").is_file():
        cause = "is not a run: it has no run.parquet" if folder.exists() else "does not exist"
        advice = "Name the folder that ghhc solve or adopt wrote."
        if weeks := weeks_in(folder):
            advice = f"Name one of its weeks, such as {weeks[min(weeks)]}."
        raise refusal(str(folder), cause, advice)
    files = {
        name: folder / (f"{name}.parquet" if job is None else part_of(name, job))
        for name in reversed(ALL_SCHEMAS)
    }
    tables = {
        name: _read_table(f, name) for name, f in files.items() if name in SCHEMAS or f.exists()
    }
    if tables["run"].num_rows != 1:
        raise refusal(str(files["run"]), "must have exactly one row")
    if True not in tables["front"]["recommended"].to_pylist():
        raise refusal(str(files["front"]), "has no recommended plan")
    stored = folder / INSTANCE_FOLDER
    if job is not None and not (stored := folder / INSTANCES / _fingerprint(tables)).is_dir():
        advice = "Give the batch's command again: it adds the instances, and redoes no job."
        raise refusal(str(folder), f"does not hold the instance of {job}", advice)
    instance = read(stored)
    if faults := damage(folder, tables, instance.problem):
        raise InputError(faults)
    return Result(instance, **with_figures(tables, instance.problem))


def _fingerprint(tables: dict[str, pa.Table]) -> str:
    return Path(str(tables["run"]["fingerprint"][0].as_py())).name


def _read_table(file: Path, name: str) -> pa.Table:
    schema = ALL_SCHEMAS[name]
    if not file.is_file():
        raise refusal(str(file), "is missing from the run")
    try:
        with pq.ParquetFile(file) as source:
            table = source.read()
        # Tools that rewrite a table often drop its metadata; its columns then have to do.
        version = int((table.schema.metadata or {}).get(VERSION_KEY, 1))
        if version > FORMAT_VERSION:
            cause = f"has format version {version}, and this ghhc reads up to {FORMAT_VERSION}"
            raise refusal(str(file), cause, "Upgrade ghhc to read it.")
        table = widened(name, table, version)
        for column in OPTIONAL_COLUMNS.get(name, ()):
            if column not in table.column_names:
                table = table.append_column(column, pa.nulls(table.num_rows))
        if missing := [column for column in schema.names if column not in table.column_names]:
            raise refusal(str(file), f"lacks the columns {', '.join(missing)}")
        return table.select(schema.names).cast(schema)
    except InputError:
        raise
    except (OSError, ValueError, pa.ArrowException) as error:
        raise refusal(str(file), f"cannot be read: {error}") from error
