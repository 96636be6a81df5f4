"""The files with which ghhc runs on Slurm, KubeRay and Docker."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path

from ghhc_dist.errors import OutputError
from ghhc_dist.files.drafts import drafting
from ghhc_dist.inputs.instance import PathLike


def write_deployment(folder: PathLike) -> list[Path]:
    """Copy them to a folder, and return their paths. Raises `OutputError` if any is there."""
    shipped = {Path(folder, file.name): file for file in (files("cluster") / "deploy").iterdir()}
    if taken := sorted(filter(Path.exists, shipped)):
        raise OutputError(f"{taken[0]} exists. Choose another folder.")
    for path, file in shipped.items():
        with drafting(path, overwrite=False) as draft:
            draft.write_bytes(file.read_bytes())
    return sorted(shipped)
