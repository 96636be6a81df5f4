"""Rotas with the days along one side, and caregivers, patients or calls along the other.

A row's labels and the text under a day make up a visit between them, whichever holds what.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, zip_longest
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from ghhc_dist.plans.reading.columns import VISITORS, places_in
from ghhc_dist.plans.reading.grid_cells import Visit, is_complete, unpacked, visits_in
from ghhc_dist.plans.reading.lines import Line
from ghhc_dist.plans.reading.phrases import (
    CALL,
    CARE,
    CAREGIVER,
    PATIENT,
    UNKNOWN,
    Phrase,
    Vocabulary,
    side_by_side,
    text_lines,
)
from instances.errors import Fault, Findings, InputError
from instances.io.sheets import cells, dates
from instances.io.sheets.cells import CellError, is_empty, shown
from instances.io.sheets.dates import with_times_apart
from instances.io.sheets.doubts import TOTAL
from instances.io.sheets.headings import HEADER_SEARCH_ROWS, Grid, unread
from instances.io.sheets.limits import MAX_COLUMNS

_ROLES = {"caregiver_name": CAREGIVER, "patient_name": PATIENT, "starts_at": "start"}
_LABELS = (*VISITORS, PATIENT, CARE, "start", "end")
_MARKS = {"1": "x", "true": "x"} | dict.fromkeys(("0", "n", "no", "false"), "")
_ROWS_SAMPLED = 200


class _Row(NamedTuple):
    number: int
    labels: dict[int, Any]
    """By their places, with those that it takes from the rows above."""
    days: dict[int, Any]
    """The headings that it stands under."""
    owner: dict[str, Any]
    """Whom the title above it names."""


def gridded(
    file: str, grid: Grid, words: Vocabulary, findings: Findings, title: str
) -> list[Line] | None:
    """None unless it is such a grid. `title` may name the one person whom it is about."""
    turned = list(zip_longest(*grid, fillvalue="")) if len(grid) <= MAX_COLUMNS else []
    for table, least in ((grid, 2), (turned, 2), (grid, 1)):
        counts = [len(_days_in(row, words)) for row in table[:HEADER_SEARCH_ROWS]]
        if max(counts, default=0) < least:
            continue
        top = counts.index(max(counts))  # a title may have dates too
        reader = _GridReader(file, table, top, table is turned, words, findings)
        if reader.find_labels(title):
            return list(reader.lines()) or (None if least == 1 else [])
        if table is grid and len(reader.days) > 2:
            raise InputError([reader.not_understood()])
    return None


def signs_of_header(row: Sequence[Any], words: Vocabulary) -> tuple[int, int]:
    """How many of its cells are headings or days, and how many are names."""
    return len(places_in(row)) + len(_days_in(row, words)), len(list(filter(words.role, row)))


def _day_of(heading: Any) -> Any:
    """The heading, if it is a day or a date, or else the day of `Mon AM`."""
    if dates.is_day(heading):
        return heading
    first = re.split(r"[\s_]", cells.folded(heading))[0]
    with suppress(CellError):
        if len(first) > 2 and dates.is_day(first[:3]) and cells.days(first):
            return first
    return None


def _days_in(row: Sequence[Any], words: Vocabulary) -> dict[int, Any]:
    """By place, if the row is one of days."""
    found = {i: cell for i, cell in enumerate(row[:MAX_COLUMNS]) if not is_empty(cell)}
    days = {i: cell for i, cell in found.items() if _day_of(cell) and not words.role(cell)}
    return {} if any(map(words.role, found.values())) else days


class _GridReader:
    def __init__(
        self,
        file: str,
        grid: Grid,
        top: int,
        is_turned: bool,
        words: Vocabulary,
        findings: Findings,
    ) -> None:
        self._file, self._grid, self._top, self._is_turned = file, grid, top, is_turned
        self._words, self._findings = words, findings
        self.days = _days_in(grid[top], words)
        self._header = list(grid[top][:MAX_COLUMNS])
        self._header += [""] * (min(MAX_COLUMNS, max(map(len, grid))) - len(self._header))
        self._spans: dict[int, list[int]] = {}
        """Each day's places: its own, and those after it that have no heading."""
        for day in self.days:
            headed = (i for i in range(day + 1, len(self._header)) if not is_empty(self._header[i]))
            self._spans[day] = list(range(day, next(headed, len(self._header))))
        self._body = top + 1
        while self._body < len(grid) and self._is_subheading(grid[self._body]):
            self._header = [
                under if is_empty(over) and place < min(self.days) else over
                for place, (over, under) in enumerate(zip_longest(self._header, grid[self._body]))
            ]
            self._take_days(grid[self._body])
            self._body += 1
        self._numbers = [*range(top if is_turned else 0), *range(self._body, len(grid))]
        self._roles: dict[int, str] = {}
        self._owner: dict[str, Any] = {}

    def find_labels(self, title: str) -> bool:
        """Work out what the other columns hold. Says whether they, or a title, name anybody."""
        headed = {i: _ROLES.get(name, name) for name, i in places_in(self._header).items()}
        under_days = {place for span in self._spans.values() for place in span}
        for place in (place for place in range(len(self._header)) if place not in under_days):
            role, is_vague = headed.get(place), cells.folded(self._header[place]) == "name"
            role = role if role in _LABELS and not is_vague else self._role_by_content(place)
            if role and role not in self._roles.values():
                self._roles[place] = role
        above = () if self._is_turned else self._grid[: self._top]
        self._owner = self._named_in([title, *(cell for row in above for cell in row)])
        has_times = "start" in self._roles.values() and not self._is_turned
        return has_times or bool({CAREGIVER, PATIENT, CARE} & {*self._roles.values(), *self._owner})

    def not_understood(self) -> Fault:
        first = (row[0] for row in self._grid[self._top :] if row and not is_empty(row[0]))
        seen = ", ".join(repr(shown(cell)[:30]) for cell, _ in zip(first, range(4), strict=False))
        cause = (
            f"has days along the top, but no column of caregivers or patients: the first has {seen}"
        )
        advice = "Head it Caregiver or Patient, and write them as the instance does."
        return Fault(self._file, self._top + 1, None, None, cause, advice)

    def lines(self) -> Iterator[Line]:
        used = {*self._roles, *(place for span in self._spans.values() for place in span)}
        others = [name for place, name in enumerate(self._header) if place not in used]
        self._findings.warnings += unread(self._file, self._where(self._top, 0)[0], others, ())
        for (labels, days, owner), rows in groupby(self._rows(), lambda row: row[1:]):
            named = {self._roles[place]: cell for place, cell in labels.items()}
            block, known = [row.number for row in rows], unpacked(owner | named, self._words)
            for day, heading in days.items():
                for visit in visits_in(self._said(block, day, known)):
                    yield from self._line(visit, known, day, heading)

    def _cell(self, row: int, place: int) -> Any:
        return self._grid[row][place] if place < len(self._grid[row]) else ""

    def _is_heading(self, row: Sequence[Any]) -> bool:
        """Such as the dates under the days, or `Time` and `Client` under each of them."""
        under = [row[i] for span in self._spans.values() for i in span if i < len(row)]
        filled = [cell for cell in under if not is_empty(cell)]
        return bool(filled) and all(
            (dates.is_day(cell) or places_in([cell])) and not self._words.role(cell)
            for cell in filled
        )

    def _is_subheading(self, row: Sequence[Any]) -> bool:
        """Or the days of the month, with no label beside them."""
        filled = {place: shown(cell) for place, cell in enumerate(row) if not is_empty(cell)}
        are_numbers = filled.keys() == self.days.keys() and all(map(str.isdecimal, filled.values()))
        return are_numbers or self._is_heading(row)

    def _named_in(self, title: Sequence[Any]) -> dict[str, Any]:
        """Those for whom the grid has no column, as in `Rota for Ann Lee`."""
        endings = (re.split(r"(?i)\bfor\b|:| - ", shown(text))[-1] for text in title)
        roles = ((self._words.role(name), name) for name in (*title, *endings))
        return {role: name for role, name in roles if role and role not in self._roles.values()}

    def _take_days(self, row: Sequence[Any]) -> None:
        """Those of a later header, unless a date lacks the year that would give its day."""
        for place in (place for place in self.days if place < len(row)):
            if dates.is_day(row[place]) and not dates.lacks_year(row[place]):
                self.days = self.days | {place: row[place]}

    def _role_by_content(self, place: int) -> str | None:
        rows = self._numbers[:_ROWS_SAMPLED]
        texts = [lines[0] for row in rows if (lines := text_lines(self._cell(row, place)))]
        votes = Counter[str | None]()
        for text in texts:
            for time, names in self._words.phrases(text):
                is_clock = time and not cells.is_plain_number(time)
                votes[names[0][0] if names else "start" if is_clock else None] += 1
        role, count = max(votes.items(), key=lambda vote: vote[1], default=(None, 0))
        is_clear = role != UNKNOWN and count * 2 > len(texts)
        return (CARE if role == CALL else role) if is_clear else None

    def _rows(self) -> Iterator[_Row]:
        """A row that leaves its first labels empty has those of the row above."""
        above: dict[int, Any] = {}
        people = [place for place, role in self._roles.items() if role in (CAREGIVER, PATIENT)]
        owner, title = self._owner, dict[str, Any]()
        for index in self._numbers:
            row = self._grid[index]
            if self._is_heading(row):
                self._take_days(row)
                owner = title  # each person's grid may stand under the last one's
                continue
            is_title = bool(self._owner) and sum(not is_empty(cell) for cell in row[1:]) == 0
            if is_title and (named := self._named_in(row)):
                owner = title = named
                continue
            title = title if is_title else {}
            own = {i: cell for i in self._roles if not is_empty(cell := self._cell(index, i))}
            first = min(own, default=MAX_COLUMNS)
            above = {
                place: cell for place, cell in above.items() if place < first or [place] == people
            } | own
            names = (*above.values(), self._cell(index, 0))
            if not any(TOTAL.fullmatch(shown(name).strip()) for name in names):
                yield _Row(index, above, self.days, owner)

    def _said(self, rows: list[int], day: int, known: dict[str, Any]) -> list[tuple[int, Phrase]]:
        """Each phrase under that day, with its row."""
        wanted = [role for role in (PATIENT, CAREGIVER) if role not in known]
        wanted = [CAREGIVER] if CARE in known and CAREGIVER in wanted else wanted
        return [
            (row, phrase)
            for row in rows
            for texts in zip_longest(*(self._texts(row, i, day) for i in self._spans[day]))
            for phrase in self._words.phrases(side_by_side(texts), wanted)
        ]

    def _texts(self, row: int, place: int, day: int) -> list[str]:
        """A merged cell speaks once for each day and each patient that it lies across."""
        top, left = getattr(self._grid, "merged", {}).get((row, place), (row, place))
        whose = [i for i, role in self._roles.items() if role in (CAREGIVER, PATIENT, CARE)]
        is_same = top < row and all(
            self._cell(row, i) in ("", self._cell(row - 1, i)) for i in whose
        )
        if is_same and not ({PATIENT, CARE} & set(self._roles.values()) and self._retimed(row)):
            return []
        cell = self._cell(top, left) if place in (left, day) else ""
        is_mark = "start" in self._roles.values() and not self._words.role(cell)
        return text_lines(_MARKS.get(cells.folded(cell), cell) if is_mark else cell)

    def _retimed(self, row: int) -> bool:
        times = (i for i, role in self._roles.items() if role == "start")
        return any(self._cell(row, i) not in ("", self._cell(row - 1, i)) for i in times)

    def _line(self, visit: Visit, known: dict[str, Any], day: int, heading: Any) -> Iterator[Line]:
        number, column = self._where(visit.row, day, heading)
        written = " ".join(shown(self._cell(visit.row, place)) for place in self._spans[day])
        own, left = visit.cells(known, written)
        self._findings.warnings += (
            Fault(self._file, number, column, t, "is not read") for t in left
        )
        if not own and not is_complete(known):
            return
        outdated = ("end",) * ("start" in own) + VISITORS * (CAREGIVER in own)
        known = {name: cell for name, cell in known.items() if name not in outdated}
        headings = dict.fromkeys(("day", "start", "end", CAREGIVER, PATIENT, CARE), column)
        for place, role in self._roles.items():
            if role in known and role not in own:
                headings[role] = self._where(visit.row, place, self._header[place])[1]
        line = with_times_apart(known | own | {"day": _day_of(heading)})
        if lack := _lack(line):
            text = " ".join(own.values())
            self._findings.faults.append(Fault(self._file, number, column, text, *lack))
        else:
            yield Line(self._file, number, line, headings)

    def _where(self, row: int, place: int, heading: Any = "") -> tuple[int, str]:
        """The row and the column, as the user's spreadsheet shows them."""
        if self._is_turned:
            return place + 1, xl_col_to_name(row)
        return row + 1, " ".join(shown(heading).split()) or xl_col_to_name(place)


def _lack(line: dict[str, Any]) -> tuple[str, str] | None:
    if "start" not in line:
        return "has no time", "Write it before the name, as 08:30, or in a column Time."
    if not line.keys() & {PATIENT, CARE}:
        return "names no patient", "Write each visit as a time and a patient: 08:30 Rose Hill."
    if CAREGIVER not in line:
        return "names no caregiver", "Write one, or empty the cell to leave the visit unserved."
    return None
