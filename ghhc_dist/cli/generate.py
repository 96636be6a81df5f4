"""`ghhc generate`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli.printing import json_option, say, say_json


def _fleet(_: click.Context, __: click.Parameter, text: str | None) -> dict[str, float] | None:
    if text is None:
        return None
    try:
        pairs = (part.partition("=") for part in text.split(","))
        return {name.strip().lower(): float(weight or 1) for name, _, weight in pairs}
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a list such as diesel=3,electric=1") from None


def _number(flag: str, metavar: str, meaning: str, default: object = None) -> Any:
    """A flag left out is None, so that the generator's own default holds."""
    suffix = "" if default is None else f"  [default: {default}]"
    kind = int if metavar == "N" else float
    return click.option(flag, metavar=metavar, type=kind, help=meaning + suffix)


@click.command("generate", short_help="Make a synthetic week.")
@click.option(
    "-o",
    "--output",
    metavar="FOLDER",
    required=True,
    type=click.Path(path_type=Path),
    help="New folder of CSV files, or a name that ends in .xlsx.",
)
@click.option(
    "--rota",
    metavar="FILE.csv",
    type=click.Path(path_type=Path),
    help="Also write a plan of fixed rounds that serves everything.",
)
@_number("--clients", "N", "A seven-day agency with shifts and wages, of up to 9,000.")
@_number("--cyclists", "SHARE", "Of an agency's caregivers, where clients live close.", 0.2)
@click.option(
    "--pay-rules",
    is_flag=True,
    default=None,
    help="An agency's commute and long waits are unpaid, and it has a least shift and rates.",
)
@_number("--paper", "N", "One of the paper's sizes, from 1 (20 patients) to 14 (200).")
@_number("--patients", "N", "A week like the paper's, of up to 20,000.")
@_number("--cares", "N", "One to three a patient.", "2.1 a patient")
@_number("--caregivers", "N", "They form teams of two.", "2 for each 35 cares")
@_number("--depots", "N", "Each lies amid its patients.", "1 for each 24 caregivers")
@_number("--days", "N", "From Monday.", 5)
@_number("--frequency", "SHARE", "Of those days, on which a patient is visited.", 1)
@_number("--clustering", "SHARE", "Of patients, who live in villages.", "0; agencies 0.7")
@_number("--window", "MINUTES", "From a care's earliest start to its latest.", 120)
@_number("--synchronised", "SHARE", "Of cares, which need two caregivers.", "0.5; of clients 0.08")
@click.option(
    "--fleet",
    metavar="MIX",
    callback=_fleet,
    help="Such as diesel=2,petrol=1,electric=1.  [default: diesel; agencies 1:3:2]",
)
@click.option("--teams/--no-teams", default=None, help="Whether a patient stays with one team.")
@click.option("--shared-vehicles/--own-vehicles", default=None, help="[default: shared]")
@_number("--learning-rate", "SHARE", "By which cares are shorter from day 3.", 0.2)
@_number("--fair-share", "SHARE", "The setting of that name.", 0)
@click.option("--seed", metavar="N", default=0, show_default=None, help="Random seed.")
@json_option
def command(output: Path, rota: Path | None, as_json: bool, **flags: Any) -> None:
    """Make a week in which every care can be served. Give --clients, --patients or --paper.

    An agency of --clients has morning, lunch, tea and bed calls on seven days. It takes --cyclists,
    --pay-rules, --clustering, --synchronised and --fleet, and gets the caregivers that its rota
    needs.
    """
    from ghhc_dist import generate
    from ghhc_dist.cli.summary import say_counts

    instance = generate(output=output, rota=rota, **flags)
    if as_json:
        paths = {"path": str(output), "rota": rota and str(rota)}
        say_json(paths | {"fingerprint": instance.fingerprint, "counts": instance.counts})
    else:
        say_counts(instance)
        say(f"Written to {output}" + (f", and its rota to {rota}" if rota else ""))
