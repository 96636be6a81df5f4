"""`ghhc init`."""

from __future__ import annotations

import shlex
from pathlib import Path

import click

from ghhc_dist.cli.printing import json_option, say, say_json


@click.command("init", short_help="Write a small example week to fill in.")
@click.argument("path", metavar="FOLDER|FILE.xlsx", type=click.Path(path_type=Path))
@click.option(
    "--example", is_flag=True, help="Write an agency of 40 clients, and its rota beside it."
)
@click.option("--month", is_flag=True, help="Write that agency with the dates of March 2027.")
@json_option
def command(path: Path, example: bool, month: bool, as_json: bool) -> None:
    """Write a small week that solves as it stands, as CSV files in FOLDER or as one workbook.

    It has every column, ready for your own rows. Nothing that exists is replaced.
    """
    from ghhc_dist import write_template
    from ghhc_dist.inputs.generating import write_example

    rota = write_example(path, month) if example or month else None
    if rota is None:
        write_template(path)
    week = shlex.quote(str(path))
    if as_json:
        say_json({"path": str(path)} | ({"rota": str(rota)} if rota else {}))
    elif rota and month:
        say(f"Wrote an example agency's month to {path}, and its master rota to {rota}. Now run:")
        say(f"  ghhc roll {week} {shlex.quote(str(rota))} -o march --week 2027-03-01 --weeks 4")
    elif rota:
        say(f"Wrote an example agency to {path}, and its rota to {rota}. Now run:")
        say(f"  ghhc check {week} {shlex.quote(str(rota))}")
        say(f"  ghhc solve {week} -o my-run --start-from {shlex.quote(str(rota))}")
    else:
        say(f"Wrote an example week to {path}. Put your own rows in its tables, then run:")
        say(f"  ghhc check {week}")
        say(f"  ghhc solve {week} -o my-run")
