"""`ghhc deploy`."""

from __future__ import annotations

from pathlib import Path

import click

from ghhc_dist.cli.printing import json_option, say, say_json


@click.command("deploy", short_help="Write the files for Slurm, KubeRay and Docker.")
@click.argument("folder", type=click.Path(path_type=Path))
@json_option
def command(folder: Path, as_json: bool) -> None:
    """Copy the Slurm script, the KubeRay job and the Dockerfile to FOLDER, to edit and use.

    It starts nothing, and replaces nothing.
    """
    from ghhc_dist import write_deployment

    files = list(map(str, write_deployment(folder)))
    if as_json:
        say_json({"files": files})
    else:
        say(f"Wrote {', '.join(files)}. Each begins with how to use it.")
