"""Puts the page together from its assets. The editor is the same page with more of them."""

from __future__ import annotations

import base64
import hashlib
import json
from datetime import date
from importlib.resources import files
from math import isfinite
from string import Template
from typing import Any, NamedTuple


class Edition(NamedTuple):
    scripts: tuple[str, ...]
    """They run as one script, in this order."""
    styles: tuple[str, ...]
    connects_to: str
    """A source of the Content-Security-Policy."""
    footer: str


def assets(folder: str, names: str, suffix: str) -> tuple[str, ...]:
    """Paths from the top of the package."""
    return tuple(f"{folder}/assets/{name}{suffix}" for name in names.split())


REPORT = Edition(
    scripts=assets(
        "report",
        "format dom keyboard week state words daysheet panel overview changes costs charts tables "
        "map timeline team research print main",
        ".js",
    ),
    styles=assets("report", "frame lists drawings print", ".css"),
    connects_to="'none'",
    footer="This file holds patient data. It works offline and sends nothing anywhere.",
)


def page(edition: Edition, data: Any) -> str:
    style = "\n".join(map(_text, edition.styles))
    script = "\n".join(['"use strict";', *map(_text, edition.scripts), "startPage();"])
    policy = (
        f"default-src 'none'; script-src '{_hash(script)}'; style-src '{_hash(style)}'; "
        f"connect-src {edition.connects_to}; img-src data:; base-uri 'none'; form-action 'none'"
    )
    return Template(_text("report/assets/page.html")).substitute(
        policy=policy,
        style=style,
        script=script,
        footer=edition.footer,
        data=as_json(data).replace("<", "\\u003c"),  # so that no name can end the element
    )


def as_json(data: Any) -> str:
    return json.dumps(_tidy(data), separators=(",", ":"), allow_nan=False)


def _tidy(value: Any) -> Any:
    """Fewer digits, and null for "no limit", which JSON has no number for."""
    if isinstance(value, float):
        return round(value, 4) if isfinite(value) else None
    if isinstance(value, list | tuple):
        return [item if type(item) is int else _tidy(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    return value


def _text(path: str) -> str:
    return files("ghhc_dist").joinpath(path).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    """What the page's Content-Security-Policy knows its own script and style by."""
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
