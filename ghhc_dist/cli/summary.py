"""What a command says about an instance, and about a run that it has written."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import counted, say, say_json, say_list, say_table
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.runs.fairness import underused
from ghhc_dist.runs.folder import REPORT_FILE
from ghhc_dist.runs.plans import rows_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row

PLANS_SHOWN = 12


def exit_status(result: Result) -> Exit:
    if result.ended == "interrupted":
        return Exit.INTERRUPTED
    return Exit.UNSERVED if result.unserved.num_rows else Exit.DONE


def say_counts(instance: Instance, err: bool = False) -> None:
    counts = instance.counts
    parts = [counted(counts[f"{noun}s"], noun) for noun in ("patient", "caregiver", "care")]
    week = f"{counted(counts['visits'], 'visit')} over {counted(counts['days'], 'day')}"
    say(f"{', '.join(parts)}: {week}", err=err)


def unserved_lines(rows: Sequence[Row]) -> list[str]:
    """One line for each care and cause, with its days."""
    days = defaultdict(list)
    for row in rows:
        days[row["care_id"], row["detail"]].append(row["day"])
    return [f"{care} ({', '.join(when)}): {detail}" for (care, detail), when in days.items()]


def say_summary(result: Result, folder: Path | str, as_json: bool) -> None:
    front, chosen = result.front.to_pylist(), result.recommended
    unserved, short = rows_of(result.unserved, chosen), underused(result, chosen)
    if as_json:
        say_json(
            {
                "run": str(folder),
                "fingerprint": result.instance.fingerprint,
                "ended": result.ended,
                "recommended": chosen,
                "front": front,
                "unserved": unserved,
                "underused": [asdict(person) for person in short],
                "warnings": list(result.instance.warnings),
            }
        )
        return
    if result.ended == "interrupted":
        say("\nInterrupted: these are the best plans so far. Workloads may not be balanced.")
    _say_front(result, front)
    _say_recommended(front, chosen)
    _say_requested_end(result)
    title = f"Not served: {counted(len(unserved), 'care-day')}"
    say_list(title, unserved_lines(unserved), "unserved.parquet")
    idle = [f"{p.caregiver_id}: {p.cause}" for p in short if p.idle]
    say_list(f"No work at all: {counted(len(idle), 'caregiver')}", idle, "workloads.parquet")
    below = [f"{p.caregiver_id} ({p.utilisation:.0%}): {p.cause}" for p in short if not p.idle]
    title = f"Below the fair share: {counted(len(below), 'caregiver')}"
    say_list(title, below, "workloads.parquet")
    say(f"\nWritten to {folder}: the plans are in front.parquet, their visits in visits.parquet.")
    if isinstance(folder, Path) and (folder / REPORT_FILE).is_file():
        say(f"To see them, open {folder / REPORT_FILE} in a browser.")


def _say_front(result: Result, front: list[Row]) -> None:
    marks = {result.recommended: ["recommended"]}
    if len(front) > 1:
        marks.setdefault(result.cheapest, []).append("cheapest")
        marks.setdefault(result.greenest, []).append("greenest")
    spread = {round(i * (len(front) - 1) / (PLANS_SHOWN - 1)) for i in range(PLANS_SHOWN)}
    shown = [plan for i, plan in enumerate(front) if i in spread or plan["solution_id"] in marks]
    part = f" ({len(shown)} shown)" if len(shown) < len(front) else ""
    say(f"\n{counted(len(front), 'plan')} on the front of cost against CO2{part}", bold=True)
    say_table(
        ["plan", "cost", "km", "CO2 kg", "utilisation", ""],
        [
            [
                str(plan["solution_id"]),
                *(f"{plan[column]:,.1f}" for column in ("cost", "distance_km", "co2_kg")),
                f"{plan['min_utilisation']:.0%} to {plan['max_utilisation']:.0%}",
                ", ".join(marks.get(plan["solution_id"], [])),
            ]
            for plan in shown
        ],
    )


def _say_requested_end(result: Result) -> None:
    objective = result.run["objective"][0].as_py()
    ends = {"cost": (result.cheapest, "lowest cost"), "co2": (result.greenest, "least CO2")}
    if objective in ends and ends[objective][0] != result.recommended:
        plan, merit = ends[objective]
        say(f"  You asked for the {merit}: that is plan {plan}. Export it with --solution {plan}.")


def _say_recommended(front: list[Row], chosen: int) -> None:
    plan, cheapest = next(p for p in front if p["solution_id"] == chosen), front[0]
    say(f"\nRecommended: plan {chosen}", bold=True)
    served = "" if plan["unserved"] else " Every care is served."
    say(f"  {plan['distance_km']:,.1f} km and {plan['co2_kg']:,.1f} kg of CO2.{served}")
    if plan is not cheapest and cheapest["cost"] > 0:
        saved, extra = 1 - plan["co2_kg"] / cheapest["co2_kg"], plan["cost"] / cheapest["cost"] - 1
        say(f"  {saved:.1%} less CO2 than the cheapest plan, for {extra:.1%} more cost.")
    if plan["lateness_minutes"] >= 0.05:
        say(f"  Cares start {plan['lateness_minutes']:,.1f} minutes late in all.")
    say(f"  A patient sees {plan['mean_caregivers_per_patient']:.1f} caregivers on average.")
    before, after = plan["min_utilisation_before_balance"], plan["min_utilisation"]
    if before is not None and round(after, 2) > round(before, 2):
        say(f"  Balancing raised the lowest utilisation from {before:.0%} to {after:.0%}.")
