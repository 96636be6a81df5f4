"""Puts a run folder in place, whole or not at all, without losing what was there."""

from __future__ import annotations

import datetime as dt
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ghhc_dist.errors import OutputError
from ghhc_dist.runs.schemas import ALL_SCHEMAS, VERSION_KEY

INSTANCE_FOLDER = "instance"
REPORT_FILE = "report.html"
RUN_FILES = {INSTANCE_FOLDER, REPORT_FILE, *(f"{name}.parquet" for name in ALL_SCHEMAS)}
"""What belongs to a run and goes with it. Anything else in its folder is the user's."""

_PROBE_BYTES = 1 << 16


def is_run(folder: Path) -> bool:
    try:
        return VERSION_KEY in (pq.read_schema(folder / "run.parquet").metadata or {})
    except (OSError, pa.ArrowException):
        return False


def weeks_in(folder: Path) -> dict[dt.date, Path]:
    """The runs in a folder that are named for a Monday, as `roll` writes them, in order."""
    found = {}
    for entry in sorted(folder.glob("????-??-??")):
        with suppress(ValueError):
            if (
                not (monday := dt.date.fromisoformat(entry.name)).weekday()
                and (entry / "run.parquet").exists()
            ):
                found[monday] = entry
    return found


def spare_run_tables(path: str | os.PathLike[str]) -> None:
    """Raise `OutputError` if writing a report or an export there would break a run."""
    target = Path(path).resolve()
    is_table = target.name in RUN_FILES - {REPORT_FILE} and is_run(target.parent)
    if is_table or (target.parent.name == INSTANCE_FOLDER and is_run(target.parent.parent)):
        raise OutputError(f"{path} is where a run keeps its tables. Choose another name.")


@dataclass(frozen=True)
class RunFolder:
    """Where a run is to go. `source` is the input, which must survive."""

    path: Path
    overwrite: bool = False
    source: Path | None = None

    def check(self) -> None:
        """Raise `OutputError` now if a run could not be put here later. It changes nothing."""
        try:
            refusal = self._refusal()
            if refusal is None:
                self._probe()
        except OSError as error:
            refusal = f"cannot be written: {error.strerror or error}"
        if refusal:
            raise OutputError(f"{self.path} {refusal}")

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Give a scratch folder to fill, which then takes the place of the run."""
        self.check()
        target = self.path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = _beside(target, ".{}.partial")
        scratch.mkdir()
        try:
            yield scratch
            _flush(scratch)
            if target.exists() and any(target.iterdir()):
                self.check()
                _replace(target, scratch)
            else:
                if target.exists():
                    shutil.copymode(target, scratch)
                    target.rmdir()
                scratch.rename(target)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def spare(self) -> Path:
        """A free name beside the run."""
        return _beside(self.path.resolve(), "{}")

    def _refusal(self) -> str | None:
        target = self.path.resolve()
        if not target.exists():
            return None
        if not target.is_dir():
            return "is a file, and a run is a folder. Choose another name."
        if self.source and self.source.is_relative_to(target):
            return "holds the input, which a run there would replace. Choose another folder."
        if Path.cwd().is_relative_to(target) or os.path.ismount(target):
            return "is in use as the working folder or a mount point. Name a new folder inside it."
        if not any(target.iterdir()):
            return None
        if not is_run(target):
            return "is not empty and is not a run, so it is never replaced. Choose another folder."
        if not self.overwrite:
            return "already holds a run. Choose another folder, or replace it with --overwrite."
        return None if os.access(target, os.W_OK) else "is read-only."

    def _probe(self) -> None:
        nearest = next(folder for folder in self.path.resolve().parents if folder.exists())
        with tempfile.TemporaryFile(dir=nearest) as probe:
            probe.write(bytes(_PROBE_BYTES))
            probe.flush()


def _beside(target: Path, pattern: str) -> Path:
    return target.with_name(f"{pattern.format(target.name[:50])}-{secrets.token_hex(4)}")


def _flush(folder: Path) -> None:
    """Force the files to disk, so that a power cut cannot leave empty ones under final names."""
    for file in folder.rglob("*"):
        if file.is_file():
            with file.open("rb+") as handle:
                os.fsync(handle.fileno())


def _replace(target: Path, new: Path) -> None:
    """The old run stays whole, under a visible name, until the new one is in place."""
    old = _beside(target, "{}.replaced")
    shutil.copymode(target, new)
    try:
        target.rename(old)
        new.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
    for entry in list(old.iterdir()):
        if entry.name not in RUN_FILES and not (target / entry.name).exists():
            entry.rename(target / entry.name)
    shutil.rmtree(old, ignore_errors=True)
