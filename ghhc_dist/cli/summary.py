"""What a command says about an instance, and about a run that it has written."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ghhc_dist.adopting.breaches import breach_line
from ghhc_dist.cli.comparison import say_comparison
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.figures import say_front, say_plan
from ghhc_dist.cli.printing import say, say_json, say_list
from ghhc_dist.cli.steps import say_steps, steps_taken
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.plans.effects import effects_of
from ghhc_dist.runs.costs import co2_prices, cost_unit
from ghhc_dist.runs.dating import instance_beside
from ghhc_dist.runs.fairness import Underused, underused
from ghhc_dist.runs.folder import REPORT_FILE
from ghhc_dist.runs.plans import plan_of, problem_of, rows_of, with_start_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from ghhc_dist.runs.tables import required_unserved
from instances.diagnosis.causes import Cause, unserved_by_cause
from instances.diagnosis.cautions import caution_lines
from instances.diagnosis.wording import counted
from instances.rules.guards import overstepped

CARES_SHOWN = 3


def exit_status(result: Result) -> Exit:
    if result.ended == "interrupted":
        return Exit.INTERRUPTED
    return Exit.UNSERVED if required_unserved(result.front) else Exit.DONE


def read_aloud(
    source: str, rounding: str | None, week: str | None = None, run: Path | None = None
) -> Instance:
    say_instance(instance := instance_beside(run, source, week, rounding))
    return instance


def say_instance(instance: Instance) -> None:
    """On stderr: what it holds, and what is doubtful."""
    say_counts(instance, err=True)
    for warning in instance.warnings:
        say(f"Warning: {warning}", err=True)


def say_counts(instance: Instance, err: bool = False) -> None:
    counts = instance.counts
    parts = [counted(counts[f"{noun}s"], noun) for noun in ("patient", "caregiver", "care")]
    week = f"{counted(counts['care_days'], 'visit')} over {counted(counts['days'], 'day')}"
    if counts["visits"] > counts["care_days"]:
        week += f" ({counts['visits']:,} counting each caregiver)"
    week += f", in the week of {instance.week}" if instance.week else ""
    say(f"{', '.join(parts)}: {week}", err=err)


def unserved_lines(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """One line for each care and cause, with its days."""
    days = defaultdict(list)
    for row in rows:
        days[row["care_id"], row["detail"]].append(row["day"])
    return [f"{care} ({', '.join(when)}): {detail}" for (care, detail), when in days.items()]


def say_summary(
    result: Result, folder: Path | str, as_json: bool, more_json: Row | None = None
) -> None:
    chosen, problem = result.recommended, problem_of(result)
    unserved, short = rows_of(result.unserved, chosen), underused(result, chosen)
    causes = unserved_by_cause(problem, unserved)
    plan = plan_of(result, problem, chosen)
    cautions = caution_lines(problem, plan) + [
        f"{one.guard} gave way: {one.message}."
        for one in overstepped(with_start_of(result, problem), plan)
    ]
    breaches = [] if result.breaches is None else result.breaches.to_pylist()
    if as_json:
        front = result.front.to_pylist()
        prices, effects = co2_prices(front), effects_of(result, chosen)
        say_json(
            {
                "run": str(folder),
                "fingerprint": result.instance.fingerprint,
                "ended": result.ended,
                "recommended": chosen,
                "front": [p | {"cost_per_kg_saved": prices[p["solution_id"]]} for p in front],
                "unserved": unserved,
                "underused": [asdict(person) for person in short],
                "warnings": list(result.instance.warnings),
                "cost_unit": cost_unit(problem),
                "causes": [_cause_as_json(cause) for cause in causes],
                "cautions": cautions,
                "breaches": breaches,
                "comparison": None if result.comparison is None else result.comparison.to_pylist(),
                "steps": None if result.steps is None else result.steps.to_pylist(),
                "effects": effects and asdict(effects),
                **(more_json or {}),
            }
        )
        return
    if result.ended == "interrupted":
        say("\nInterrupted: these are the best plans so far. Workloads may not be balanced.")
    if result.ended == "adopted":
        title = "Your plan, as it is" if breaches else "Your plan keeps every rule"
        say_plan(result, steps_taken(result) or title)
    else:
        say_front(result)
        say_plan(result, f"Recommended: plan {chosen}")
    say_steps(result, folder)
    say_comparison(result)
    title = f"It breaks {counted(len(breaches), 'rule')}"
    say_list(title, list(map(breach_line, breaches)), "the report, or breaches.parquet")
    say_unserved(causes)
    say_list("Cautions", cautions, "the report")
    _say_underused(short)
    say(f"\nWritten to {folder}: the plans are in front.parquet, their visits in visits.parquet.")
    if isinstance(folder, Path) and (folder / REPORT_FILE).is_file():
        say(f"To see them, open {folder / REPORT_FILE} in a browser.")


def say_unserved(causes: Sequence[Cause]) -> None:
    """Each cause with what would help, and its first few cares."""
    if not causes:
        return
    say(f"\nNot served: {counted(sum(len(cause.rows) for cause in causes), 'care-day')}", bold=True)
    for cause in causes:
        say(f"  {cause.line}")
        lines = unserved_lines(cause.rows)
        for line in lines[:CARES_SHOWN]:
            say(f"    {line}")
        if len(lines) > CARES_SHOWN:
            say(f"    and {len(lines) - CARES_SHOWN} more; see the report, or unserved.parquet")


def _say_underused(people: Sequence[Underused]) -> None:
    idle = [f"{p.caregiver_id}: {p.cause}" for p in people if p.idle]
    say_list(f"No work at all: {counted(len(idle), 'caregiver')}", idle, "workloads.parquet")
    below = [f"{p.caregiver_id} ({p.utilisation:.1%}): {p.cause}" for p in people if not p.idle]
    title = f"Below the fair share: {counted(len(below), 'caregiver')}"
    say_list(title, below, "workloads.parquet")


def _cause_as_json(cause: Cause) -> Row:
    about = {name: getattr(cause, name) for name in ("reason", "title", "setting", "remedy")}
    return about | {"care_days": len(cause.rows), "care_ids": cause.care_ids}
