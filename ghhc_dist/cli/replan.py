"""`ghhc replan`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, say, say_json, say_list
from ghhc_dist.replanning import defaults
from instances.diagnosis.wording import Reason, counted

if TYPE_CHECKING:
    from ghhc_dist import Result

_AS_IN_SOLVE = "output generations seed no_continuity islands cpus backend address overwrite"


def _price(name: str, default: float, what: str) -> Any:
    text = f"Price of {what}.  [default: {default:g} km, or what they cost]"
    return click.option(f"--{name}-price", metavar="COST", type=float, help=text)


@click.command(
    "replan",
    short_help="Adapt a run to a changed instance.",
    params=solve.shared_options(_AS_IN_SOLVE),
)
@click.argument("run", metavar="OLD_RUN", type=click.Path(path_type=Path))
@click.argument("source", metavar="NEW_INSTANCE", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "moment",
    metavar='"DAY HH:MM"',
    help="Keep what has started by then. Without it, plan next week.",
)
@click.option(
    "--solution", metavar="ID", type=int, help="The plan in use.  [default: the recommended one]"
)
@click.option(
    "--allow-extra-face",
    is_flag=True,
    help="Let a patient see one caregiver more than continuity allows.",
)
@_price("time", defaults.TIME_PRICE, "a visit at another time")
@_price("caregiver", defaults.CAREGIVER_PRICE, "a visit by another caregiver")
@_price("stranger", defaults.STRANGER_PRICE, "a visit by someone new to the patient")
@_price("extra-face", defaults.EXTRA_FACE_PRICE, "an extra face, where allowed")
@click.option(
    "--time-limit",
    metavar="S",
    type=float,
    help=f"Seconds of search.  [default: {defaults.TIME_LIMIT:g}]",
)
@json_option
def command(
    run: Path, source: Path, output: Path, no_continuity: bool, as_json: bool, **flags: Any
) -> None:
    """Adapt the plan in OLD_RUN to NEW_INSTANCE with as few changes as possible, and write RUN.

    For a sick caregiver, a new patient or a cancelled care, edit the instance and give --from.
    RUN/changes.parquet says what to tell whom.
    """
    from ghhc_dist import replan
    from ghhc_dist.cli.display import progress_display
    from ghhc_dist.cli.summary import exit_status, read_aloud

    instance = read_aloud(str(source), None)
    with progress_display(instance.problem) as show:
        result = replan(
            run, instance, output=output, progress=show, continuity=not no_continuity, **flags
        )
    _say_result(result, output, as_json)
    if (status := exit_status(result)) != Exit.DONE:
        raise click.exceptions.Exit(status)


def _say_result(result: Result, folder: Path, as_json: bool) -> None:
    from ghhc_dist.cli.summary import say_unserved, unserved_lines
    from ghhc_dist.runs.replan_record import record_of
    from instances.diagnosis.causes import unserved_by_cause

    record = record_of(result)
    assert record is not None and result.changes is not None
    front, changes = result.front.to_pylist(), result.changes.to_pylist()
    unserved = result.unserved.to_pylist()
    if as_json:
        say_json(
            {
                "run": str(folder),
                "fingerprint": result.instance.fingerprint,
                "ended": result.ended,
                "recommended": result.recommended,
                "front": front,
                "changes": changes,
                "extra_faces": dict(record.extra_faces),
                "unserved": unserved,
                "warnings": list(result.instance.warnings),
            }
        )
        return
    if result.ended == "interrupted":
        say("\nInterrupted: this is the best plan so far.")
    served = "" if unserved else " Every care is served."
    km, co2 = front[0]["distance_km"], front[0]["co2_kg"]
    cost = f"a cost of {front[0]['cost']:,.2f}, " if result.instance.problem.has_prices else ""
    say(f"\nThe whole week: {cost}{km:,.1f} km and {co2:,.1f} kg of CO2.{served}")
    kinds = Counter(change["change"].replace("_", " ") for change in changes)
    tally = ", ".join(f"{kind} {count}" for kind, count in kinds.most_common())
    messages = [change["message"] for change in changes]
    say_list(f"{counted(len(changes), 'change')} ({tally})", messages, "changes.parquet")
    if not changes:
        say("No visit changes.")
    faces = [f"{patient} sees {count}" for patient, count in record.extra_faces.items()]
    say_list(f"More faces than usual: {counted(len(faces), 'patient')}", faces, "--json")
    missed = [row for row in unserved if row["reason"] == Reason.MISSED]
    ahead = [row for row in unserved if row["reason"] != Reason.MISSED]
    say_unserved(unserved_by_cause(result.instance.problem, ahead))
    heading = f"Too late to serve: {counted(len(missed), 'care-day')}"
    say_list(heading, unserved_lines(missed), "unserved.parquet")
    say(f"\nWritten to {folder}: what to tell whom is in changes.parquet.")
