"""A plan's lines: cells under known columns, not yet interpreted."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

from ghhc_dist.plans.reading.columns import COLUMNS, DERIVED, missing_from, places_in
from instances.errors import Fault, Findings, InputError
from instances.io.sheets.cells import is_empty, shown
from instances.io.sheets.dates import with_times_apart
from instances.io.sheets.headings import unread
from instances.io.sheets.schema import squeezed

_GROUPS = {
    "day": "date",
    "date": "day",
    "caregiver_id": "caregiver_name",
    "caregiver_name": "caregiver_id",
}
"""The columns that a list may be grouped by, each with the one that can stand in for it."""
_LAYOUTS = (
    "A plan has the columns day, caregiver, care or patient, and start. "
    "Or it is a grid, with caregivers or patients down the side and days along the top."
)


class Line(NamedTuple):
    file: str
    number: int | None
    cells: dict[str, Any]
    """The filled ones."""
    headings: Mapping[str, str]
    """Each column of the file, as the file spells it."""
    part: str = ""
    """Where the plan is more than one table: the sheet, or the place in an export."""
    position: int = 0
    """Among all the plan's lines."""

    @property
    def is_exported(self) -> bool:
        """Then it repeats its route's vehicle and break, which go stale if it changes hands."""
        return {"start", "starts_at"} <= self.headings.keys()

    def fault(self, column: str, cause: str, advice: str | None = None) -> Fault:
        value = shown(self.cells.get(column)) or None
        return Fault(self.file, self.number, self.headings.get(column), value, cause, advice)

    def first_of(self, *columns: str) -> str:
        """The first of these that is filled in, or else the first that the file has."""
        return max(columns, key=lambda name: (name in self.cells, name in self.headings))


def listed(
    file: str,
    header: Sequence[Any],
    body: Iterable[tuple[int, Sequence[Any]]],
    findings: Findings,
    top: int | None = None,
    implied: Mapping[str, str] | None = None,
) -> list[Line]:
    """Of a table with a row for each visit. `implied` stands in for columns that it lacks."""
    places = places_in(header)
    headings = {name: shown(header[place]).strip() for name, place in places.items()}
    lines: list[Line] = []
    for number, row in body:
        own = {name: row[i] for name, i in places.items() if i < len(row) and not is_empty(row[i])}
        if own and list(row) != list(header):  # a long list repeats its header
            lines.append(Line(file, number, with_times_apart(own), headings))
    _fill_down(lines, places, findings)
    if "day" in missing_from(places) and any("date" in line.cells for line in lines):
        headings["date"] = headings[lines[0].first_of("start", "starts_at")]
    implied = {
        name: cell for name, cell in (implied or {}).items() if name in missing_from(headings)
    }
    if missing := missing_from([*headings, *implied]):
        raise InputError(_not_understood(file, top, header, missing))
    others = [name for place, name in enumerate(header) if place not in places.values()]
    absent = [column.name for column in COLUMNS if column.name not in places]
    findings.warnings += unread(
        file, top, (n for n in others if squeezed(n) not in DERIVED), absent
    )
    return [line._replace(cells=implied | line.cells) for line in lines]


def _fill_down(lines: list[Line], places: Mapping[str, int], findings: Findings) -> None:
    """A list that is grouped by day or by caregiver may name each once, in its first columns."""
    grouping = list(takewhile(_GROUPS.__contains__, sorted(places, key=places.__getitem__)))
    filled = []
    for above, line in pairwise(lines):
        if not line.is_exported and "start" in line.cells:
            blank = list(takewhile(set(grouping).difference(line.cells).__contains__, grouping))
            blank = [name for name in blank if _GROUPS[name] not in line.cells]
            line.cells.update({name: above.cells[name] for name in blank if name in above.cells})
            filled += [(line, name) for name in blank if name in line.cells]
    if filled:
        line, name = filled[0]
        findings.warnings.append(
            line.fault(name, "is taken from the row above, here and wherever it is empty")
        )


def _not_understood(
    file: str, top: int | None, header: Sequence[Any], missing: list[str]
) -> list[Fault]:
    seen = ", ".join(shown(name).strip() for name in header if not is_empty(name))[:200]
    advice = f"The header has: {seen or 'nothing'}. {_LAYOUTS}"
    return [
        Fault(file, top, name, None, "is missing", advice if name == missing[-1] else None)
        for name in missing
    ]
