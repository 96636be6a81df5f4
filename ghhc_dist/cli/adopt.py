"""`ghhc adopt`."""

from __future__ import annotations

import re
import shlex
from contextlib import suppress
from itertools import islice
from pathlib import Path

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, say, say_json
from instances.diagnosis.wording import counted

_RUNS_TRIED = 3


def _numbers(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> list[int] | None:
    if text is None:
        return None
    numbers: list[int] = []
    for item in re.split(r"[,;\s]+", text.strip(",; ")):
        match = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", item)
        if not match or not (span := range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise click.BadParameter(f"{item!r} is no step. Write their numbers, as 1,3 or 1-5.")
        numbers += span
    return numbers


@click.command(
    "adopt",
    short_help="Turn your own rota, or an edited export, into a run.",
    params=solve.shared_options("output overwrite rounding week"),
)
@click.argument("source", metavar="INSTANCE", type=click.Path())
@click.argument("plan", metavar="PLAN", type=click.Path(path_type=Path))
@click.option(
    "--allow-breaches",
    is_flag=True,
    help="Adopt a plan that breaks rules. The report then lists them.",
)
@click.option(
    "--past",
    metavar="OLD_RUN",
    type=click.Path(path_type=Path),
    help="The replanned run of which PLAN is an edit. Its past and its absences hold.",
)
@click.option(
    "--steps",
    metavar="LIST",
    callback=_numbers,
    help="Where PLAN is a run of ghhc improve: take only these steps, as 1,3 or 1-5.",
)
@click.option("--solution", metavar="N", type=int, help="Which plan, if PLAN holds several.")
@click.option("--no-continuity", is_flag=True, help="Judge without the continuity rules.")
@json_option
def command(
    source: str,
    plan: Path,
    output: str,
    allow_breaches: bool,
    past: Path | None,
    steps: list[int] | None,
    solution: int | None,
    no_continuity: bool,
    rounding: str | None,
    week: str | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Write PLAN, unchanged, to RUN, so that report, export, simulate and replan work on it.

    PLAN is a CSV file or workbook with a day, caregiver, care (or patient) and start for each
    visit, or any export of ghhc. If it breaks rules, they are listed by row, nothing is written
    and the exit status is 1.
    """
    from ghhc_dist import BreachError, InputError, adopt, load_run
    from ghhc_dist.adopting.breaches import breach_line
    from ghhc_dist.cli.summary import exit_status, read_aloud, say_instance, say_summary
    from ghhc_dist.files.storage import is_uri, label_of
    from ghhc_dist.replanning.situation import instance_after

    replanned = load_run(past) if past else None
    try:
        if replanned:
            say_instance(instance := instance_after(replanned, source, week, rounding=rounding))
        else:
            instance = read_aloud(source, rounding, week, plan)
        result = adopt(
            instance,
            plan,
            output=output,
            overwrite=overwrite,
            allow_breaches=allow_breaches,
            solution=solution,
            continuity=not no_continuity,
            past=replanned,
            steps=steps,
        )
    except BreachError as refusal:
        breaches = refusal.breaches.to_pylist()
        if as_json:
            say_json({"run": None, "fingerprint": instance.fingerprint, "breaches": breaches})
        else:
            say(f"\n{plan} breaks {counted(len(breaches), 'rule')}", bold=True)
            for row in breaches:
                say(f"  {breach_line(row)}")
        say(
            "\nNothing was written. Mend those rows, adopt the plan as it is with "
            "--allow-breaches, or let ghhc improve mend it. If it is of a replanned "
            "week, name that run with --past.",
            err=True,
        )
        if not past:
            _offer_a_past(source, plan, output)
        raise click.exceptions.Exit(Exit.FAILED) from None
    except InputError:
        if not past:
            _offer_a_past(source, plan, output)
        raise
    say_summary(result, label_of(output) if is_uri(output) else Path(output), as_json)
    if (status := exit_status(result)) != Exit.DONE:
        raise click.exceptions.Exit(status)


def _offer_a_past(source: str, plan: Path, output: str) -> None:
    """The export of a replanned week has visits that its instance no longer allows."""
    from ghhc_dist import InputError, OptionError, adopt
    from ghhc_dist.adopting.past import replanned_runs_near

    for run in islice(replanned_runs_near(plan), _RUNS_TRIED):
        with suppress(InputError, OptionError):
            adopt(source, plan, past=run)
            again = ["ghhc", "adopt", source, str(plan), "-o", output, "--past", str(run)]
            say(f"With the past of the replanned run {run}, it keeps every rule:", err=True)
            return say(f"  {shlex.join(again)}", err=True)
