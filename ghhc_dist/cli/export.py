"""`ghhc export`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli.printing import json_option, say, say_json
from ghhc_dist.exports import FORMATS, export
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
@click.option("--week", metavar="DATE", help="The plan's Monday, such as 2027-03-01.")
@click.option("--timezone", metavar="ZONE", help="For ics: the agency's, such as Europe/Rome.")
@click.option("--overwrite", is_flag=True, help="Replace PATH if it exists.")
@json_option
def command(run: Path, format: str, output: Path, as_json: bool, **flags: Any) -> None:
    """Write one plan of RUN in another format.

    \b
    xlsx     a workbook with a roster for each caregiver and each patient
    csv      a row for each visit
    payroll  a CSV file of what each route and each weekly top-up is paid
    ics      a folder with a calendar for each caregiver; needs --week and --timezone
    geojson  places and routes, for a mapping tool
    hhcrsp   the solution format of that benchmark
    uhhc     likewise, with lunches
    """
    from ghhc_dist import load_run
    from ghhc_dist.runs.plans import rows_of

    result = load_run(run)
    chosen = export(result, format, output, **flags)
    (plan,) = rows_of(result.front, chosen)
    if missed := plan["unserved"] - plan["unserved_optional"]:
        say(f"Warning: plan {chosen} leaves {counted(missed, 'care-day')} unserved.", err=True)
    if as_json:
        say_json({"path": str(output), "format": format, "solution_id": chosen})
    else:
        say(f"Wrote plan {chosen} to {output}")
        if format == "ics":
            say(
                "Export later plans of this week to the same folder, with --overwrite: "
                "visits that have gone are then cancelled."
            )
