"""Start a private Ray on this machine: on loopback, behind a token, contacting nothing."""

from __future__ import annotations

import os
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cluster.errors import ClusterError

LONGEST_TEMP_ROOT = 22
"""Ray's socket paths add up to 81 characters, and may have 103 in all."""

RAY_FOLDER = "ray"
"""Ray opens the folder that it is given to every user, so it gets one inside our private one."""

NOWHERE = "http://127.0.0.1:9"
LOOPBACK = "localhost,127.0.0.1,::1"
HEAD_ENVIRONMENT = {
    "RAY_AUTH_MODE": "token",
    "RAY_USAGE_STATS_ENABLED": "0",
    # On every system, this is what binds Ray to loopback.
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    # Ray probes cloud metadata addresses over HTTP even with usage statistics off.
    **dict.fromkeys(("http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"), NOWHERE),
    **dict.fromkeys(("no_proxy", "NO_PROXY"), LOOPBACK),
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
}


@dataclass(frozen=True)
class LocalHead:
    process: subprocess.Popen[bytes]
    folder: Path
    token: str

    @property
    def ray_folder(self) -> Path:
        return self.folder / RAY_FOLDER

    def wait_for_address(self) -> str:
        assert self.process.stdout is not None
        if address := self.process.stdout.readline().decode().strip():
            return address
        log = (self.folder / "head.log").read_text(errors="replace").strip().splitlines()
        cause = log[-1] if log else "its process ended"
        raise ClusterError(f"Ray did not start ({cause}). `--backend inline` runs without it.")


def ray_is_initialised() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


@contextmanager
def local_head(cpus: int | None, *, wanted: bool = True) -> Iterator[LocalHead | None]:
    """A head that is starting in the background; None if the caller already has a Ray."""
    if not wanted or ray_is_initialised():
        yield None
        return
    too_long = os.name == "posix" and len(os.fsencode(tempfile.gettempdir())) > LONGEST_TEMP_ROOT
    try:
        folder = Path(tempfile.mkdtemp(prefix="ghhc", dir="/tmp" if too_long else None))
    except OSError as error:
        raise ClusterError(
            f"Ray needs a temporary folder with a short path ({error}). Set TMPDIR to one."
        ) from error
    token = secrets.token_hex(32)
    head = [*script("head.py"), str(folder / RAY_FOLDER), str(cpus or 0)]
    with (folder / "head.log").open("wb") as log:
        # A session of its own keeps Ray from Ctrl-C and from signals to the driver's group.
        keeper = subprocess.Popen(
            [*script("keeper.py"), str(folder), *head],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=_head_environment(token),
            start_new_session=True,
        )
    try:
        yield LocalHead(keeper, folder, token)
    finally:
        keeper.communicate()  # closes its input, and waits until it has cleared up


def script(name: str) -> list[str]:
    return [sys.executable, "-P", str(Path(__file__).with_name(name))]


def _head_environment(token: str) -> dict[str, str]:
    """The user's RAY_ variables are left out: they are meant for another cluster."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    return inherited | HEAD_ENVIRONMENT | {"RAY_AUTH_TOKEN": token}
