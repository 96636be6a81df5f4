"""One plan of a run in another format.

A format is a module here with `write(result, solution_id, path)`, and an entry in `FORMATS`.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ghhc_dist.errors import OptionError
from ghhc_dist.exports.dates import zone_named
from ghhc_dist.files.drafts import drafting, drafting_files
from ghhc_dist.inputs.weeks import monday_named

if TYPE_CHECKING:
    from ghhc_dist.inputs.instance import PathLike
    from ghhc_dist.runs.result import Result


@dataclass(frozen=True)
class Format:
    module: str
    usual_plan: str = "recommended"
    """The attribute of a result that names the plan to export when none is asked for."""
    takes: tuple[str, ...] = ()
    """The keywords that its `write` has."""
    is_folder: bool = False


FORMATS = {
    "xlsx": Format("workbook", takes=("week",)),
    "csv": Format("visit_list", takes=("week",)),
    "payroll": Format("payroll", takes=("week",)),
    "ics": Format("calendars", takes=("week", "timezone"), is_folder=True),
    "geojson": Format("geojson"),
    "hhcrsp": Format("hhcrsp", usual_plan="cheapest"),
    "uhhc": Format("uhhc", usual_plan="cheapest"),
}


def export(
    result: Result,
    format: str,
    path: PathLike,
    *,
    solution: int | None = None,
    overwrite: bool = False,
    week: date | str | None = None,
    timezone: str | None = None,
) -> int:
    """Write one plan, with no file left half written, and return its `solution_id`.

    By default that is the recommended plan, and for "hhcrsp" and "uhhc" the cheapest. "ics" writes
    a folder, and needs `week`, the date of the Monday, and `timezone`, such as "Europe/Rome".
    """
    from ghhc_dist.runs.folder import spare_run_tables  # `--help` is spared Arrow

    if format not in FORMATS:
        raise OptionError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    kind = FORMATS[format]
    if solution is None:
        solution = int(getattr(result, kind.usual_plan))
    if solution not in (ids := result.front["solution_id"].to_pylist()):
        raise OptionError(f"the run has no plan {solution!r}; its plans are {ids[0]} to {ids[-1]}")
    dating = _dating(format, week, timezone)
    spare_run_tables(path)
    write = import_module(f"{__name__}.{kind.module}").write
    target, suffix = Path(path), f".{format}"
    with (
        drafting_files(target, suffix, overwrite) if kind.is_folder else drafting(target, overwrite)
    ) as draft:
        earlier = {"replaces": target} if kind.is_folder else {}
        write(result, solution, draft, **dating, **earlier)
    return solution


def _dating(format: str, week: date | str | None, timezone: str | None) -> dict[str, Any]:
    takes = FORMATS[format].takes
    given: dict[str, Any] = {}
    if week is not None:
        given["week"] = monday_named(week)
    if timezone is not None:
        given["timezone"] = zone_named(timezone)
    if unused := [name for name in given if name not in takes]:
        raise OptionError(f"the {format} format has no use for --{unused[0]}")
    if "timezone" in takes and len(given) < len(takes):
        raise OptionError(
            "calendars need the date of the plan's Monday and the agency's time zone, "
            "such as --week 2027-03-01 --timezone Europe/Rome"
        )
    return given
