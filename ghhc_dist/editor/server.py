"""The editor's addresses, and who may use them."""

from __future__ import annotations

import hmac
import logging
from collections.abc import Callable
from io import BytesIO
from typing import TYPE_CHECKING, Any

from flask import Flask, Response, abort, redirect, request, send_file
from werkzeug.exceptions import HTTPException

from ghhc_dist.editor.asking import Ask
from ghhc_dist.editor.session import Session, StaleError
from ghhc_dist.errors import OptionError, OutputError, SolveError
from ghhc_dist.report.page import REPORT, Edition, as_json, assets, page
from instances.errors import InputError

if TYPE_CHECKING:
    from ghhc_dist.editor.weeks import Weeks

HOST = "127.0.0.1"
MAX_REQUEST_BYTES = 64 * 1024

EDITOR = Edition(
    scripts=(
        *REPORT.scripts,
        *assets("editor", "client toolbar choosing dragging proposals saving", ".js"),
    ),
    styles=(*REPORT.styles, *assets("editor", "editor", ".css")),
    connects_to="'self'",
    footer="This page holds patient data. It talks only to ghhc on this computer.",
)

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",  # the page itself states the rest
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_CALLS: dict[str, Callable[[Session, Ask], Any]] = {
    "state": Session.state,
    "poll": Session.poll,
    "review": Session.review,
    "plan": Session.stored_plan,
    "places": Session.places,
    "swaps": Session.swaps,
    "try": Session.preview,
    "edit": Session.edit,
    "search": Session.search,
    "stop": Session.stop,
    "proposal": Session.proposal,
    "discard": Session.discard,
}


def application(weeks: Weeks, key: str, port: int) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    hosts = {name + f":{port}" * (port != 80) for name in (HOST, "localhost")}

    @app.before_request
    def admit() -> None:
        host = request.headers.get("Host")
        if host not in hosts or request.headers.get("Origin") not in (None, f"http://{host}"):
            abort(403, "The editor answers only its own page, on this computer.")
        if not hmac.compare_digest(request.path.split("/")[1].encode(), key.encode()):
            abort(403, "Open the address that ghhc edit printed. It has a new key at each start.")

    def session_of(week: str) -> Session:
        return weeks.session(week) if week in weeks.names else abort(404)

    @app.get(f"/{key}/")
    def first_page() -> Any:
        week = request.args.get("week")
        if week is not None and week not in weeks.names:
            return redirect(f"/{key}/")
        return page(EDITOR, weeks.page_data(week or weeks.names[0]))

    @app.post(f"/{key}/<week>/<call>")
    def answer(week: str, call: str) -> Response:
        session, ask = session_of(week), Ask(request.get_json())
        if call == "download":
            name, content = session.download(ask)
            return send_file(BytesIO(content), as_attachment=True, download_name=name)
        if call == "outlook":
            return _json(weeks.outlook())
        if call == "save":
            return _json(weeks.save(session, ask))
        return _json(_CALLS[call](session, ask)) if call in _CALLS else abort(404)

    @app.errorhandler(Exception)
    def refuse(error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return _json({"error": error.description}, error.code or 500)
        if isinstance(error, StaleError):
            return _json({"error": str(error)}, 409)
        if isinstance(error, InputError | OptionError | OutputError | SolveError):
            return _json({"error": str(error)}, 400)
        message = f"ghhc failed unexpectedly ({type(error).__name__}: {error})."
        logging.getLogger("ghhc").error("Error: %s", message)
        return _json({"error": message}, 500)

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    return app


def _json(content: Any, status: int = 200) -> Response:
    return Response(as_json(content), status, mimetype="application/json")
