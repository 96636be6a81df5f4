"""`ghhc rerun`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.printing import json_option, say


@click.command(
    "rerun",
    short_help="Make a run's plans again, from its own record.",
    params=solve.shared_options("output cpus backend address overwrite"),
)
@click.argument("run", metavar="RUN", type=click.Path(path_type=Path))
@json_option
def command(run: Path, output: str, overwrite: bool, as_json: bool, **flags: Any) -> None:
    """Search again as RUN did, even if it had a time limit, and write the same plans.

    Any backend and any number of cores will do. On another release of ghhc, or another type of
    processor, the plans may differ, and it says so.
    """
    given = solve.typed_options(flags)

    from ghhc_dist import load_run, rerun
    from ghhc_dist.cli.display import progress_display
    from ghhc_dist.cli.summary import exit_status, say_summary
    from ghhc_dist.research.rerunning import has_same_plans

    earlier = load_run(run)
    with progress_display(earlier.instance.problem) as show:
        result = rerun(earlier, output=output, overwrite=overwrite, progress=show, **given)
    same = has_same_plans(result, earlier)
    say_summary(result, Path(output), as_json, {"same_plans": same})
    if same and not as_json:
        say(f"The plans are the same as those of {run}.")
    raise click.exceptions.Exit(exit_status(result))
