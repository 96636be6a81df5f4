"""`ghhc report`."""

from __future__ import annotations

from pathlib import Path

import click

from ghhc_dist.cli.printing import job_option, json_option, say, say_json


@click.command("report", short_help="Draw a run as one HTML file.")
@click.argument("run", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="The file to write.  [default: RUN/report.html, which is renewed]",
)
@click.option("--overwrite", is_flag=True, help="Replace PATH if it exists.")
@job_option
@json_option
def command(
    run: Path, output: Path | None, overwrite: bool, job: str | None, as_json: bool
) -> None:
    """Draw the plans of RUN as one HTML file, which works offline."""
    from ghhc_dist import load_run, write_report
    from ghhc_dist.runs.batch_layout import is_batch, job_named
    from ghhc_dist.runs.folder import REPORT_FILE

    result, path = load_run(run, job=job), output or run / REPORT_FILE
    if output is None and is_batch(run):
        path = run / "reports" / f"{job_named(run, job)}.html"
    write_report(result, path, overwrite=overwrite or output is None)
    if as_json:
        say_json({"path": str(path)})
    else:
        say(f"Wrote {path}. Open it in a browser.")
