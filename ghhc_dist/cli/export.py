"""`ghhc export`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli.printing import job_option, json_option, say, say_json
from ghhc_dist.exports import FORMATS, write_plans
from instances.diagnosis.wording import counted


@click.command("export", short_help="Write one plan of a run in another format.")
@click.argument("run", type=click.Path(path_type=Path))
@click.option("--format", required=True, type=click.Choice(list(FORMATS)), help="What to write.")
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="Where to write it."
)
@click.option(
    "--solution",
    metavar="ID",
    type=int,
    help="The plan.  [default: the recommended one; for hhcrsp and uhhc, the cheapest]",
)
@click.option("--week", metavar="DATE", help="The Monday of an undated run, such as 2027-03-01.")
@click.option("--timezone", metavar="ZONE", help="For ics: the agency's, such as Europe/Rome.")
@click.option("--overwrite", is_flag=True, help="Replace PATH if it exists.")
@job_option
@json_option
def command(
    run: Path, format: str, output: Path, job: str | None, as_json: bool, **flags: Any
) -> None:
    """Write one plan of RUN in another format. RUN may be a folder that roll wrote.

    \b
    xlsx     a workbook with a roster for each caregiver and each patient
    csv      a row for each visit
    payroll  a CSV file of what each route and each weekly top-up is paid
    ics      a folder with a calendar for each caregiver; needs --timezone
    geojson  places and routes, for a mapping tool
    hhcrsp   the solution format of that benchmark
    uhhc     likewise, with lunches

    Of a folder, csv, payroll and ics join all weeks, and the others write a file for each.
    """
    from ghhc_dist import load_run
    from ghhc_dist.runs.plans import rows_of

    plans = write_plans(run if job is None else load_run(run, job=job), format, output, **flags)
    for result, chosen, week in plans:
        (plan,) = rows_of(result.front, chosen)
        if missed := plan["unserved"] - plan["unserved_optional"]:
            which = f"the week of {week}" if plans[1:] else f"plan {chosen}"
            say(f"Warning: {which} leaves {counted(missed, 'care-day')} unserved.", err=True)
    chosen, weeks = plans[0].solution_id, [str(plan.week) for plan in plans if plan.week]
    if as_json:
        dated = {"weeks": weeks} if plans[0].result.instance.week else {}
        say_json({"path": str(output), "format": format, "solution_id": chosen, **dated})
        return
    what = f"{len(plans)} weeks from {weeks[0]}" if plans[1:] else f"plan {chosen}"
    say(f"Wrote {what} to {output}")
    if format == "ics":
        say(
            f"Export later plans of {'these weeks' if plans[1:] else 'this week'} to the same "
            "folder, with --overwrite: visits that have gone are then cancelled."
        )
