"""One attempt at filling a run folder: where it starts from, and what it leaves for the next."""

from __future__ import annotations

import glob
import json
import logging
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from cluster.saving import SearchState
from ghhc_dist.errors import OptionError, OutputError, SetAsideError
from ghhc_dist.inputs.instance import Instance, as_stored
from ghhc_dist.runs.checkpoint import Checkpoint, checkpoint_path, read_checkpoint, write_checkpoint
from ghhc_dist.runs.folder import RunFolder, is_run
from ghhc_dist.runs.result import Result, load_run, save_or_set_aside
from ghhc_dist.runs.start_plan import Named, as_option, by_ids, by_positions
from ghhc_dist.solving.options import MACHINE_OPTIONS, Options
from ghhc_dist.solving.own_functions import without_digests
from instances.errors import InputError, refusal
from instances.model.plan import Plan
from islands.nsga2.own import is_own_fault

_ROOM_BYTES, _ROOM_BYTES_A_VISIT = 500_000, 500
"""About what a small front and its checkpoint take."""
_MAY_CHANGE = {*MACHINE_OPTIONS, "balance_time_limit", "cores"}

logger = logging.getLogger("ghhc")


class Attempt:
    """`given` holds the options that the caller chose. On resuming, the others are as before.

    So are `start`, the plan to start from, and the way in which `instance` is read.
    """

    def __init__(
        self,
        instance: Instance,
        given: Mapping[str, Any],
        output: Path,
        overwrite: bool,
        start: Plan | None = None,
        on_checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        self.options = Options(**given)
        self.state: SearchState | None = None
        self.instance, self.start = instance, start
        self._given = {name: getattr(self.options, name) for name in given}
        self._folder = RunFolder(output, overwrite, instance.source)
        self._path, self._on_checkpoint = checkpoint_path(output), on_checkpoint
        self._holds_plans = self._interrupted = self._warned = False

    def start_afresh(self) -> None:
        if self._path.exists() and read_checkpoint(self._path).state and not self._folder.overwrite:
            raise OutputError(
                f"{self._path} holds an unfinished run. Go on with --resume, or start again with "
                "--overwrite."
            )

    def resume(self) -> Result | None:
        """Take up what an earlier attempt left. Returns its result if that is complete."""
        run = self._folder.path
        if self._path.exists():
            checkpoint = read_checkpoint(self._path)
            self._match(self._path, checkpoint.fingerprint, checkpoint.options)
            self.options, self.state = self._inherited(checkpoint.options), checkpoint.state
            self._holds_plans = self.state is not None
            if checkpoint.start is not None:
                self.start = self._stored_start(checkpoint.start)
            if checkpoint.overwrite or self._holds_own_run():
                self._folder = replace(self._folder, overwrite=True)
            self._sweep()
        elif is_run(run):
            about = _about(run)
            instance = self.instance
            try:
                self._match(run, about["fingerprint"], json.loads(about["options"] or "{}"))
                if about["ended"] == "interrupted":
                    raise OutputError(
                        f"{run} was interrupted, and {self._path.name} is not beside it. "
                        "Start again with --overwrite."
                    )
                return load_run(run)
            except (InputError, OptionError, OutputError):
                if not self._folder.overwrite:
                    raise
                self.instance = instance
        else:
            self._sweep()
        return None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Refuse a folder that cannot take the run, and record what is being attempted."""
        self._folder.check()
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._check_room()
            # An earlier search's plans stay until this one has its own.
            if not (self._path.exists() and read_checkpoint(self._path).state):
                self._write(None)
        except OSError as error:
            cause = error.strerror or error
            raise OutputError(f"{self._folder.path} cannot be written: {cause}") from error
        try:
            yield
        except Exception as error:
            self._interrupted |= is_own_fault(error)  # to go on once the function is mended
            raise
        finally:
            with suppress(OSError, InputError):
                needed = self._holds_plans or self._interrupted
                if not needed and read_checkpoint(self._path).state is None:
                    self._path.unlink()

    def keep(self, state: SearchState) -> None:
        """Write a checkpoint. The search is worth more than one, so a failure only warns."""
        try:
            self._write(state)
            self._holds_plans = True
        except OSError as error:
            if not self._warned:
                message = "Warning: %s could not be written (%s). The search goes on."
                logger.warning(message, self._path, error.strerror or error)
            self._warned = True

    def finish(self, result: Result) -> None:
        try:
            save_or_set_aside(result, self._folder)
        except SetAsideError:
            raise
        except OSError as error:
            advice = " Mend that, then --resume writes the plans." if self._holds_plans else ""
            cause = error.strerror or error
            raise OSError(f"{self._folder.path} was not written: {cause}.{advice}") from error
        self._interrupted = result.ended == "interrupted"
        if not self._interrupted:
            self._path.unlink(missing_ok=True)
        elif not self._holds_plans:  # in the first epoch, so resuming starts it again
            with suppress(OSError):
                self._write(None)

    def _write(self, state: SearchState | None) -> None:
        problem, overwrite = self.instance.problem, self._folder.overwrite
        options = asdict(self.options) | as_option(problem, self.start)
        start = None if self.start is None else by_ids(problem, self.start)
        checkpoint = Checkpoint(self.instance.fingerprint, options, overwrite, state, start)
        write_checkpoint(self._path, checkpoint)
        self._on_checkpoint()

    def _stored_start(self, named: Named) -> Plan:
        try:
            return by_positions(self.instance.problem, named)
        except (KeyError, TypeError) as error:
            cause = f"has a starting plan that cannot be read ({error})"
            raise refusal(str(self._path), cause, "Move it away to start again.") from error

    def _check_room(self) -> None:
        needed = _ROOM_BYTES + _ROOM_BYTES_A_VISIT * self.instance.counts["visits"]
        disk = shutil.disk_usage(self._path.parent)
        if disk.total and disk.free < needed:  # some file systems report no size at all
            raise OSError(
                f"its disk has {disk.free / 1e6:.1f} MB free, and the run needs about "
                f"{needed / 1e6:.1f} MB"
            )

    def _match(self, source: Path, fingerprint: str, stored: Mapping[str, Any]) -> None:
        if (reread := as_stored(self.instance, fingerprint)) is not self.instance:
            self.instance = reread
            logger.warning("Warning: %s", reread.warnings[-1])
        if fingerprint != self.instance.fingerprint:
            cause = (
                f"belongs to another instance (fingerprint {fingerprint[:12]}, and this one has "
                f"{self.instance.fingerprint[:12]})"
            )
            advice = "Give the same instance, or start again with --overwrite and no --resume."
            raise refusal(str(source), cause, advice)
        given = self._given | as_option(self.instance.problem, self.start)
        if mended := _rewritten(given, stored):
            message = "Warning: the source of %s has changed since %s was started."
            logger.warning(message, " and ".join(mended), source)
        if conflicts := _conflicts(given, stored):
            raise OptionError(
                f"{source} was started with {'; '.join(conflicts)}. Leave such options out to go "
                "on, or start again with --overwrite and no --resume."
            )

    def _inherited(self, stored: Mapping[str, Any]) -> Options:
        """An address is not inherited, since its cluster may be gone or someone else's by now."""
        names = {field.name for field in fields(Options)} - {"address"}
        if self.options.address:
            names.remove("backend")
        kept = {name: value for name, value in stored.items() if name in names}
        return Options(**kept | {name: v for name, v in self._given.items() if v is not None})

    def _holds_own_run(self) -> bool:
        """As it does after an interrupt, or a kill just before the checkpoint was removed."""
        if not is_run(self._folder.path):
            return False
        about = _about(self._folder.path)
        return about["fingerprint"] == self.instance.fingerprint and not _conflicts(
            asdict(self.options), json.loads(about["options"] or "{}")
        )

    def _sweep(self) -> None:
        """Remove what a killed attempt was in the middle of writing."""
        pattern = f".{glob.escape(self._path.stem)}.partial-{'[0-9a-f]' * 8}"
        for scratch in self._path.parent.glob(pattern):
            with suppress(OSError):
                shutil.rmtree(scratch) if scratch.is_dir() else scratch.unlink()


def _about(run: Path) -> dict[str, Any]:
    with pq.ParquetFile(run / "run.parquet") as file:
        return dict(file.read().to_pylist()[0])


def _conflicts(given: Mapping[str, Any], stored: Mapping[str, Any]) -> list[str]:
    """An option that came after the stored ones were written was at its default."""
    asked, stored = json.loads(json.dumps([dict(given), asdict(Options()) | dict(stored)]))
    return [
        f"{name} {'unset' if stored.get(name) is None else stored[name]}, not {value}"
        for name, value in asked.items()
        if name not in _MAY_CHANGE
        and value is not None
        and without_digests(value) != without_digests(stored.get(name))
    ]


def _rewritten(given: Mapping[str, Any], stored: Mapping[str, Any]) -> list[str]:
    """The options whose own functions have the same names as before, and another source."""
    return [
        name
        for name, value in json.loads(json.dumps(dict(given))).items()
        if value != stored.get(name) and without_digests(value) == without_digests(stored.get(name))
    ]
