"""Where a run goes: nowhere, or to a folder or a URI, with or without checkpoints."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ghhc_dist.errors import OptionError
from ghhc_dist.files.storage import is_uri
from ghhc_dist.inputs.instance import Instance, PathLike
from ghhc_dist.runs.attempt import Attempt
from ghhc_dist.runs.folder import RunFolder
from ghhc_dist.runs.result import Result, save_or_set_aside
from ghhc_dist.runs.uploading import remote_run
from ghhc_dist.solving.options import Options
from instances.model.plan import Plan
from islands.settings import SearchSettings


@dataclass(frozen=True)
class Destination:
    options: Options
    """A resumed run has those of its checkpoint."""
    folder: RunFolder | None = None
    attempt: Attempt | None = None
    complete: Result | None = None
    """The run that was to be resumed, if it is there whole."""

    def note(self, settings: SearchSettings) -> None:
        """Fix what the machine decided, so that the run resumes the same on another."""
        if self.attempt:
            limits: dict[str, Any] = {
                "time_limit": settings.time_limit,
                "generations": settings.generations,
            }
            self.attempt.options = replace(self.options, islands=settings.islands, **limits)

    def write(self, result: Result) -> None:
        if self.attempt:
            self.attempt.finish(result)
        elif self.folder:
            save_or_set_aside(result, self.folder)


def without_checkpoints(
    instance: Instance, options: Options, output: PathLike | None, overwrite: bool
) -> Destination:
    if output is None:
        return Destination(options)
    folder = RunFolder(Path(output), overwrite, instance.source)
    folder.check()
    return Destination(options, folder)


@contextmanager
def open_destination(
    instance: Instance,
    given: dict[str, Any],
    output: PathLike | None,
    overwrite: bool,
    resume: bool,
    start: Plan | None,
) -> Iterator[Destination]:
    """An output that cannot be used is refused here, before any search."""
    if output is None:
        if resume:
            raise OptionError("resume needs the output of the run that it is to go on with")
        yield Destination(Options(**given))
        return
    with ExitStack() as stack:
        if is_uri(output):
            remote = stack.enter_context(remote_run(str(output), resume))
            overwrite = overwrite and not remote.is_taken
            attempt = Attempt(
                instance, given, remote.folder, overwrite, start, remote.send_checkpoint
            )
        else:
            attempt = Attempt(instance, given, Path(output), overwrite, start)
        if not resume:
            attempt.start_afresh()
        elif complete := attempt.resume():
            yield Destination(Options(**given), complete=complete)
            return
        with attempt.running():
            yield Destination(attempt.options, attempt=attempt)
