"""Helps to make an instance: a template to start from, and road distances."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from ghhc_dist.errors import OptionError, OutputError
from ghhc_dist.inputs.generating import write_example
from ghhc_dist.inputs.instance import Instance, PathLike
from ghhc_dist.runs.folder import INSTANCE_FOLDER, is_run
from instances.io.roads.legs import with_road_travel
from instances.io.roads.maps import PROFILES, opened_map
from instances.io.roads.osrm import TableService, profile_doubts, server_at
from instances.io.sheets.sources import files_holding
from instances.io.storage import writing
from instances.io.storage.reading import read_problem


def write_template(path: PathLike, *, example: bool = False, month: bool = False) -> None:
    """Write a tiny week to edit: a workbook if `path` ends in .xlsx, else a folder of CSV files.

    With `example` it is a whole agency, with its rota beside it. With `month`, that has dates too.
    """
    _require_free(Path(path))
    if example or month:
        write_example(Path(path), month)
    else:
        writing.write_template(Path(path))


def add_road_travel(
    path: PathLike,
    osrm: str | None = None,
    *,
    map: PathLike | None = None,
    profile: str | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
    estimate_unreachable: bool = False,
    progress: Callable[[int, int], None] | None = None,
    map_progress: Callable[[str], None] | None = None,
) -> Instance:
    """Give the instance at `path` a travel table from an OSRM server's URL, or from a map file.

    The table goes into the instance's folder, where `overwrite` lets it replace an older one. With
    `output`, a copy of the whole instance goes there instead. `progress` is told the pairs of
    places done, and the pairs in all. `map_progress` is told in words how the map's building goes.
    """
    roads = _roads(osrm, map, profile, map_progress or (lambda news: None))
    source = Path(path)
    problem, warnings = read_problem(source, ignore_travel=True, dated=True)
    if output is None:
        target = _travel_file(source, overwrite)
    else:
        _require_free(target := Path(output))
    problem, doubts = with_road_travel(
        problem, roads, estimate_unreachable=estimate_unreachable, on_progress=progress
    )
    doubts += profile_doubts(osrm)
    if output is None:
        writing.write_travel(problem, target, overwrite=overwrite)
    else:
        writing.write_problem(problem, target)
    return Instance(problem, warnings + doubts, (source if output is None else target).resolve())


def _roads(
    url: str | None, extract: PathLike | None, profile: str | None, tell: Callable[[str], None]
) -> AbstractContextManager[TableService]:
    if url is not None and extract is None:
        if profile is not None:
            raise OptionError("--profile goes with --map. A server has its own profile.")
        return nullcontext(server_at(url))
    if url is not None or extract is None:
        raise OptionError("Give either --map with an OpenStreetMap file, or --osrm with a URL.")
    if profile not in (None, *PROFILES):
        raise OptionError(f"There is no profile {profile!r}: choose from {', '.join(PROFILES)}.")
    return opened_map(Path(extract), profile or PROFILES[0], tell)


def _require_free(path: Path) -> None:
    if path.suffix.lower() in (".csv", ".tsv", ".parquet", ".xls", ".xlsm", ".ods", ".json"):
        raise OutputError(f"{path} cannot hold an instance. Name a folder, or an .xlsx workbook.")
    if writing.is_taken(path):
        raise OutputError(f"{path} already exists. Choose a new name, or an empty folder.")


def _travel_file(source: Path, overwrite: bool) -> Path:
    copy = "Name a new workbook or folder with --output, to get a copy that has the travel table."
    if not source.is_dir() or not files_holding(source, "patients"):
        raise OutputError(f"{source} is not a folder of tables, so it is not changed. {copy}")
    if source.resolve().name == INSTANCE_FOLDER and is_run(source.resolve().parent):
        raise OutputError(f"{source} is the record of a run, so it is not changed. {copy}")
    earlier = files_holding(source, "travel")
    if not earlier:
        return source / "travel.csv"
    if len(earlier) > 1 or earlier[0].suffix.lower() not in (".csv", ".parquet"):
        raise OutputError(f"{earlier[-1]} holds a travel table. Move it out of the folder first.")
    if not overwrite:
        raise OutputError(f"{earlier[0]} exists. Replace it with --overwrite.")
    return earlier[0]
