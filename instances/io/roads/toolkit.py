"""Finds the OSRM of the osrm-bindings wheel, in this Python or in one that the user names."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from instances.io.roads.osrm import OsrmError

OTHER_PYTHON = "GHHC_OSRM_PYTHON"
FIRST_WITH_WHEEL = (3, 12)
_INSTALL = "-m pip install --only-binary :all: osrm-bindings"


@dataclass(frozen=True)
class Toolkit:
    engine: tuple[str, ...]
    """The command that runs engine.py."""
    version: str
    folder: Path

    def program(self, name: str) -> str:
        return str(self.folder / "bin" / f"osrm-{name}")

    @property
    def profiles(self) -> Path:
        return self.folder / "share" / "profiles"

    @contextmanager
    def running(self, command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
        """A process that does not outlive the block."""
        libraries = self.folder.with_name("osrm_bindings.libs")  # Windows finds DLLs by PATH
        path = os.pathsep.join([str(libraries), os.environ.get("PATH", os.defpath)])
        process = subprocess.Popen(command, env=os.environ | {"PATH": path}, **options)
        try:
            yield process
        finally:
            process.kill()
            with suppress(OSError):
                process.communicate()


def find_toolkit() -> Toolkit:
    named = os.environ.get(OTHER_PYTHON)
    # Without -P, osrm.py beside the script would hide the package.
    engine = (named or sys.executable, "-P", str(Path(__file__).with_name("engine.py")))
    try:
        asked = subprocess.run(engine, stdin=subprocess.DEVNULL, capture_output=True)
        version, folder = json.loads(asked.stdout)
    except OSError as error:
        raise OsrmError(f"{OTHER_PYTHON} is {named}, which cannot be run: {error}.") from error
    except ValueError:
        raise OsrmError(_advice(named, last_words(asked.stderr))) from None
    return Toolkit(engine, version, Path(folder))


def last_words(log: bytes) -> str:
    """The last error in a log, or else its last line, without OSRM's stamps and colours."""
    text = re.sub(r"\x1b\[\d+m", "", log.decode(errors="replace"))
    lines = [line for line in text.splitlines() if line.strip()] or ["no reason given"]
    line = ([line for line in lines if "[error]" in line] or lines)[-1]
    return re.sub(r"^(\[.*?\] )+|^\s*what\(\):|src/\S+:\d+$", "", line).strip(" .")


def _advice(named: str | None, cause: str) -> str:
    if named:
        return (
            f"{OTHER_PYTHON} is {named}, which cannot load OSRM ({cause}). "
            f"It must be Python 3.12 or later. Then run:\n  {named} {_INSTALL}"
        )
    if sys.version_info < FIRST_WITH_WHEEL:
        return (
            "--map needs OSRM, whose wheel is for Python 3.12 or later, and this is 3.11. "
            "Install ghhc with its `maps` extra on a newer Python, or lend it one for OSRM alone:\n"
            "  python3.12 -m venv ~/osrm-python\n"
            f"  ~/osrm-python/bin/python {_INSTALL}\n"
            f"  export {OTHER_PYTHON}=~/osrm-python/bin/python\n"
            "With an OSRM server, --osrm works on any Python."
        )
    return (
        f"--map needs OSRM, from ghhc's `maps` extra ({cause}). Install it:\n"
        f"  {sys.executable} {_INSTALL}\n"
        "If pip finds no wheel for this machine, run an OSRM server and use --osrm."
    )
