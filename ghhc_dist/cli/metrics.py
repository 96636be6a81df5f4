"""`ghhc metrics`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli.printing import json_option, say, say_json, say_table

_COLUMNS = {
    "plans": ("plans", ","),
    "unserved": ("unserved", ","),
    "best_cost": ("cost", ",.1f"),
    "best_co2_kg": ("CO2 kg", ",.1f"),
    "hypervolume": ("hypervolume", ".3f"),
    "igd": ("IGD", ".3f"),
    "spacing": ("spacing", ".3f"),
    "diversity": ("diversity", ".3f"),
}


def _reference(_: click.Context, __: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text!r} is not two numbers, such as 9000,400") from None


@click.command("metrics", short_help="Compare the fronts of several runs.")
@click.argument("runs", metavar="RUN...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--job", "jobs", metavar="JOB", multiple=True, help="Of a batch; repeat it.  [default: all]"
)
@click.option(
    "--columns", metavar="A,B", help="Two columns of front.  [default: the runs' objectives]"
)
@click.option(
    "--reference",
    metavar="A,B",
    callback=_reference,
    help="A point that fixes the scale, so that hypervolumes compare between calls.",
)
@click.option("--mixed", is_flag=True, help="Allow runs of different instances or settings.")
@json_option
def command(runs: tuple[Path, ...], as_json: bool, **flags: Any) -> None:
    """Give hypervolume, IGD, spacing and diversity for runs or a batch's jobs, on one scale."""
    from ghhc_dist import metrics

    rows = metrics(*runs, **flags).to_pylist()
    if as_json:
        say_json({"runs": rows})
        return
    say_table(
        [*(title for title, _ in _COLUMNS.values()), "run"],
        [
            ["-" if row[c] is None else format(row[c], form) for c, (_, form) in _COLUMNS.items()]
            + [row["run"]]
            for row in rows
        ],
    )
    say("\nHigher is better for hypervolume and diversity, and lower for IGD and spacing.")
    if any(row["hypervolume"] is None for row in rows):
        say("A run that leaves more unserved than another is not measured.")
