"""OSRM's table service, and how to ask it on the user's own server."""

from __future__ import annotations

import http.client
import json
import time
import urllib.parse
import urllib.request
from collections.abc import Callable, Sequence
from typing import Any

from instances.errors import refusal
from instances.model.records import Position

TableService = Callable[[Sequence[Position], Sequence[Position]], dict[str, Any]]
"""From sources and destinations to OSRM's answer, with distances and durations."""

RETRY_WAITS = (0.5, 2.0, 5.0)
TIMEOUT_SECONDS = 60.0
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class OsrmError(RuntimeError):
    """OSRM could not be reached or run, or did not answer as it should."""


class TooBigError(OsrmError):
    """A request for fewer places may succeed."""


def server_at(url: str) -> TableService:
    """The server is sent coordinates alone."""
    endpoint = _endpoint(url)
    return lambda sources, destinations: _ask(_table_url(endpoint, sources, destinations))


def profile_doubts(url: str | None) -> tuple[str, ...]:
    """A warning for a URL that names a profile, which `osrm-routed` takes no notice of."""
    named = (url or "").partition("/table/v1/")[2].strip("/")
    if named in ("", "driving", "car"):
        return ()
    return (
        f"osrm-routed ignores the profile {named!r} in the URL: the times are those of the profile "
        "that its map was built with.",
    )


def _endpoint(url: str) -> str:
    try:
        parts = urllib.parse.urlsplit(url)
        is_plain = parts.hostname and parts.port != 0 and not (parts.query or parts.username)
    except ValueError:
        is_plain = False
    if not is_plain or parts.scheme not in ("http", "https"):
        raise refusal("OSRM", "needs the server's address", "Write it as http://localhost:5000.")
    return url.rstrip("/") + ("" if "/table/v1/" in parts.path else "/table/v1/driving")


def _table_url(endpoint: str, sources: Sequence[Position], targets: Sequence[Position]) -> str:
    points = [f"{lon:.6f},{lat:.6f}" for lat, lon in [*sources, *targets]]
    indices = [str(index) for index in range(len(points))]
    query = {
        "sources": ";".join(indices[: len(sources)]),
        "destinations": ";".join(indices[len(sources) :]),
        # A server with a radius of its own would refuse the whole request for one distant place.
        "radiuses": ";".join(["unlimited"] * len(points)),
        "annotations": "distance,duration",
        "generate_hints": "false",
    }
    return f"{endpoint}/{';'.join(points)}?{urllib.parse.urlencode(query, safe=';,')}"


def _ask(url: str) -> dict[str, Any]:
    host = urllib.parse.urlsplit(url).netloc
    for wait in (*RETRY_WAITS, None):
        try:
            status, body = _get(url)
        except (OSError, http.client.HTTPException) as error:
            trouble = str(getattr(error, "reason", error))
        else:
            if status not in _PASSING_STATUSES:
                return _understood(host, status, body)
            trouble = f"HTTP status {status}"
        if wait is not None:
            time.sleep(wait)
    raise OsrmError(f"No answer from {host} in {len(RETRY_WAITS) + 1} tries: {trouble}.")


def _get(url: str) -> tuple[int, bytes]:
    """With no handler for proxies or redirects: patients' homes go to the named host alone."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.HTTPHandler())
    if url.lower().startswith("https"):
        opener.add_handler(urllib.request.HTTPSHandler())
    with opener.open(url, timeout=TIMEOUT_SECONDS) as response:
        return response.status, response.read()


def _understood(host: str, status: int, body: bytes) -> dict[str, Any]:
    if status == http.HTTPStatus.REQUEST_URI_TOO_LONG:
        raise TooBigError(f"{host} refuses even the smallest request as too long.")
    try:
        answer: dict[str, Any] = json.loads(body)
        code = answer["code"]
    except (ValueError, KeyError, TypeError):
        raise OsrmError(f"{host} is not an OSRM server: it gave HTTP status {status}.") from None
    if code != "Ok":
        kind = TooBigError if code == "TooBig" else OsrmError
        raise kind(f"{host} answered {code}: {answer.get('message', 'no reason given')}")
    return answer
