"""`ghhc study`."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.printing import json_option, say, say_json
from ghhc_dist.research.studies.designs import DESIGNS
from ghhc_dist.solving.options import PRESETS, Options


def _sizes(_: click.Context, __: click.Parameter, text: str) -> list[int]:
    sizes: list[int] = []
    for part in text.split(","):
        span = re.fullmatch(r"(\d{1,3})(?:-(\d{1,3}))?", part.strip())
        if not span or int(span[1]) > int(span[2] or span[1]):
            raise click.BadParameter(f"{text!r} is not a list such as 1-4,7,14")
        sizes += range(int(span[1]), int(span[2] or span[1]) + 1)
    return sizes


@click.command(
    "study", short_help="Redo an experiment of the paper.", context_settings={"show_default": True}
)
@click.argument("name", type=click.Choice(list(DESIGNS)))
@click.option(
    "-o",
    "--output",
    metavar="FOLDER",
    required=True,
    type=click.Path(path_type=Path),
    help="Folder to write. Studies may share one, and then share runs.",
)
@click.option(
    "--sizes", metavar="LIST", default="1-14", callback=_sizes, help="The paper's instance sizes."
)
@click.option("--seeds", metavar="N", default=5, help="Runs of each kind.")
@click.option("--generations", metavar="N", default=120, help="Of each run.")
@click.option(
    "--population", metavar="N", type=int, help="[default: the preset's; the paper's is 100]"
)
@click.option("--variants", metavar="LIST", help="[default: plain for grid and windows, else all]")
@click.option("--preset", type=click.Choice(PRESETS), help="[default: paper; default for fairness]")
@click.option(
    "--balance-time-limit",
    metavar="S",
    default=Options.balance_time_limit,
    help="Seconds of stage 2 in each run of continuity and fairness.",
)
@json_option
def command(name: str, output: Path, as_json: bool, **flags: Any) -> None:
    """Run a study, and write its runs as Parquet, its means as Markdown, and a figure.

    With the defaults, which are the paper's, a study takes hours of CPU, one run to a core.
    Finished runs are kept in FOLDER, so the same command goes on from where it was stopped.
    """
    from ghhc_dist import study

    runs = study(name, output, progress=partial(say, err=True), **flags)
    files = {kind: output / f"{name}.{kind}" for kind in ("parquet", "md", "png")}
    if as_json:
        say_json({"files": list(map(str, files.values())), "runs": runs.to_pylist()})
    else:
        say(files["md"].read_text("utf-8"))
        say(f"Wrote {', '.join(map(str, files.values()))}")


command.params[-1:-1] = solve.shared_options("cpus backend address")
