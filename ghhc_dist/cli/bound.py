"""`ghhc bound`."""

from __future__ import annotations

from dataclasses import asdict
from math import floor, inf

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, say, say_json
from ghhc_dist.research import BOUND_SECONDS


@click.command(
    "bound",
    short_help="Prove a cost that no plan can beat.",
    params=solve.shared_options("no_continuity rounding week"),
)
@click.argument("source", metavar="INSTANCE", type=click.Path())
@click.option(
    "--time-limit",
    metavar="S",
    default=BOUND_SECONDS,
    show_default=True,
    help="Seconds after which the bound is not raised further.",
)
@json_option
def command(
    source: str,
    time_limit: float,
    no_continuity: bool,
    rounding: str | None,
    week: str | None,
    as_json: bool,
) -> None:
    """Give a cost that no plan of INSTANCE can beat, if it serves all required care."""
    from ghhc_dist import bound
    from ghhc_dist.cli.summary import read_aloud

    instance = read_aloud(source, rounding, week)
    found = bound(instance, time_limit=time_limit, continuity=not no_continuity)
    if as_json:
        say_json(asdict(found) | {"fingerprint": instance.fingerprint})
    elif found.lower_bound == inf:
        say("No plan serves all required care: it does not fit the shifts.", bold=True)
    else:
        say(f"Lower bound: {floor(100 * found.lower_bound) / 100:,.2f}", bold=True)
        say("No plan that serves all required care costs less. The best may cost a good deal more.")
        if found.care_wages:
            say(f"The care alone, at the lowest wage, costs {found.care_wages:,.2f}.")
    if found.lower_bound == inf:
        raise click.exceptions.Exit(Exit.UNSERVED)
