"""`ghhc replan`."""

from __future__ import annotations

from collections import Counter
from math import floor
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, say, say_json
from ghhc_dist.replanning import defaults
from instances.diagnosis.wording import Reason, counted, moment_text
from instances.model.baseline import Moment
from instances.model.records import DAYS

if TYPE_CHECKING:
    from ghhc_dist import Result
    from ghhc_dist.runs.replan_record import Record
    from ghhc_dist.runs.schemas import Row

_AS_IN_SOLVE = "output generations seed no_continuity islands cpus backend address overwrite"


def _price(name: str, default: float, what: str) -> Any:
    text = f"Price of {what}.  [default: {default:g} km, or what they cost]"
    return click.option(f"--{name}-price", metavar="COST", type=float, help=text)


@click.command(
    "replan",
    short_help="Cover an absence, or adapt a run to a changed instance.",
    params=solve.shared_options(_AS_IN_SOLVE),
)
@click.argument("run", metavar="OLD_RUN", type=click.Path(path_type=Path))
@click.argument("source", metavar="[NEW_INSTANCE]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--from",
    "moment",
    metavar='"DAY HH:MM"',
    help="Keep what has started by then. Without it, plan next week.",
)
@click.option(
    "--absent",
    metavar="WHO",
    multiple=True,
    help="A caregiver or patient who is away from then on, by id or name. May be repeated.",
)
@click.option("--until", metavar="DAY", help="The absence's last day.  [default: the week's end]")
@click.option(
    "--notice",
    metavar="MINUTES",
    type=float,
    help="Before anyone sets off on a changed drive.  "
    f"[default: {defaults.NOTICE:g} with --absent, else 0]",
)
@click.option(
    "--not-done",
    metavar="CARE",
    multiple=True,
    help='A care whose last visit was not made, or "DAY CARE". May be repeated.',
)
@click.option("--week", metavar="DATE", help="Its Monday.  [default: the run's, or the next]")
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
    help=f"Seconds of search.  [default: {defaults.TIME_LIMIT:g}; with --absent "
    f"{defaults.URGENT_TIME_LIMIT:g}, and without Ray]",
)
@json_option
def command(run: Path, source: Path | None, output: Path, as_json: bool, **flags: Any) -> None:
    """Adapt the plan in OLD_RUN with as few changes as possible, and write RUN.

    For a sick call, give --from and --absent. For a new patient or a cancelled care, edit the
    instance and give it as NEW_INSTANCE. It ends with whom to ring, and what to say.
    """
    search = {name: flags.pop(name) for name in [*_AS_IN_SOLVE.split()[1:-1], "time_limit"]}
    flags |= solve.typed_options(search)

    from ghhc_dist import load_run, replan
    from ghhc_dist.cli.display import progress_display
    from ghhc_dist.cli.summary import exit_status, say_instance
    from ghhc_dist.replanning.situation import instance_after

    earlier, instance = load_run(run), None
    if source:
        instance = instance_after(earlier, source, flags["week"], is_next=flags["moment"] is None)
        say_instance(instance)
    with progress_display((instance or earlier.instance).problem) as show:
        result = replan(earlier, instance, output=output, progress=show, **flags)
    if as_json:
        say_json({"run": str(output), **_document(result)})
    else:
        _say_result(result, output)
    if (status := exit_status(result)) != Exit.DONE:
        raise click.exceptions.Exit(status)


def _document(result: Result) -> dict[str, Any]:
    from ghhc_dist.runs.replan_record import record_of

    record = record_of(result)
    assert record is not None
    tables = ("front", "changes", "unserved", "messages", "caveats")
    return {
        "fingerprint": result.instance.fingerprint,
        "ended": result.ended,
        "recommended": result.recommended,
        **{name: getattr(result, name).to_pylist() for name in tables},
        "extra_faces": dict(record.extra_faces),
        "warnings": list(result.instance.warnings),
    }


def _say_result(result: Result, folder: Path) -> None:
    from ghhc_dist.runs.replan_record import record_of

    found = _document(result)
    (plan,), changes = found["front"], found["changes"]
    if result.ended == "interrupted":
        say("\nInterrupted: this is the best plan so far.")
    served = "" if found["unserved"] else " Every care is served."
    if served and any(row["kind"] == "assumed_made" for row in found["caveats"]):
        served = " Every care is served, if the calls below were made."
    km, co2 = plan["distance_km"], plan["co2_kg"]
    cost = f"a cost of {plan['cost']:,.2f}, " if result.instance.problem.has_prices else ""
    if cost and plan["penalties"]:
        cost = f"{plan['money']:,.2f} in money and {plan['penalties']:,.2f} in penalties, "
    say(f"\nThe whole week: {cost}{km:,.1f} km and {co2:,.1f} kg of CO2.{served}")
    _say_caveats(found["caveats"])
    kinds = Counter(change["change"].replace("_", " ") for change in changes)
    tally = ", ".join(f"{kind} {count}" for kind, count in kinds.most_common())
    _say_all(f"{counted(len(changes), 'change')} ({tally})", [row["message"] for row in changes])
    if not changes:
        say("No visit changes.")
    faces = [f"{patient} sees {count}" for patient, count in found["extra_faces"].items()]
    _say_all(f"More faces than usual: {counted(len(faces), 'patient')}", faces)
    _say_unserved(result, found["unserved"])
    say(f"\nWritten to {folder}: see changes.parquet, and messages.parquet for whom to ring.")
    _say_messages(found["messages"], record_of(result))


def _say_caveats(caveats: list[Row]) -> None:
    titles = {
        "assumed_made": "Assumed made. For one that was not, run this again with --not-done CARE",
        "released_pin": "Pins released",
    }
    for kind, title in titles.items():
        _say_all(title, [row["message"] for row in caveats if row["kind"] == kind])
    _say_all("Cautions", [row["message"] for row in caveats if row["kind"] not in titles])


def _say_unserved(result: Result, unserved: list[Row]) -> None:
    from ghhc_dist.cli.summary import unserved_lines
    from instances.diagnosis.causes import unserved_by_cause

    missed = [row for row in unserved if row["reason"] == Reason.MISSED]
    ahead = [row for row in unserved if row["reason"] != Reason.MISSED]
    lines = []
    for cause in unserved_by_cause(result.instance.problem, ahead):
        lines += [cause.line, *(f"  {line}" for line in unserved_lines(cause.rows))]
    _say_all(f"Not served: {counted(len(ahead), 'care-day')}", lines)
    _say_all(f"Too late to serve: {counted(len(missed), 'care-day')}", unserved_lines(missed))


def _say_messages(messages: list[Row], record: Record | None) -> None:
    if messages:
        say("\nWhom to ring, most urgent first", bold=True)
    for number, row in enumerate(messages, 1):
        who = ", ".join(filter(None, [row["name"], row["role"], row["phone"]]))
        day, minute = DAYS.index(row["day"]), max(0.0, row["due"])
        is_overdue = record and record.moment and minute <= record.moment.on(day).minute
        when = "now" if is_overdue else f"before {moment_text(Moment(day, floor(minute)))}"
        say(f"\n{number}. {who}: {when}{' (ask first)' * row['ask_first']}", bold=True)
        for line in row["message"].split("\n"):
            say(f"   {line}")


def _say_all(title: str, lines: list[str]) -> None:
    """A titled list, with nothing cut off: each line may be a call that is not made."""
    if lines:
        say(f"\n{title}", bold=True)
    for line in lines:
        say(f"  {line}")
