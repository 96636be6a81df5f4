"""Builds OSRM's map from an OpenStreetMap extract, keeps it, and asks it with no server."""

from __future__ import annotations

import hashlib
import json
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Any

from filelock import FileLock

from instances.caches import user_cache
from instances.errors import refusal
from instances.io.roads.osrm import OsrmError, TableService
from instances.io.roads.toolkit import Toolkit, find_toolkit, last_words
from instances.model.records import Position

PROFILES = ("car", "bicycle", "foot")
ENDINGS = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
MAP_NAME = "map.osrm"
NEWS_SECONDS = 15.0
_KILLED = -9
_UNREADABLE_SIGNS = (b"osmium::", b"protozero::", b"no edges remaining")


@contextmanager
def opened_map(extract: Path, profile: str, tell: Callable[[str], None]) -> Iterator[TableService]:
    digest = _digest(extract)
    toolkit = find_toolkit()
    folder = user_cache().absolute() / "maps" / f"{digest}-{profile}-{toolkit.version}"
    if folder.is_dir():
        tell(f"Using the map that was built earlier, in {folder}")
    else:
        build_map(toolkit, extract, profile, folder, tell)
    with _engine(toolkit, folder) as service:
        yield service


def _digest(extract: Path) -> str:
    try:
        with extract.open("rb") as file:
            if not extract.name.lower().endswith(ENDINGS):
                advice = "Its name must end in .osm.pbf, .osm, .osm.bz2 or .osm.gz."
                raise refusal(str(extract), "is not an OpenStreetMap extract", advice)
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise refusal(str(extract), f"cannot be read: {error.strerror}") from error


@contextmanager
def _engine(toolkit: Toolkit, folder: Path) -> Iterator[TableService]:
    command, pipe = [*toolkit.engine, str(folder / MAP_NAME)], subprocess.PIPE
    with (
        tempfile.TemporaryFile() as log,
        toolkit.running(command, stdin=pipe, stdout=pipe, stderr=log) as process,
    ):

        def ask(sources: Sequence[Position], targets: Sequence[Position]) -> dict[str, Any]:
            assert process.stdin and process.stdout
            with suppress(OSError, ValueError):
                process.stdin.write(f"{json.dumps([sources, targets])}\n".encode())
                process.stdin.flush()
                return dict(json.loads(process.stdout.readline()))
            log.seek(0)
            raise OsrmError(
                f"OSRM could not use its map ({last_words(log.read())}). "
                f"Delete {folder} to have it built again."
            )

        yield ask


def build_map(
    toolkit: Toolkit, extract: Path, profile: str, folder: Path, tell: Callable[[str], None]
) -> None:
    """The folder appears once it is whole. A second process waits for it."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder.parent).close()
    except OSError as error:
        advice = "Set GHHC_CACHE_DIR to a folder that can."
        raise OsrmError(f"{folder.parent} cannot take the map: {error}. {advice}") from error
    tell("Building the map, which is done once. A large region takes minutes.")
    draft = folder.with_name(f"{folder.name}.partial")
    with FileLock(f"{folder}.lock"):
        if folder.is_dir():
            return
        shutil.rmtree(draft, ignore_errors=True)  # left by a build that was killed
        try:
            for step, command in _steps(toolkit, extract, profile, draft).items():
                if failure := _run(toolkit, command, draft, step, tell):
                    raise _explained(extract, profile, *failure)
            shutil.rmtree(draft / "input")
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    tell(f"The map is kept in {folder}")


def _steps(toolkit: Toolkit, extract: Path, profile: str, draft: Path) -> dict[str, list[str]]:
    """OSRM's programs refuse a path with a space, so their inputs get plain names in the draft."""
    shutil.copytree(toolkit.profiles, draft / "input")
    region = "input/region" + next(end for end in ENDINGS if extract.name.lower().endswith(end))
    try:
        (draft / region).symlink_to(extract.absolute())
    except OSError:  # Windows allows links only to some users
        shutil.copyfile(extract, draft / region)
    reading = [toolkit.program("extract"), region, "-p", f"input/{profile}.lua", "-o", MAP_NAME]
    # Partitioning, since osrm-contract takes many minutes over even a small grid of streets.
    return {
        f"Step 1 of 3: reading the roads of {extract.name}": reading,
        "Step 2 of 3: cutting the region into cells": [toolkit.program("partition"), MAP_NAME],
        "Step 3 of 3: timing the ways across each cell": [toolkit.program("customize"), MAP_NAME],
    }


def _run(
    toolkit: Toolkit, command: list[str], folder: Path, step: str, tell: Callable[[str], None]
) -> tuple[int, bytes] | None:
    """The exit status and the log, if it fails."""
    tell(step)
    began = monotonic()
    with (
        tempfile.TemporaryFile() as log,
        toolkit.running(command, cwd=folder, stdout=log, stderr=log) as process,
    ):
        while process.returncode is None:
            try:
                process.wait(NEWS_SECONDS)
            except subprocess.TimeoutExpired:
                tell(f"{step} ({monotonic() - began:,.0f} s so far)")
        log.seek(0)
        return (process.returncode, log.read()) if process.returncode else None


def _explained(extract: Path, profile: str, status: int, log: bytes) -> Exception:
    if status == _KILLED or b"bad_alloc" in log:
        return OsrmError("OSRM was stopped, most likely for want of memory. Use a smaller region.")
    if any(sign in log for sign in _UNREADABLE_SIGNS):
        cause = f"gives no roads for the profile {profile} ({last_words(log)})"
        return refusal(str(extract), cause, "Check that it is a whole OpenStreetMap extract.")
    return OsrmError(f"OSRM could not build a map from {extract}: {last_words(log)}.")
