"""`ghhc balance`."""

from __future__ import annotations

from pathlib import Path

import click

from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, say, say_json, say_table
from ghhc_dist.solving.options import DEFAULT_TIME_LIMIT


@click.command("balance", short_help="Run stage 2 on one of the paper's .data files.")
@click.argument("source", metavar="FILE.data", type=click.Path(path_type=Path))
@click.option("--no-continuity", is_flag=True, help="Let a category have any number of caregivers.")
@click.option(
    "--time-limit", metavar="S", default=DEFAULT_TIME_LIMIT, show_default=True, help="Seconds."
)
@json_option
def command(source: Path, no_continuity: bool, time_limit: float, as_json: bool) -> None:
    """Give the packages in FILE.data to caregivers, raising the lowest workload."""
    from ghhc_dist import balance

    answer = balance(source, continuity=not no_continuity, time_limit=time_limit)
    if as_json:
        say_json(answer._asdict() | {"assignments": [one._asdict() for one in answer.assignments]})
    if answer.min_workload is None:
        cause = "exists" if answer.status == "infeasible" else "was found in time"
        say(f"Error: no assignment that keeps the rules {cause}.", err=True)
        raise click.exceptions.Exit(Exit.FAILED)
    if as_json:
        return
    proof = "proven best" if answer.status == "optimal" else f"gap {answer.gap or 0:.1%}"
    say(f"Lowest mean workload a day: {answer.min_workload:g} ({proof})", bold=True)
    say("\nThe package of each caregiver, by day:")
    days = sorted({one.day for one in answer.assignments})
    taken = {(one.caregiver, one.day): str(one.package) for one in answer.assignments}
    say_table(
        ["caregiver", *(f"day {day}" for day in days), "workload", ""],
        [
            [str(person), *(taken.get((person, day), "-") for day in days), f"{workload:.2f}", ""]
            for person, workload in enumerate(answer.workloads, 1)
        ],
    )
