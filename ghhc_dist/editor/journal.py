"""The file of a run's edits. Each is on disk before it is answered."""

from __future__ import annotations

import hashlib
import json
import os
from pathlib import Path

from filelock import FileLock, Timeout

from ghhc_dist.errors import OutputError
from ghhc_dist.runs.schemas import Row
from instances.errors import refusal

FORMAT_VERSION = 1


def digest_of(run: Path) -> str:
    """It tells a run from any other that has stood in its place."""
    tables = b"".join((run / f"{name}.parquet").read_bytes() for name in ("run", "visits"))
    return hashlib.sha256(tables).hexdigest()[:16]


class Journal:
    """A line of JSON for each event. It belongs to one run as it stood, and to one editor."""

    def __init__(self, folder: Path, run: Path) -> None:
        """Nothing but a lock is written to `folder` before the first edit."""
        self.path = folder / f"{digest_of(run)}.jsonl"
        self._lock = FileLock(self.path.with_suffix(".lock"), thread_local=False)
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock.acquire(blocking=False)
        except Timeout:
            raise OutputError(
                f"{run} is open in another ghhc edit. Use that, or stop it."
            ) from None
        except OSError as error:
            cause = f"{folder}, where edits are kept, cannot be written: {error.strerror}"
            raise OutputError(f"{cause}. Choose another place with -o.") from None

    def read(self) -> list[Row]:
        """A last line that was cut short was never answered, and is dropped."""
        if not self.path.exists():
            return []
        whole, newline, torn = self.path.read_bytes().rpartition(b"\n")
        if torn:
            os.truncate(self.path, len(whole + newline))
        try:
            events = [json.loads(line) for line in whole.splitlines()]
            if events and events[0]["format"] > FORMAT_VERSION:
                raise refusal(str(self.path), "is from a newer ghhc", "Upgrade ghhc to read it.")
        except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as error:
            raise self.damaged() from error
        return events[1:]

    def damaged(self) -> Exception:
        return refusal(str(self.path), "is damaged", "Move it away to edit the run afresh.")

    def append(self, event: Row) -> None:
        with self.path.open("ab", buffering=0) as file:
            size = file.tell()
            lines = [event] if size else [{"format": FORMAT_VERSION}, event]
            text = "".join(json.dumps(line) + "\n" for line in lines).encode()
            try:
                if file.write(text) < len(text):
                    raise OSError(0, "the disk is full")
                os.fsync(file.fileno())
            except OSError as error:
                file.truncate(size)
                cause = f"{self.path} cannot be written: {error.strerror}"
                raise OutputError(f"The edit was not made, as {cause}.") from None

    def run_beside(self, name: str) -> Path:
        """Where a run that the edits go on from is kept."""
        return self.path.with_name(f"{self.path.stem}-{name}")

    def close(self) -> None:
        """Leave nothing behind if nothing was edited."""
        is_unused = not self.path.exists()
        self._lock.release()
        if is_unused:
            self.path.with_suffix(".lock").unlink(missing_ok=True)
            if self.path.parent.is_dir() and not any(self.path.parent.iterdir()):
                self.path.parent.rmdir()
