"""Finds the record that a cell refers to: by its id in tables, and also by its name in rotas."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from instances.errors import FAULTS_SHOWN_A_COLUMN, Findings, did_you_mean
from instances.io.sheets import cells
from instances.io.sheets.cells import CellError
from instances.io.sheets.record import Record

_BETWEEN_PEOPLE = (r"[;&+/\n]|\band\b", r"[;&+/,\n]|\band\b")
"""A comma may also lie within a name."""
_ID_IN_BRACKETS = re.compile(r".*\((.+)\)")


class Ids:
    """The position of each id of a table."""

    def __init__(self, noun: str, records: list[Record], findings: Findings) -> None:
        self.noun, self.findings = noun, findings
        self.positions: dict[str, int] = {}
        self._unknown = 0
        column = f"{noun}_id"
        for position, record in enumerate(records):
            name = record.values.get(column)
            if name is not None and self.positions.setdefault(name, position) != position:
                cause = f"is repeated: row {records[self.positions[name]].row} has it too"
                findings.faults.append(record.fault(column, cause, "Give each row its own id."))

    def resolve(self, record: Record, column: str) -> int | None:
        name = record.values.get(column)
        return None if name is None else self._find(record, column, name)

    def resolve_or_only(self, record: Record, column: str) -> int:
        if column not in record.cells and len(self.positions) > 1:
            cause = f"is empty, and there is more than one {self.noun}"
            advice = f"Name one, such as {next(iter(self.positions))!r}."
            self.findings.faults.append(record.fault(column, cause, advice))
        return self.resolve(record, column) or 0

    def resolve_list(self, record: Record, column: str) -> frozenset[int]:
        """Commas separate too, unless they are part of an id."""
        names = [
            name
            for item in record.values.get(column, ())
            for name in ([item] if item in self.positions else map(str.strip, item.split(",")))
        ]
        found = (self._find(record, column, name) for name in names if name)
        return frozenset(position for position in found if position is not None)

    def _find(self, record: Record, column: str, name: str) -> int | None:
        if name not in self.positions and self.positions:  # an unread table has its own fault
            self._unknown += 1
            guess = None
            if self._unknown <= FAULTS_SHOWN_A_COLUMN:  # each guess looks at every id
                guess = did_you_mean(name, self.positions)
            advice = guess or f"Add it to the {self.noun}s table, or correct it."
            fault = record.fault(column, f"is not a known {self.noun}", advice)
            self.findings.faults.append(fault._replace(value=name))
        return self.positions.get(name)


def unify_spelling(uses: Iterable[tuple[list[Record], str]]) -> None:
    """Gives tags that differ only in letter case the spelling that came first."""
    first: dict[str, str] = {}

    def spelt(tag: str) -> str:
        return first.setdefault(tag.casefold(), tag)

    for records, column in uses:
        for record in records:
            if value := record.values.get(column):
                is_one = isinstance(value, str)
                record.values[column] = spelt(value) if is_one else frozenset(map(spelt, value))


class Register:
    def __init__(self, noun: str, records: Sequence[Any]) -> None:
        self._noun, self._records, self._guesses = noun, records, 0
        self._ids = {record.id: index for index, record in enumerate(records)}
        self._loosely: dict[tuple[str, ...], set[int]] = defaultdict(set)
        for index, record in enumerate(records):
            for label in filter(None, (record.id, getattr(record, "name", ""))):
                self._loosely[_words(label)].add(index)

    def matches(self, cell: Any) -> list[int]:
        """All that the cell may stand for. Letter case and the order of names do not count."""
        written = cell if cell in self._ids else cells.text(cell)
        if written in self._ids:
            return [self._ids[written]]
        if found := self._loosely.get(_words(written)):
            return sorted(found)
        labelled = _ID_IN_BRACKETS.fullmatch(written)
        return [self._ids[labelled[1]]] if labelled and labelled[1] in self._ids else []

    def one(self, cell: Any) -> int:
        found = self.matches(cell)
        if len(found) > 1:
            ids = " and ".join(self._records[index].id for index in found[:5])
            raise CellError(f"is the name of {ids}", f"Write the {self._noun}'s id.")
        if not found:
            raise CellError(f"is not a {self._noun} of the instance", self._advice(cell))
        return found[0]

    def several(self, cell: Any) -> list[int]:
        """Such as `Ann & Bob`."""
        for between in () if self.matches(cell) else _BETWEEN_PEOPLE:
            parts = [part for part in re.split(between, cells.text(cell)) if part.strip()]
            if len(parts) > 1 and all(map(self.matches, parts)):
                return [self.one(part) for part in parts]
        parts = [part.strip() for part in re.split(_BETWEEN_PEOPLE[0], cells.text(cell))]
        unknown = [part for part in parts if part and not self.matches(part)]
        if 0 < len(unknown) < len(parts) and not self.matches(cell):
            cause = f"has {unknown[0]!r}, who is not a {self._noun} of the instance"
            raise CellError(cause, self._advice(unknown[0]))
        return [self.one(cell)]

    def _advice(self, cell: Any) -> str:
        self._guesses += 1
        guess = None
        if self._guesses <= FAULTS_SHOWN_A_COLUMN:  # a guess reads every id
            names = (getattr(record, "name", "") for record in self._records)
            guess = did_you_mean(cells.text(cell), [*filter(None, names), *self._ids])
        return guess or "Is this the instance that the plan was made for?"


def _words(label: str) -> tuple[str, ...]:
    return tuple(sorted(cells.folded(label).replace(",", " ").replace("\u2019", "'").split()))
