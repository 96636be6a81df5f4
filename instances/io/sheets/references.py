"""Ids, and the cells of other tables that refer to them."""

from __future__ import annotations

from collections.abc import Iterable

from instances.errors import FAULTS_SHOWN_A_COLUMN, Findings, did_you_mean
from instances.io.sheets.record import Record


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
