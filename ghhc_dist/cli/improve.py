"""`ghhc improve`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.printing import json_option

_SHARED = (
    "output time_limit generations seed preset no_continuity islands variants cpus backend address "
    "rounding week overwrite resume"
)


@click.command(
    "improve",
    short_help="Find the few changes to your rota that save most.",
    params=solve.shared_options(_SHARED),
)
@click.argument("source", metavar="INSTANCE", type=click.Path())
@click.argument("plan", metavar="PLAN", type=click.Path(path_type=Path))
@click.option(
    "--max-changes",
    metavar="N",
    type=int,
    help="The most cares that change.  [default: a tenth of them, and at least 10]",
)
@click.option(
    "--keep-hours",
    metavar="SHARE",
    type=float,
    help="Of their minutes of care, what each caregiver keeps.  [default: the setting, or 0.85]",
)
@click.option(
    "--keep-days-off",
    metavar="[yes|no]",
    type=bool,
    is_flag=False,
    flag_value=True,
    default=None,
    help="Whether free days stay free.  [default: the setting, or yes]",
)
@click.option("--no-keep-days-off", is_flag=True, help="The same as --keep-days-off no.")
@click.option(
    "--max-new-faces",
    metavar="N",
    type=int,
    help="The most strangers for each patient.  [default: the setting, or 1]",
)
@click.option("--solution", metavar="N", type=int, help="Which plan, if PLAN holds several.")
@json_option
def command(
    source: str,
    plan: Path,
    output: str,
    solution: int | None,
    rounding: str | None,
    week: str | None,
    overwrite: bool,
    resume: bool,
    no_keep_days_off: bool,
    as_json: bool,
    **flags: Any,
) -> None:
    """Find a cheaper week than PLAN that changes few cares, and write it to RUN in steps.

    PLAN is your rota, as ghhc adopt reads it, or a run. What it breaks or lacks is mended first.
    Each step keeps every rule and saves money, and ghhc adopt --steps takes those that you choose.
    Ctrl-C ends the search and writes the best plans so far.
    """
    given = solve.typed_options(flags)
    if no_keep_days_off:
        given["keep_days_off"] = False

    from ghhc_dist import improve
    from ghhc_dist.cli.display import progress_display
    from ghhc_dist.cli.summary import read_aloud

    instance = read_aloud(source, rounding, week, plan)
    with progress_display(instance.problem) as show:
        result = improve(
            instance,
            plan,
            output=output,
            overwrite=overwrite,
            resume=resume,
            solution=solution,
            progress=show,
            **given,
        )
    solve.finish(result, output, as_json)
