"""`ghhc solve`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from cluster import BACKENDS
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, rounding_option, say, week_option
from ghhc_dist.solving.options import ENDS, PRESETS, Options

if TYPE_CHECKING:
    from ghhc_dist.runs.result import Result


@click.command("solve", short_help="Plan the week and write a run.")
@click.argument("source", metavar="INSTANCE", type=click.Path())
@click.option(
    "-o",
    "--output",
    metavar="RUN",
    required=True,
    type=click.Path(),
    help="Folder or URI to write.",
)
@click.option(
    "--start-from",
    metavar="PLAN",
    type=click.Path(path_type=Path),
    help="A plan file or a run to improve. The summary sets the two side by side.",
)
@click.option("--start-solution", metavar="N", type=int, help="Which plan, if PLAN holds several.")
@click.option("--time-limit", metavar="S", type=float, help="Seconds of search.  [default: 60]")
@click.option(
    "--generations",
    metavar="N",
    type=int,
    help="Stop after N generations. Given alone, it lifts the time limit.",
)
@click.option("--seed", metavar="N", default=Options.seed, show_default=True, help="Random seed.")
@click.option(
    "--objectives",
    metavar="A,B",
    default=",".join(Options.objectives),
    show_default=True,
    help="The front's axes. A is cost or co2. B may also be faces, imbalance or changes.",
)
@click.option(
    "--objective",
    type=click.Choice(ENDS),
    default=Options.objective,
    show_default=True,
    help="Search the whole front, or one end of it.",
)
@click.option(
    "--preset",
    type=click.Choice(PRESETS),
    default=Options.preset,
    help="'paper' gives each island the paper's operators and settings, with no annealing, for 120 "
    "generations unless a limit is given.",
)
@click.option(
    "--no-continuity",
    is_flag=True,
    help="Drop the limit on caregivers for a patient, teams and learning.",
)
@click.option("--islands", metavar="N", type=int, help="[default: to fit variants and cores]")
@click.option(
    "--variants",
    metavar="LIST",
    default=",".join(map(str, Options.variants)),
    show_default=True,
    help="NSGA-II variants, which the islands take in turn.",
)
@click.option("--cpus", metavar="N", type=int, help="Cores to use.  [default: all]")
@click.option(
    "--balance-time-limit",
    metavar="S",
    default=Options.balance_time_limit,
    show_default=True,
    help="Seconds for balancing the workloads of all plans; 0 skips it.",
)
@click.option(
    "--backend",
    type=click.Choice(BACKENDS),
    default=Options.backend,
    show_default=True,
    help="'inline' runs in this process, without Ray.",
)
@click.option("--address", metavar="ADDRESS", help="Join a running Ray cluster.")
@rounding_option
@week_option
@click.option("--overwrite", is_flag=True, help="Replace the run in RUN.")
@click.option("--resume", is_flag=True, help="Go on with a run that was killed or interrupted.")
@json_option
def command(
    source: str,
    output: str,
    start_from: Path | None,
    start_solution: int | None,
    rounding: str | None,
    week: str | None,
    overwrite: bool,
    resume: bool,
    as_json: bool,
    **flags: Any,
) -> None:
    """Plan the week in INSTANCE, and write the plans that trade its two objectives to RUN.

    INSTANCE is a folder of tables, a workbook, an HHCRSP or UHHC .json file, or a VRPLIB file.
    Ctrl-C ends the search and writes the best plans so far.
    """
    given = typed_options(flags)

    from ghhc_dist import solve
    from ghhc_dist.cli.display import progress_display
    from ghhc_dist.cli.summary import read_aloud

    instance = read_aloud(source, rounding, week, start_from)
    with progress_display(instance.problem) as show:
        result = solve(
            instance,
            output=output,
            overwrite=overwrite,
            resume=resume,
            start_from=start_from,
            start_solution=start_solution,
            progress=show,
            **given,
        )
    finish(result, output, as_json)


def finish(result: Result, output: str, as_json: bool) -> None:
    from ghhc_dist.cli.summary import exit_status, say_summary
    from ghhc_dist.files.storage import is_uri, label_of

    say_summary(result, label_of(output) if is_uri(output) else Path(output), as_json)
    if result.ended == "interrupted":
        say("To go on from here, run the same command with --resume.", err=True)
    if (status := exit_status(result)) != Exit.DONE:
        raise click.exceptions.Exit(status)


def shared_options(names: str) -> list[click.Parameter]:
    """For other commands, in which they mean the same."""
    return [option for option in command.params if option.name in names.split()]


def typed_options(flags: dict[str, Any]) -> dict[str, Any]:
    """The options that are on the command line. Raises `OptionError` for a bad one."""
    source = click.get_current_context().get_parameter_source
    given = {name: v for name, v in flags.items() if source(name) != ParameterSource.DEFAULT}
    if given.pop("no_continuity", False):
        given["continuity"] = False
    Options(**given)
    return given
