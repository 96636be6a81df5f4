"""Keeps the map that is built from an OpenStreetMap extract, and asks it with no server."""

from __future__ import annotations

import hashlib
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from instances.caches import user_cache
from instances.errors import refusal
from instances.io.roads.building import ENDINGS, MAP_NAME, build_map
from instances.io.roads.osrm import OsrmError, TableService
from instances.io.roads.toolkit import Toolkit, find_toolkit, last_words
from instances.model.records import Position

PROFILES = ("car", "bicycle", "foot")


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
