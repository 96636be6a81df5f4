"""`roll`: from dated tables and a master rota to a run for each week."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance, PathLike, read_tables
from ghhc_dist.inputs.weeks import Week, monday_named
from ghhc_dist.rolling.folder import WeekFolder
from ghhc_dist.rolling.master import Master, read_master
from ghhc_dist.rolling.summary import SUMMARY, summary_row
from ghhc_dist.rolling.weeks import Rolling
from ghhc_dist.runs.folder import weeks_in
from ghhc_dist.runs.result import Result, load_run
from ghhc_dist.runs.schemas import Row
from ghhc_dist.solving.options import Options, checked_number, chosen_options
from instances.calendar.weeks import ONE_WEEK
from instances.io.storage.reading import NO_WEEK

MOST_WEEKS = 520
_WEEKS_REMEMBERED = 4
"""Of those already in the folder, for who covered in them."""


@dataclass(frozen=True, eq=False)
class Rolled:
    """The weeks that `roll` made or found.

    Attributes:
        weeks: The run of each Monday.
        summary: A row for each week: `week`, `status`, `money`, `cost`, `changes`, `why`,
            `not_due`, `unserved` and `unserved_optional`.
    """

    weeks: dict[dt.date, Result]
    summary: pa.Table
    warnings: tuple[str, ...]


def roll(
    instance: Instance | PathLike,
    master: Result | PathLike,
    output: PathLike | None = None,
    options: Options | None = None,
    *,
    week: Week,
    weeks: int = 1,
    after: Result | PathLike | None = None,
    solution: int | None = None,
    overwrite: bool = False,
    progress: Callable[[Row], None] | None = None,
    **changes: Any,
) -> Rolled:
    """Make `weeks` real weeks from the Monday `week`: each is the master, as its dates allow.

    Each is saved as `output/2027-03-01` and so on. One that is there already is planned again only
    if its input differs, or with `overwrite`, and never once it has been replanned or edited.
    `after` is the run of the week before, which by default is looked for in `output`. `solution`
    picks among the master's plans. `progress` gets each week's row of the summary. Any field of
    `Options` can be given as a keyword; its limits are for each week.
    """
    first = monday_named(week)
    count = int(checked_number("weeks", weeks, 1, MOST_WEEKS, whole=True))
    mondays = [first + number * ONE_WEEK for number in range(count)]
    given = chosen_options(options, changes)
    Options(**given)  # a bad option is refused before a large instance is read
    tables = instance if isinstance(instance, Instance) else read_tables(instance, dated=True)
    warnings = tuple(warning for warning in tables.warnings if not warning.startswith(NO_WEEK))
    tables = replace(tables, dated=tables.dated or tables.problem, warnings=warnings)
    folder = WeekFolder(None if output is None else Path(output), tables.source, mondays)
    rota = read_master(tables.dated or tables.problem, master, solution)

    rolling = Rolling(tables, rota, folder, _options(given, rota), mondays, overwrite)
    for weeks_ago in range(_WEEKS_REMEMBERED, 0, -1):
        rolling.go_on_from(folder.week(first - weeks_ago * ONE_WEEK))
    if after is not None:
        rolling.go_on_from(_week_before(after, first))
    runs, rows = {}, []
    for monday in mondays:
        result, status = rolling.week(monday)
        rolling.go_on_from(result)
        rows.append({"week": monday, "status": status})
        if result:
            runs[monday] = result
            rows[-1] |= summary_row(tables.dated or tables.problem, rota, monday, result)
        if progress:
            progress(rows[-1])
    said = (*tables.warnings, *rota.warnings, *rolling.warnings)
    return Rolled(runs, pa.Table.from_pylist(rows, SUMMARY), said)


def _options(given: dict[str, Any], master: Master) -> Options:
    """A week is mostly settled, so it is searched in this process unless cores are asked for."""
    if not given.keys() & {"backend", "address", "cpus"}:
        given = given | {"backend": "inline"}
    options = Options(**given)
    return replace(
        options,
        objective="cost",
        objectives=Options.objectives,
        balance_time_limit=0.0,
        continuity=options.continuity and master.problem.settings.continuity,
    )


def _week_before(after: Result | PathLike, first: dt.date) -> Result:
    """A folder of weeks stands for the right one of them."""
    wanted = first - ONE_WEEK
    if not isinstance(after, Result):
        found = weeks_in(Path(after))
        after = load_run(found.get(wanted) or found[max(found)] if found else after)
    if after.instance.week not in (None, wanted):
        raise OptionError(
            f"--after is the week of {after.instance.week}, and the week before {first} is {wanted}"
        )
    return after
