"""`ghhc travel`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli.printing import json_option, say, say_json
from instances.diagnosis.wording import counted


@click.command("travel", short_help="Fill the travel table from a map, or from your OSRM server.")
@click.argument("source", metavar="INSTANCE", type=click.Path(path_type=Path))
@click.option(
    "--map",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="An OpenStreetMap extract of your region, such as REGION.osm.pbf.",
)
@click.option("--profile", metavar="NAME", help="With --map: car (the default), bicycle or foot.")
@click.option("--osrm", metavar="URL", help="In place of --map. Such as http://localhost:5000.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="Leave INSTANCE alone, and write a copy to this new folder or .xlsx workbook.",
)
@click.option(
    "--estimate-unreachable",
    is_flag=True,
    help="Use a straight line where there is no road.",
)
@click.option("--overwrite", is_flag=True, help="Replace the travel table of INSTANCE.")
@json_option
def command(source: Path, as_json: bool, **flags: Any) -> None:
    """Give INSTANCE the road distances and driving times between all its places.

    With --map, nothing leaves this machine, and the built map is kept for next time. With --osrm,
    the server is sent the coordinates of patients' homes, so use one that your agency runs.
    """
    from ghhc_dist import add_road_travel

    tenths_told = 0

    def tell(done: int, pairs: int) -> None:
        nonlocal tenths_told
        if done < pairs and 10 * done // pairs > tenths_told:
            tenths_told = 10 * done // pairs
            say(f"Fetched {done:,} of {pairs:,} pairs", err=True)

    instance = add_road_travel(source, progress=tell, map_progress=partial(say, err=True), **flags)
    path = flags["output"] or source
    places = len(instance.problem.depots) + len(instance.problem.patients)
    for warning in instance.warnings:
        say(f"Warning: {warning}", err=True)
    if as_json:
        say_json({"path": str(path), "places": places, "warnings": list(instance.warnings)})
    else:
        say(f"{path} now has a travel table, with the roads between {counted(places, 'place')}.")
