"""Finds a record by its id, or by its name where only one record has that."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from instances.errors import FAULTS_SHOWN_A_COLUMN, did_you_mean
from instances.io.sheets import cells
from instances.io.sheets.cells import CellError

_BETWEEN_PEOPLE = (r"[;&+/\n]|\band\b", r"[;&+/,\n]|\band\b")
"""A comma may also lie within a name."""
_ID_IN_BRACKETS = re.compile(r".*\((.+)\)")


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
