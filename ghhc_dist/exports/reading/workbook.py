"""The visits in a workbook of rosters: from its list, or its caregivers' sheets if edited."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from ghhc_dist.exports import layout
from ghhc_dist.exports.layout import CONTENTS, HEADING_ROW, KEY_ROW, VISITS, Line
from ghhc_dist.exports.reading.table import SOURCE, Table, table_of
from instances.errors import refusal
from instances.io.sheets import cells
from instances.io.sheets.cells import CellError, is_empty
from instances.io.sheets.workbook import Workbook
from instances.model.records import DAYS

Grid = list[list[Any]]
Visits = list[dict[str, Any]]
_TITLE_WITH_ID = re.compile(r".* \((.+)\)", re.DOTALL)


def workbook_table(path: Path) -> Table | None:
    book = Workbook(path)
    grids = dict(zip(book.parts, book.grids(book.parts), strict=True))
    rosters = {name: grid for name, grid in grids.items() if _heading_row(grid) is not None}
    if not rosters and not (CONTENTS in grids and VISITS in grids):
        return None
    rostered = [
        visit
        for name, grid in rosters.items()
        for visit in _roster(f"{path.name}, sheet {name}", grid)
    ]
    if not grids.get(VISITS):
        return table_of(rostered)
    header, *body = grids[VISITS]
    header = [str(name) for name in header]
    listed = [dict(zip(header, row, strict=False)) for row in body if not all(map(is_empty, row))]
    mark = _key(grids.get(CONTENTS, []), layout.PLAN_KEY)
    on_rosters, in_list = _lines(rostered), _lines(listed)
    if not rosters or on_rosters == in_list or layout.mark_of(on_rosters) == mark:
        return header, [(number, list(row)) for number, row in enumerate(body, 2)]
    if layout.mark_of(in_list) == mark:
        return table_of(_with_exact_starts(rostered, listed))
    day, who, care, _ = min(on_rosters ^ in_list)
    raise refusal(
        path.name,
        f"has edits both in the sheet {VISITS} and in caregivers' sheets, and they differ, "
        f"as for {care or 'the break'} of {who} on {day}",
        f"Make them agree, or delete the sheet {VISITS} for the caregivers' sheets to count.",
    )


def _heading_row(grid: Grid) -> int | None:
    """Where a caregiver's sheet has its headings. Someone may have put rows above them."""
    wanted = list(layout.ROSTER_HEADINGS[:5])
    return next((i for i, row in enumerate(grid[: HEADING_ROW + 10]) if row[:5] == wanted), None)


def _key(grid: Grid, prefix: str) -> str | None:
    firsts = (str(row[0]) for row in grid[: KEY_ROW + 10] if row)
    return next((text.removeprefix(prefix) for text in firsts if text.startswith(prefix)), None)


def _roster(sheet: str, grid: Grid) -> Iterator[dict[str, Any]]:
    if (who := _key(grid, layout.CAREGIVER_KEY)) is None:  # the first release wrote only a title
        named = _TITLE_WITH_ID.fullmatch(str(grid[0][0]))
        who = named[1] if named else grid[0][0]
    top = _heading_row(grid) or 0
    stops: list[tuple[dict[str, Any], dict[str, Any]]] = []
    route: dict[str, Any] = {"day": ""}
    for number, row in enumerate(grid[top + 1 :], top + 2):
        line = dict(zip(grid[top], row, strict=False))
        what = str(line["What"]) if is_empty(line["Patient"]) else ""
        day = route["day"] if is_empty(line["Day"]) else _day(line["Day"])
        if what.startswith(layout.LEAVING):
            route = {"day": day, "vehicle_id": line.get("Notes", "")}
        elif day != route["day"]:
            route = {"day": day}
        if what == layout.BREAK:
            route["break_starts_at"] = line["From"]
        elif not what.startswith((layout.LEAVING, layout.RETURNING, layout.ENDING)) and not all(
            is_empty(line[name]) for name in ("From", "What", "Patient")
        ):
            visit = {"care_id": line["What"], "starts_at": line["From"]}
            stops.append((route, visit | {"caregiver_id": who, SOURCE: f"{sheet}, row {number}"}))
    return (route | visit for route, visit in stops)


def _with_exact_starts(rostered: Visits, listed: Visits) -> Visits:
    """Visits whose printed time is as it was keep their seconds."""

    def task(visit: dict[str, Any]) -> tuple[object, ...]:
        day, _, care, start = _line(visit, visit.get("care_id"), visit.get("starts_at"))
        return day, care, start

    exact = {task(visit): visit.get("start", "") for visit in listed}
    return [visit | {"start": exact.get(task(visit), "")} for visit in rostered]


def _lines(visits: Visits) -> set[Line]:
    lines = {_line(visit, visit.get("care_id"), visit.get("starts_at")) for visit in visits}
    breaks = (visit for visit in visits if not is_empty(visit.get("break_starts_at")))
    return lines | {_line(visit, "", visit["break_starts_at"]) for visit in breaks}


def _line(visit: dict[str, Any], care: object, start: object) -> Line:
    names = (_day(visit.get("day")), visit.get("caregiver_id"), care)
    day, who, care = (" ".join(cells.shown(name).split()) for name in names)
    return day, who, care, _minute(start)


def _minute(cell: object) -> int:
    with suppress(CellError, OverflowError):
        return round(cells.clock(cell))
    return -1  # the reader of plans says what is wrong with it


def _day(cell: Any) -> Any:
    return DAYS[cell.weekday()] if isinstance(cell, date) else cell
