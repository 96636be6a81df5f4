"""`ghhc exact`."""

from __future__ import annotations

from pathlib import Path

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, say, say_json
from ghhc_dist.solving.options import DEFAULT_TIME_LIMIT


@click.command(
    "exact",
    short_help="Prove the front of a small instance.",
    params=solve.shared_options("no_continuity balance_time_limit overwrite rounding week"),
)
@click.argument("source", metavar="INSTANCE", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    metavar="RUN",
    type=click.Path(path_type=Path),
    help="Folder to write.",
)
@click.option(
    "--mps",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Write the model for another solver. Without -o, nothing is solved.",
)
@click.option(
    "--time-limit",
    metavar="S",
    default=DEFAULT_TIME_LIMIT,
    show_default=True,
    help="Seconds for the whole front.",
)
@json_option
def command(
    source: Path,
    output: Path | None,
    mps: Path | None,
    time_limit: float,
    no_continuity: bool,
    balance_time_limit: float,
    overwrite: bool,
    rounding: str | None,
    week: str | None,
    as_json: bool,
) -> None:
    """Solve INSTANCE as a MILP, by the epsilon-constraint method, and write the plans to RUN.

    Proofs take seconds for half a dozen cares a day, and soon far longer.
    Ctrl-C ends the search and writes the plans so far.
    """
    from ghhc_dist import solve_exact, write_mps
    from ghhc_dist.cli.summary import exit_status, read_aloud, say_summary

    if output is None and mps is None:
        raise click.UsageError("Missing option '-o' / '--output', or '--mps'.")
    instance = read_aloud(str(source), rounding, week)
    if mps:
        write_mps(instance, mps, continuity=not no_continuity, overwrite=overwrite)
        say(f"Wrote the model to {mps}", err=as_json)
    if output is None:
        if as_json:
            say_json({"mps": str(mps), "fingerprint": instance.fingerprint})
        return
    result = solve_exact(
        instance,
        output=output,
        overwrite=overwrite,
        time_limit=time_limit,
        continuity=not no_continuity,
        balance_time_limit=balance_time_limit,
    )
    say_summary(result, output, as_json)
    if not as_json:
        say(_verdict(result.ended, result.front["optimality_gap"].to_pylist()), bold=True)
    if (status := exit_status(result)) != Exit.DONE:
        raise click.exceptions.Exit(status)


def _verdict(ended: str, gaps: list[float | None]) -> str:
    if ended == "proven":
        return "Proven: this is the whole front."
    known = [gap for gap in gaps if gap is not None]
    if len(known) < len(gaps):
        return "Not proven: a plan that serves more may exist, so no gap can be stated."
    return (
        f"Not proven: the front may lack plans. Of those found, {known.count(0)} of {len(known)} "
        f"are proven, and the largest gap is {max(known):.1%}."
    )
