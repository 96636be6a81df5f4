"""`edit`: serve a run's editor until it is closed."""

from __future__ import annotations

import logging
import secrets
import socket
import threading
import webbrowser
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from waitress import create_server, wasyncore

from ghhc_dist.editor.server import HOST, MAX_REQUEST_BYTES, application
from ghhc_dist.editor.weeks import Weeks
from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import PathLike

_LARGEST_PAGE = 1 << 30
"""Below this the server keeps an answer in memory, and out of temporary files."""


class Editor:
    """An editor that is being served. `with` closes it.

    Attributes:
        url: Its address, with the key.
        port: The port in that address.
        edits: The folder in which edits are kept as they are made.
    """

    def __init__(self, weeks: Weeks, listener: socket.socket) -> None:
        key, self._weeks = secrets.token_urlsafe(24), weeks
        self.port: int = listener.getsockname()[1]
        self.url, self.edits = f"http://{HOST}:{self.port}/{key}/", weeks.edits
        self._channels: dict[int, Any] = {}
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = create_server(
            application(weeks, key, self.port),
            map=self._channels,
            sockets=[listener],
            ident="ghhc",
            max_request_body_size=MAX_REQUEST_BYTES,
            max_request_header_size=MAX_REQUEST_BYTES,
            outbuf_overflow=_LARGEST_PAGE,
        )
        self._thread = threading.Thread(target=self._server.run, daemon=True)
        self._thread.start()

    @property
    def saved(self) -> list[Path]:
        """The runs that it has written."""
        return list(dict.fromkeys(self._weeks.saved))

    def wait(self) -> None:
        """Serve until Ctrl-C, and close."""
        with self, suppress(KeyboardInterrupt):
            while self._thread.is_alive():
                self._thread.join(0.5)

    def close(self) -> None:
        """Edits stay, for the next `edit` of the run."""
        if self._channels:
            self._server.task_dispatcher.shutdown(timeout=60)  # a save may be under way
            with suppress(OSError):  # the loop may wake, and close the trigger, before it is pulled
                self._server.trigger.pull_trigger(lambda: wasyncore.close_all(self._channels))
            self._thread.join(5)
            self._weeks.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def edit(
    run: PathLike,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
    port: int | None = None,
    browser: bool = True,
    wait: bool = True,
) -> Editor:
    """Open a run, or a rolled folder, in an editor that only this computer can reach.

    It prints the address and serves until Ctrl-C. With `wait=False` it prints nothing, and returns
    an editor that serves until it is closed. Saving writes `output`, or a new folder beside the
    run, and never the run itself. `port` is by default any that is free.
    """
    if port is not None and (type(port) is not int or not 0 <= port <= 65535):
        raise OptionError(f"port must be a whole number from 0 to 65535, not {port!r}")
    with ExitStack() as unless_served:
        try:
            listener = unless_served.enter_context(socket.create_server((HOST, port or 0)))
        except OSError as error:
            cause = (error.strerror or "").partition(" (")[0].lower()
            raise OptionError(f"port {port} cannot be used: {cause}. Choose another.") from None
        weeks = Weeks(Path(run), None if output is None else Path(output), overwrite)
        unless_served.callback(weeks.close)
        editor = Editor(weeks, listener)
        unless_served.pop_all()
    if browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=[editor.url], daemon=True).start()
    if wait:
        print(f"Editing at {editor.url}", flush=True)
        editor.wait()
    return editor
