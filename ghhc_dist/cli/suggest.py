"""`ghhc suggest`."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import LISTED, json_option, say, say_json, week_option
from ghhc_dist.suggesting import defaults
from instances.diagnosis.wording import counted, time_of_day

if TYPE_CHECKING:
    from ghhc_dist import Suggestions

_TABLES = ("options", "pins", "moves", "unserved")
Rows = list[dict[str, Any]]

_AWKWARD = {
    "days_off_worked": "calls someone in on a day off",
    "one_call_shifts": "makes a shift of one call",
}


@click.command("suggest", short_help="Offer times for the cares that a plan lacks.")
@click.argument("run", type=click.Path(path_type=Path))
@click.argument("source", metavar="NEW_INSTANCE", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "moment",
    metavar='"DAY HH:MM"',
    help="Offer only what can be done from then. Without it, the whole week is open.",
)
@click.option(
    "--solution", metavar="ID", type=int, help="The plan in use.  [default: the recommended one]"
)
@click.option(
    "--options", metavar="N", default=defaults.OPTIONS, show_default=True, help="For each patient."
)
@click.option(
    "--patient", "patients", metavar="ID", multiple=True, help="Only this one. May be repeated."
)
@week_option
@json_option
def command(run: Path, source: Path, week: str | None, as_json: bool, **flags: Any) -> None:
    """Offer days, times and caregivers for each care of NEW_INSTANCE that the plan in RUN lacks.

    Nothing is written. To take an option, paste its rows into the instance's pins, and replan.
    """
    from ghhc_dist import load_run, suggest
    from ghhc_dist.replanning.situation import instance_after

    earlier = load_run(run)
    instance = instance_after(earlier, source, week, is_next=flags["moment"] is None)
    for warning in instance.warnings:
        say(f"Warning: {warning}", err=True)
    found = suggest(earlier, instance, week=week, **flags)
    tables = {name: getattr(found, name).to_pylist() for name in _TABLES}
    if as_json:
        warnings = list(instance.warnings)
        say_json({"run": str(run), "cost_unit": found.cost_unit, **tables, "warnings": warnings})
    else:
        names = {patient.id: patient.name for patient in instance.problem.patients}
        _say_answer(found, tables, names, flags["moment"])
    optional = {care.id for care in instance.problem.cares if care.unserved_cost is not None}
    if any(r["reason"] != "missed" and r["care_id"] not in optional for r in tables["unserved"]):
        raise click.exceptions.Exit(Exit.UNSERVED)


def _say_answer(
    found: Suggestions, tables: dict[str, Rows], names: dict[str, str], moment: str | None
) -> None:
    offers: dict[tuple[str, int | None], dict[str, Rows]] = defaultdict(lambda: defaultdict(list))
    for name, rows in tables.items():
        for row in rows:
            offers[row["patient_id"], row["option"]][name].append(row)
    if not offers:
        say("The plan lacks nothing that is asked about. Add the new cares to the instance first.")
    for (patient, number), own in offers.items():
        who = f"{patient} ({names[patient]})" if names.get(patient) else patient
        if number is None:
            say(f"\n{who}: no option", bold=True)
        else:
            _say_option(f"{who}, option {number}", own, found.cost_unit)
        _say_left_out(own["unserved"])
        if number is not None:
            say("  To take it, add to pins.csv:")
            say(found.pins_csv(patient, number).rstrip("\n"))
    if tables["options"]:
        flag = f' --from "{moment}"' if moment else ""
        say(f"\nTake one option whole, with the header only once, then run ghhc replan{flag}.")
    if len({row["patient_id"] for row in tables["options"]}) > 1:
        say("Different patients' options may want the same room: after taking one, ask again.")


def _say_option(title: str, own: dict[str, Rows], unit: str) -> None:

    def amount(cost: float) -> str:
        return f"{cost:+,.1f} km" if unit == "km" else f"{cost:+,.2f}"

    moves, cost = own["moves"], sum(row["added_cost"] for row in own["options"])
    others = f"moves {counted(len(moves), 'other visit')}" if moves else "nobody else moves"
    short = sum(row["reason"] != "missed" for row in own["unserved"])
    others += f"; leaves out {counted(short, 'care-day')}" if short else ""
    say(f"\n{title}: cost {amount(cost)}, {others}", bold=True)
    for row in sorted(own["options"], key=lambda row: row["time"]):
        first, _, last = row["time"].partition("-")
        time = f"starting between {first} and {last}" if last else f"at {first}"
        when = f"{row['days'].replace(';', ', ')} {time}"
        who = row["caregivers"].replace(";", ", ")
        say(f"  {row['care_id']}: {when}, by {who} ({amount(row['added_cost'])})")
    for column, words in _AWKWARD.items():
        listed = (entry for row in own["options"] for entry in row[column].split(";") if entry)
        if entries := ", ".join(dict.fromkeys(listed)):
            say(f"  {words}: {entries}")
    for move in moves[:LISTED]:
        then, now = time_of_day(move["old_start"]), time_of_day(move["new_start"])
        times = f"{then} by some seconds" if then == now else f"{then} to {now}"
        say(f"  moves {move['day']} {move['moved_care_id']} ({move['caregiver_id']}) from {times}")
    if len(moves) > LISTED:
        say(f"  and {len(moves) - LISTED} more moves; see --json")


def _say_left_out(rows: Rows) -> None:
    days = defaultdict(list)
    for row in rows:
        days[row["care_id"], row["detail"]].append(row["day"])
    for (care, detail), own in days.items():
        say(f"  {care}, not on {', '.join(own)}: {detail}")
