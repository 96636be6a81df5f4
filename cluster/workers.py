"""What runs in Ray's workers.

Ray puts the user's working folder first on a worker's path, where a `cluster.py` would hide this
package. So this module travels by value and imports the project only after `find_packages`, and
the project's objects travel as pickled bytes. That also makes their arrays writable, as the
compiled kernels expect; Ray's own are read-only.
"""

from __future__ import annotations

import gc
import hashlib
import importlib
import pickle
import sys
from pathlib import Path

PACKAGES = ("instances", "operators", "islands", "stage2", "cluster", "ghhc_dist")


def find_root(driver_root: str) -> str | None:
    """Where the driver has the packages, or else this node's own install."""
    places = (driver_root, *sys.path)
    return next((root for root in places if Path(root, "cluster", "workers.py").is_file()), None)


def code_digest(driver_root: str) -> str | None:
    """Equal on nodes that can read each other's messages and give the same plans."""
    if (root := find_root(driver_root)) is None:
        return None
    digest = hashlib.sha256()
    for package in PACKAGES:
        for source in sorted(Path(root, package).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()


def find_packages(driver_root: str) -> None:
    path = list(sys.path)
    if (root := find_root(driver_root)) is not None:
        sys.path.insert(0, root)
    try:
        for package in PACKAGES:
            importlib.import_module(package)
    finally:
        sys.path[:] = path


class IslandActor:
    def __init__(self, driver_root: str, search: bytes) -> None:
        gc.disable()  # importing Numba makes many objects, and no garbage
        find_packages(driver_root)
        from islands.island import Island
        from islands.warmup import compile_kernels, kernels_ready
        from islands.wire import Wire

        if not kernels_ready():  # on a node other than the driver's
            gc.enable()
            compile_kernels()
        self._island = Island(*pickle.loads(search))
        self._wire = Wire()
        gc.freeze()
        gc.enable()

    def ready(self) -> None:
        """Returns once the kernels are loaded."""

    def advance(self, order: bytes) -> bytes:
        return self._wire.write(self._island.advance(self._wire.read(order)))


def warm_up(driver_root: str) -> str | None:
    """Compile the kernels, if this node lacks them. Returns the digest of its code."""
    if (digest := code_digest(driver_root)) is not None:
        find_packages(driver_root)
        importlib.import_module("islands.warmup").compile_kernels()
    return digest


def load_solver(driver_root: str) -> None:
    find_packages(driver_root)
    importlib.import_module("stage2.balance")


def balance_plan(driver_root: str, problem: bytes, plan: bytes, seconds: float) -> bytes:
    find_packages(driver_root)
    from stage2.balance import balance

    return pickle.dumps(balance(pickle.loads(problem), pickle.loads(plan), seconds))


def run_job(driver_root: str, job: bytes) -> bytes:
    find_packages(driver_root)
    from cluster.backend import outcome_of

    return pickle.dumps(outcome_of(*pickle.loads(job)))
