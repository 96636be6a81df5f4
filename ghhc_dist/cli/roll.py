"""`ghhc roll`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, say, say_json, say_table

if TYPE_CHECKING:
    from ghhc_dist import Result, Rolled

_STATUS = {
    "new": "written",
    "redone": "written again",
    "unchanged": "unchanged",
    "kept": "kept, as it was replanned or edited",
    "empty": "no care is due",
}


@click.command(
    "roll",
    short_help="Turn a master rota into real weeks, with their dates and absences.",
    params=solve.shared_options("generations seed no_continuity islands cpus address"),
)
@click.argument("source", metavar="INSTANCE", type=click.Path())
@click.argument("master", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    metavar="FOLDER",
    required=True,
    type=click.Path(path_type=Path),
    help="Where to write a run for each week.",
)
@click.option("--week", metavar="DATE", required=True, help="The first Monday, as 2027-03-01.")
@click.option("--weeks", metavar="N", default=1, show_default=True, help="How many.")
@click.option(
    "--after",
    metavar="RUN",
    type=click.Path(path_type=Path),
    help="The week before the first.  [default: that week in FOLDER, if it is there]",
)
@click.option("--solution", metavar="N", type=int, help="Which plan, if MASTER holds several.")
@click.option(
    "--time-limit",
    metavar="S",
    type=float,
    help="Seconds of search for each week.  [default: by how much needs a place]",
)
@click.option(
    "--backend",
    type=click.Choice(solve.BACKENDS),
    help="[default: inline, unless --cpus or --address is given]",
)
@click.option(
    "--overwrite",
    is_flag=True,
    help="Plan again even the weeks whose input is the same. Replanned and edited ones stay.",
)
@json_option
def command(
    source: str,
    master: Path,
    output: Path,
    week: str,
    weeks: int,
    after: Path | None,
    solution: int | None,
    overwrite: bool,
    as_json: bool,
    **flags: Any,
) -> None:
    """Write a run for each week: MASTER, changed only where the dates in INSTANCE force it.

    MASTER is a rota, an export or a run. Run it again after an edit, or after a kill: only the
    weeks that differ are planned again, and never one that was replanned or edited.
    """
    given = solve.typed_options(flags)

    from ghhc_dist import roll

    def show(row: dict[str, Any]) -> None:
        say(f"{row['week']}: {_STATUS[row['status']]}", err=True)

    asked: dict[str, Any] = {"week": week, "weeks": weeks, "after": after, "solution": solution}
    rolled = roll(source, master, output, overwrite=overwrite, progress=show, **asked, **given)
    for warning in rolled.warnings:
        say(f"Warning: {warning}", err=True)
    rows = rolled.summary.to_pylist()
    if as_json:
        rows = [row | _about(rolled, row, output) for row in rows]
        say_json({"folder": str(output), "weeks": rows, "warnings": list(rolled.warnings)})
    else:
        _say_weeks(rolled, output)
    if any(row["unserved"] != row["unserved_optional"] for row in rows):
        raise click.exceptions.Exit(Exit.UNSERVED)


def _about(rolled: Rolled, row: dict[str, Any], output: Path) -> dict[str, Any]:
    result = rolled.weeks.get(row["week"])
    return {
        "week": str(row["week"]),
        "run": result and str(output / str(row["week"])),
        "unserved_cares": result and _unserved(result),
    }


def _unserved(result: Result) -> list[dict[str, Any]]:
    from ghhc_dist.runs.plans import rows_of

    return rows_of(result.unserved, result.recommended)


def _say_weeks(rolled: Rolled, output: Path) -> None:
    from ghhc_dist.cli.summary import say_unserved
    from ghhc_dist.runs.costs import cost_unit
    from ghhc_dist.runs.plans import problem_of
    from instances.diagnosis.causes import unserved_by_cause

    is_km = any(cost_unit(result.instance.problem) == "km" for result in rolled.weeks.values())
    say()
    header = ["week", "km" if is_km else "money", "unserved", "changes", "why"]
    say_table(header, list(map(_line, rolled.summary.to_pylist())))
    for monday, result in rolled.weeks.items():
        if rows := _unserved(result):
            say(f"\nIn the week of {monday}", bold=True)
            say_unserved(unserved_by_cause(problem_of(result), rows))
    say(f"\nEach week is a run in {output}, with its report. ghhc export takes the whole folder.")


def _line(row: dict[str, Any]) -> list[str]:
    if row["status"] == "empty":
        return [str(row["week"]), "", "", "", _STATUS["empty"]]
    remarks = [_STATUS["kept"] if row["status"] == "kept" else "", row["why"]]
    figures = f"{row['money']:,.2f}", str(row["unserved"]), str(row["changes"])
    return [str(row["week"]), *figures, "; ".join(filter(None, remarks)) or "the master"]
