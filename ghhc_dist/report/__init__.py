"""A run as one HTML page that works offline and requests nothing."""

from __future__ import annotations

import base64
import hashlib
import json
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING

from ghhc_dist.files.drafts import drafting
from ghhc_dist.report.data import report_data
from ghhc_dist.runs.folder import spare_run_tables

if TYPE_CHECKING:
    from ghhc_dist.inputs.instance import PathLike
    from ghhc_dist.runs.tables import RunTables

SCRIPTS = "dom week tables costs charts overview map timeline team main"
"""They run as one script, in this order."""


def write_report(result: RunTables, path: PathLike, *, overwrite: bool = False) -> None:
    """Write the report of a run as one HTML file, whole or not at all."""
    spare_run_tables(path)
    with drafting(path, overwrite) as draft:
        draft.write_bytes(page(result).encode())


def page(result: RunTables) -> str:
    style = _asset("style.css")
    script = "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in SCRIPTS.split())])
    data = json.dumps(report_data(result), separators=(",", ":"), allow_nan=False)
    return Template(_asset("page.html")).substitute(
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        data=data.replace("<", "\\u003c"),  # so that no name can end the element
    )


def _asset(name: str) -> str:
    return (files(__name__) / "assets" / name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    """What the page's Content-Security-Policy knows its own script and style by."""
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
