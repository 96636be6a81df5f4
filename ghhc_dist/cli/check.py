"""`ghhc check`."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import (
    json_option,
    rounding_option,
    say,
    say_json,
    say_list,
    say_table,
    week_option,
)
from instances.diagnosis.wording import counted

if TYPE_CHECKING:
    from ghhc_dist import CheckReport


@click.command("check", short_help="Check an instance, or plans against it.")
@click.argument("source", metavar="INSTANCE", type=click.Path(path_type=Path))
@click.argument("plans", metavar="[RUN | PLAN]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--no-continuity",
    is_flag=True,
    help="Judge without the continuity rules. A run solved that way needs no flag.",
)
@rounding_option
@week_option
@json_option
def command(
    source: Path,
    plans: Path | None,
    no_continuity: bool,
    rounding: str | None,
    week: str | None,
    as_json: bool,
) -> None:
    """Check INSTANCE by itself, or hold the plans of a RUN or a PLAN to its rules.

    PLAN is a CSV file, workbook or export with a day, caregiver, care (or patient) and start for
    each visit, or an HHCRSP or UHHC solution.
    The exit status is 1 if a rule is broken.
    """
    from ghhc_dist import check
    from ghhc_dist.checker.check import read_together
    from ghhc_dist.cli.summary import say_counts, unserved_lines

    instance, opened = read_together(source, plans, rounding, week)
    report = check(instance, opened, continuity=not no_continuity)
    if as_json:
        say_json(
            {
                "ok": report.ok,
                "fingerprint": report.fingerprint,
                "counts": report.counts,
                "warnings": list(report.warnings),
                "impossible": report.impossible.to_pylist(),
                "plans": report.plans.to_pylist(),
                "violations": [asdict(violation) for violation in report.violations],
                "cautions": list(report.cautions),
            }
        )
    else:
        say_counts(instance)
        say(f"Fingerprint: {report.fingerprint}")
        for warning in report.warnings:
            say(f"Warning: {warning}")
        title = f"No plan can serve {counted(report.impossible.num_rows, 'care-day')}"
        say_list(title, unserved_lines(report.impossible.to_pylist()), "--json")
        if plans is None:
            say("\nThe input is valid.")
        else:
            _say_plans(report)
    if not report.ok:
        raise click.exceptions.Exit(Exit.FAILED)


def _say_plans(report: CheckReport) -> None:
    plans = report.plans.to_pylist()
    apart = ["money", "penalties"] if any(plan["penalties"] for plan in plans) else []
    say()
    say_table(
        ["plan", "cost", *apart, "km", "CO2 kg", "unserved", ""],
        [
            [
                str(plan["solution_id"]),
                *(f"{plan[column]:,.1f}" for column in ("cost", *apart, "distance_km", "co2_kg")),
                str(plan["unserved"]),
                counted(plan["violations"], "violation") if plan["violations"] else "ok",
            ]
            for plan in plans
        ],
    )
    by_rule = defaultdict(list)
    for violation in report.violations:
        by_rule[violation.rule].append(str(violation))
    for rule, lines in by_rule.items():
        say_list(f"{rule}: {counted(len(lines), 'violation')}", lines, "--json")
    for caution in report.cautions:
        say(f"\nCaution: {caution}")
    found = counted(len(report.violations), "violation")
    say("\nEvery rule is kept." if report.ok else f"\n{found} in all.")
