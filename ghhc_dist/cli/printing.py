"""Printing in which users' text stays text: never markup, never a terminal command."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from math import isfinite
from typing import Any

import click

LISTED = 10
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
week_option = click.option(
    "--week",
    metavar="DATE",
    help="The Monday of the week that is meant, such as 2027-03-01: absences and dates then hold.",
)
job_option = click.option(
    "--job", metavar="JOB", help="Where RUN is a batch: the job, or enough of its name."
)
rounding_option = click.option(
    "--rounding",
    type=click.Choice(["whole", "tenths", "none"]),
    help="Of a VRPLIB file's distances.  [default: tenths with time windows, else whole]",
)


def say(text: str = "", *, err: bool = False, bold: bool = False) -> None:
    text = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    click.echo(click.style(text, bold=True) if bold else text, err=err)


def say_list(title: str, lines: Sequence[str], rest: str) -> None:
    """A titled list, cut short; `rest` says where all of it is. Nothing if it is empty."""
    if not lines:
        return
    say(f"\n{title}", bold=True)
    for line in lines[:LISTED]:
        say(f"  {line}")
    if len(lines) > LISTED:
        say(f"  and {len(lines) - LISTED} more; see {rest}")


def say_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Columns of figures. The last column holds remarks."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        cells = [cell.rjust(width) for cell, width in zip(row[:-1], widths, strict=False)]
        say("  ".join(["", *cells, row[-1]]).rstrip(), bold=row is header)


def say_json(document: dict[str, Any]) -> None:
    click.echo(json.dumps(_finite(document), indent=2, default=str))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value
