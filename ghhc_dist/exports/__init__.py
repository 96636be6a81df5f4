"""One plan of a run, or of each week that was rolled, in another format.

A format is a module here with `write(result, solution_id, path)`, and an entry in `FORMATS`.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo, available_timezones

from ghhc_dist.errors import OptionError
from ghhc_dist.files.drafts import drafting, drafting_files
from instances.errors import did_you_mean

if TYPE_CHECKING:
    from ghhc_dist.exports.chosen import Chosen, Rolled
    from ghhc_dist.inputs.instance import PathLike
    from ghhc_dist.runs.result import Result


@dataclass(frozen=True)
class Format:
    module: str
    suffix: str
    usual_plan: str = "recommended"
    """The attribute of a result that names the plan to export when none is asked for."""
    takes: tuple[str, ...] = ()
    """The keywords that its `write` has."""
    is_folder: bool = False
    joins_weeks: bool = False
    """Its `write` takes a list of `Chosen` plans, each with its week."""


FORMATS = {
    "xlsx": Format("workbook", ".xlsx", takes=("week",)),
    "csv": Format("visit_list", ".csv", takes=("week",), joins_weeks=True),
    "payroll": Format("payroll", ".csv", takes=("week",), joins_weeks=True),
    "ics": Format(
        "calendars", ".ics", takes=("week", "timezone"), is_folder=True, joins_weeks=True
    ),
    "geojson": Format("geojson", ".geojson"),
    "hhcrsp": Format("hhcrsp", ".json", usual_plan="cheapest"),
    "uhhc": Format("uhhc", ".json", usual_plan="cheapest"),
}


def export(
    result: Result | Rolled | PathLike,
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
    a folder, and needs `timezone`, such as "Europe/Rome", and of an undated run `week`, the date of
    the Monday. Of what `roll` made, "ics", "csv" and "payroll" join all weeks, and the others
    write a folder with a file for each.
    """
    plans = write_plans(result, format, Path(path), solution, overwrite, week, timezone)
    return plans[0].solution_id


def write_plans(
    source: Result | Rolled | PathLike,
    format: str,
    target: Path,
    solution: int | None,
    overwrite: bool,
    week: date | str | None,
    timezone: str | None,
) -> list[Chosen]:
    from ghhc_dist.exports.chosen import chosen_plan, opened  # `--help` is spared Arrow
    from ghhc_dist.inputs.weeks import monday_named
    from ghhc_dist.runs.folder import spare_run_tables

    if format not in FORMATS:
        raise OptionError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    kind, monday = FORMATS[format], None if week is None else monday_named(week)
    runs = opened(source, monday)
    weeks = runs.items() if isinstance(runs, dict) else [(monday, runs)]
    plans = [chosen_plan(result, kind.usual_plan, solution, day) for day, result in weeks]
    if monday and "week" not in kind.takes and not plans[0].result.instance.week:
        raise OptionError(f"the {format} format has no use for --week")
    zone = _zone(format, plans[0].week, timezone)
    spare_run_tables(target)
    write = import_module(f"{__name__}.{kind.module}").write
    is_one_each = isinstance(runs, dict) and not kind.joins_weeks
    with (
        drafting_files(target, kind.suffix, overwrite)
        if kind.is_folder or is_one_each
        else drafting(target, overwrite)
    ) as draft:
        if kind.joins_weeks:
            write(plans, draft, **zone, **({"replaces": target} if kind.is_folder else {}))
            return plans
        for result, solution_id, day in plans:
            file = draft / f"{day}{kind.suffix}" if is_one_each else draft
            write(result, solution_id, file, **({"week": day} if "week" in kind.takes else {}))
    return plans


def _zone(format: str, week: date | None, timezone: str | None) -> dict[str, ZoneInfo]:
    if "timezone" not in FORMATS[format].takes:
        if timezone is not None:
            raise OptionError(f"the {format} format has no use for --timezone")
        return {}
    if timezone is not None and week:
        return {"timezone": _zone_named(timezone)}
    if week:
        raise OptionError("calendars need the agency's time zone, such as --timezone Europe/Rome")
    raise OptionError(
        "calendars need the date of the plan's Monday and the agency's time zone, "
        "such as --week 2027-03-01 --timezone Europe/Rome"
    )


def _zone_named(name: str) -> ZoneInfo:
    zones = available_timezones()
    if str(name) in zones:
        return ZoneInfo(str(name))
    cities = sorted(zone for zone in zones if zone.casefold().endswith(f"/{name}".casefold()))
    guess = f"Did you mean {cities[0]!r}?" if cities else did_you_mean(str(name), zones, 0.8)
    raise OptionError(
        f"timezone must be a name such as Europe/Rome, not {name!r}. {guess or ''}".rstrip()
    )
