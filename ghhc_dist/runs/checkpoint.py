"""The file beside a run from which its search can go on: a zip of plain arrays, with no pickle."""

from __future__ import annotations

import json
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cluster.saving import SearchState
from ghhc_dist.files.drafts import replacing
from ghhc_dist.runs.start_plan import Named
from instances.errors import InputError, refusal

FORMAT_VERSION = 3
SUFFIX = ".checkpoint"
_HEADER = "checkpoint"


@dataclass(frozen=True)
class Checkpoint:
    fingerprint: str
    options: dict[str, Any]
    overwrite: bool
    """Whether the run was allowed to replace an earlier one."""
    state: SearchState | None = None
    """None until the first epoch is over."""
    start: Named | None = None
    """The plan that the search started from, if any."""


def checkpoint_path(run: Path) -> Path:
    return Path(f"{run.resolve()}{SUFFIX}")


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    """Replace the file whole, or leave it as it was."""
    state = checkpoint.state
    header = {
        "format": FORMAT_VERSION,
        "fingerprint": checkpoint.fingerprint,
        "options": checkpoint.options,
        "overwrite": checkpoint.overwrite,
        "seconds": state.seconds if state else None,
        "start": checkpoint.start,
    }
    arrays = {_HEADER: np.frombuffer(json.dumps(header).encode(), np.uint8)}
    arrays |= state.arrays if state else {}
    with replacing(path) as scratch, scratch.open("xb") as file:
        with zipfile.ZipFile(file, "w") as archive:
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)
        file.flush()
        os.fsync(file.fileno())


def read_checkpoint(path: Path) -> Checkpoint:
    """Raises `InputError` if it is damaged, or from a newer release."""
    try:
        with zipfile.ZipFile(path) as archive:
            header = json.loads(_array(archive, _HEADER).tobytes())
            if (version := header["format"]) > FORMAT_VERSION:
                cause = f"has format version {version}, and this ghhc reads up to {FORMAT_VERSION}"
                raise refusal(str(path), cause, "Upgrade ghhc to resume it.")
            names = {name.removesuffix(".npy") for name in archive.namelist()} - {_HEADER}
            arrays = {name: _array(archive, name) for name in names}
        state = SearchState(arrays, float(header["seconds"])) if arrays else None
        return Checkpoint(
            header["fingerprint"],
            dict(header["options"]),
            header["overwrite"],
            state,
            header.get("start"),
        )
    except InputError:
        raise
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile) as error:
        cause = f"cannot be read as a checkpoint ({error})"
        raise refusal(str(path), cause, "Move it away to start again.") from error


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(f"{name}.npy") as member:
        return np.lib.format.read_array(member, allow_pickle=False)
