"""Puts a file, or a folder of files, in place once it is whole."""

from __future__ import annotations

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ghhc_dist.errors import OutputError


@contextmanager
def drafting(path: str | os.PathLike[str], overwrite: bool) -> Iterator[Path]:
    """Give a scratch name for a file, which then takes the place of `path`."""
    target = Path(path).resolve()
    if target.is_dir():
        raise OutputError(f"{path} is a folder. Choose another name.")
    if target.exists() and not (overwrite and target.is_file()):
        raise OutputError(
            f"{path} exists. Choose another name, or replace a file with --overwrite."
        )
    with _scratch_in(target.parent, path) as scratch:
        yield scratch / target.name
        (scratch / target.name).replace(target)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """`drafting` for a file of ghhc's own, in a folder that exists. It refuses nothing."""
    scratch = path.with_name(f".{path.stem[:50]}.partial-{secrets.token_hex(4)}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def drafting_files(path: str | os.PathLike[str], suffix: str, overwrite: bool) -> Iterator[Path]:
    """Give a scratch folder, whose files then move into the folder `path`.

    A folder that has files with that suffix needs `overwrite`, and even then loses only namesakes.
    """
    target = Path(path).resolve()
    if (target.exists() and not target.is_dir()) or target.suffix.lower() == suffix:
        raise OutputError(f"{path} must be a folder: it gets several {suffix} files.")
    if not overwrite and any(file.suffix.lower() == suffix for file in target.glob("*")):
        raise OutputError(
            f"{path} already holds {suffix} files. "
            "Choose another folder, or replace them with --overwrite."
        )
    with _scratch_in(target, path) as scratch:
        yield scratch
        for file in list(scratch.iterdir()):
            file.replace(target / file.name)


@contextmanager
def _scratch_in(folder: Path, path: str | os.PathLike[str]) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
            yield Path(scratch)
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror or error}") from error
