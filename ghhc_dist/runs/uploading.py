"""A run whose output is a URI: made in a temporary folder, then copied."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ghhc_dist.errors import OutputError
from ghhc_dist.files.storage import label_of, place_of
from ghhc_dist.runs.folder import is_run

_LAST = "run.parquet"


@contextmanager
def uploaded(uri: str) -> Iterator[Path]:
    """Give a folder for the run. A store cannot swap folders, so nothing there is replaced."""
    label = label_of(uri)
    try:
        place = place_of(uri)
        taken = place.kind == "File" or place.listing()
        if not taken:
            (probe := place / ".probe").write(b"")
            place.system.delete_file(probe.path)
    except OSError as error:
        raise OutputError(f"{label} cannot be written: {error}") from error
    if taken:
        raise OutputError(f"{label} is not empty, and a URI is never replaced. Choose another.")

    run = Path(tempfile.mkdtemp(prefix="ghhc-run-"), "run")
    try:
        yield run
        files = sorted(filter(Path.is_file, run.rglob("*")), key=lambda file: file.name == _LAST)
        try:
            for file in files:
                (place / file.relative_to(run).as_posix()).write(file.read_bytes())
        except OSError as error:
            raise OSError(f"{label} was not written: {error}. The run is in {run}.") from error
        shutil.rmtree(run)
    finally:
        if not is_run(run):
            shutil.rmtree(run.parent, ignore_errors=True)
