"""Where compiled kernels are kept.

Numba's own cache notices a change only in a kernel's own file, and sits beside sources that may
be read-only. This one is a folder in the user's cache, named by a hash of all kernel sources
and a hash of the processor, since nodes of several types may share one home.
"""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
import zlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

from llvmlite import binding as llvm

from instances.caches import user_cache

_TARGET_SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX", "NUMBA_DISABLE_JIT")


@cache
def source_hash() -> str:
    digest = hashlib.sha256(f"{sys.version_info[:2]} {version('numba')}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        if b"operators.runtime" in (text := source.read_bytes()) or source.parent.name == "runtime":
            digest.update(text)  # a kernel, or a record; the rest is plain Python
    return digest.hexdigest()[:16]


def _processor_hash() -> str:
    """What Numba's own key says of the machine, found without importing Numba."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    settings = [os.environ.get(name) for name in _TARGET_SETTINGS]
    target = (llvm.get_process_triple(), llvm.get_host_cpu_name(), features, settings)
    return hashlib.sha256(repr(target).encode()).hexdigest()[:8]


@cache
def cache_folder() -> Path:
    """For this version of the kernels on this type of processor: writable, or else complete."""
    name = f"{source_hash()}-{_processor_hash()}"
    folder = user_cache() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return folder if is_complete(folder) else _private_folder(name)
    return folder


def is_complete(folder: Path) -> bool:
    """Whether it was filled, and none of the files that it had then is lost or damaged."""
    try:
        heading, *lines = (folder / "ready").read_text().splitlines()
        names = [line.partition(" ")[2] for line in lines]
        return [heading, *lines] == _inventory([folder / name for name in names])
    except (OSError, ValueError):
        return False


def mark_complete(folder: Path) -> None:
    (folder / "ready").write_text("\n".join(_inventory(sorted(folder.glob("*.nb[ci]")))))


def _inventory(files: list[Path]) -> list[str]:
    return [f"{len(files)} files", *(f"{zlib.crc32(f.read_bytes()):08x} {f.name}" for f in files)]


def _private_folder(name: str) -> Path:
    """Cached kernels are code, so a folder in the shared temp space must be ours alone."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"ghhc-{os.getuid()}-{name}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return folder
    return Path(tempfile.mkdtemp(prefix="ghhc-"))
