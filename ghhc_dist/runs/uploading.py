"""A run whose output is a URI: made in a temporary folder, then copied, as is its checkpoint."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ghhc_dist.errors import OptionError, OutputError
from ghhc_dist.files.storage import Place, label_of, place_of
from ghhc_dist.runs.checkpoint import SUFFIX, checkpoint_path
from ghhc_dist.runs.folder import is_run
from instances.errors import InputError

_LAST = "run.parquet"


class RemoteRun:
    """`folder` stands for the URI, and the checkpoint beside it for the one beside the URI."""

    def __init__(self, place: Place, folder: Path) -> None:
        self.folder, self._place = folder, place
        self._checkpoint = replace(place, path=place.path + SUFFIX, label=place.label + SUFFIX)
        self._fetched_run: bytes | None = None
        self.is_taken = False

    def fetch(self, resume: bool) -> None:
        """A store cannot swap folders, so only a run that is being resumed is ever replaced."""
        place = self._place
        files = [info for info in place.listing(recursive=True) if info.is_file]
        self.is_taken = place.kind == "File" or bool(files)
        has_checkpoint, has_run = self._checkpoint.kind == "File", (place / _LAST).kind == "File"
        if self.is_taken and not (resume and (has_checkpoint or has_run)):
            advice = "Go on with --resume" if has_checkpoint else "Choose another"
            raise OutputError(f"{place.label} is not empty, and a URI is never replaced. {advice}.")
        (probe := place / ".probe").write(b"")
        place.system.delete_file(probe.path)
        if has_checkpoint:
            checkpoint_path(self.folder).write_bytes(self._checkpoint.read())
        for info in files if has_run else ():
            name = info.path.removeprefix(f"{place.path}/")
            if name.endswith(".parquet") and ".." not in name.split("/"):
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).write_bytes((place / name).read())
        self._fetched_run = self._run_table()

    def send_checkpoint(self) -> None:
        self._checkpoint.write(checkpoint_path(self.folder).read_bytes())

    @property
    def has_new_run(self) -> bool:
        return is_run(self.folder) and self._run_table() != self._fetched_run

    def send_run(self) -> None:
        """While the last table is missing, nothing takes the others for a run."""
        if self._fetched_run:
            self._place.system.delete_file((self._place / _LAST).path)
        files = filter(Path.is_file, self.folder.rglob("*"))
        for file in sorted(files, key=lambda file: file.name == _LAST):
            (self._place / file.relative_to(self.folder).as_posix()).write(file.read_bytes())
        self._fetched_run = self._run_table()

    def drop_spent_checkpoint(self) -> None:
        with suppress(OSError):
            if not checkpoint_path(self.folder).exists() and self._checkpoint.kind == "File":
                self._place.system.delete_file(self._checkpoint.path)

    def _run_table(self) -> bytes | None:
        return (self.folder / _LAST).read_bytes() if is_run(self.folder) else None


@contextmanager
def remote_run(uri: str, resume: bool = False) -> Iterator[RemoteRun]:
    label, run = label_of(uri), Path(tempfile.mkdtemp(prefix="ghhc-run-"), "run").resolve()
    remote, was_fetched = None, False
    try:
        try:
            (remote := RemoteRun(place_of(uri), run)).fetch(resume)
        except OutputError:
            raise
        except OSError as error:
            raise OutputError(f"{label} cannot be written: {error}") from error
        was_fetched = True
        with _spoken_of_as(label, str(run)):
            yield remote
        try:
            if remote.has_new_run:
                remote.send_run()
        except OSError as error:
            raise OSError(f"{label} was not written: {error}. The run is in {run}.") from error
    finally:
        if not (remote and was_fetched and remote.has_new_run):
            if remote and was_fetched:
                remote.drop_spent_checkpoint()
            shutil.rmtree(run.parent, ignore_errors=True)


@contextmanager
def uploaded(uri: str) -> Iterator[Path]:
    """Give a folder for a run that keeps no checkpoint."""
    with remote_run(uri) as remote:
        yield remote.folder


@contextmanager
def _spoken_of_as(label: str, folder: str) -> Iterator[None]:
    """A refusal names the URI, and not its temporary copy."""
    try:
        yield
    except InputError as error:
        if any(folder in fault.file for fault in error.faults):
            faults = (f._replace(file=f.file.replace(folder, label)) for f in error.faults)
            raise InputError(faults) from None
        raise
    except (OptionError, OutputError) as error:
        raise type(error)(str(error).replace(folder, label)) from None
