"""A search beside the editor. It has a process of its own, so the page stays quick."""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from ghhc_dist.solving.progress import Progress

_WORKER = [sys.executable, "-P", "-m", "ghhc_dist.editor.worker"]


class Search:
    """Calls one of the package's functions. `arguments` is called in the background too."""

    def __init__(self, function: str, arguments: Callable[[], Sequence[Any]], options: Row) -> None:
        self.progress = Progress("start")
        self.result: Result | None = None
        self.error: str | None = None
        self.is_stopping = False
        self._only_signal = threading.Lock()
        self._process = subprocess.Popen(
            _WORKER,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # so that Ctrl-C in the terminal reaches only the editor
        )
        job = function, arguments, options | {"backend": "inline"}
        self._thread = threading.Thread(target=self._follow, args=job, daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        """A search that has begun ends with its best plan, as soon as it has one."""
        self.is_stopping = True
        if self.progress.phase in ("start", "compile"):
            self._process.kill()
        self._pass_on_stop()

    def _pass_on_stop(self) -> None:
        """Only once, since a second Ctrl-C would throw the plans away."""
        now = self.progress
        has_plans = now.phase == "search" and now.best_cost is not None
        if self.is_stopping and has_plans and self._only_signal.acquire(blocking=False):
            self._process.send_signal(signal.SIGINT)

    def kill(self) -> None:
        self.is_stopping = True
        self._process.kill()
        self._thread.join()

    def _follow(self, function: str, arguments: Callable[[], Sequence[Any]], options: Row) -> None:
        with suppress(BrokenPipeError), self._process as process:
            assert process.stdin is not None and process.stdout is not None
            try:
                pickle.dump((function, arguments(), options), process.stdin)
                process.stdin.close()
                while True:
                    setattr(self, *pickle.load(process.stdout))
                    self._pass_on_stop()
            except (EOFError, BrokenPipeError, pickle.UnpicklingError):
                pass
            except Exception as error:
                self.error = str(error)
                process.kill()
        if self.result is None and self.error is None:
            stopped = "The search was stopped before it had a plan."
            self.error = stopped if self.is_stopping else "The search ended unexpectedly."
