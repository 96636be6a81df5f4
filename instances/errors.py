"""Faults in the input, gathered so that one reading reports them all."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

FAULTS_SHOWN_A_COLUMN = 20


class Fault(NamedTuple):
    """Rows count from 1, as a spreadsheet shows them."""

    file: str
    row: int | None = None
    column: str | None = None
    value: str | None = None
    cause: str = ""
    suggestion: str | None = None

    def __str__(self) -> str:
        where = [self.file]
        if self.row is not None:
            where.append(f"row {self.row}")
        if self.column:
            where.append(f"column {self.column}")
        value = f"{self.value[:80]!r} " if self.value else ""
        return f"{', '.join(where)}: {value}{self.cause}. {self.suggestion or ''}".rstrip()


class InputError(ValueError):
    """The input cannot be used. `faults` says where and why."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = describe(self.faults)
        if len(self.faults) == 1:
            return lines[0]
        return "\n  ".join([f"The input has {len(self.faults):,} faults:", *lines])


@dataclass
class Findings:
    """What a reading has found so far. Faults stop it in the end; warnings do not."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    undated_faults: list[Fault] = field(default_factory=list)
    """Faults only if no week is named, so that all dated rows hold at once."""
    releasable: Collection[tuple[str, str]] = ()
    """The care and the caregiver of each pin that is no fault if the caregiver is off."""

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(sorted(self.faults, key=lambda fault: (fault.file, fault.row or 0)))


def refusal(file: str, cause: str, suggestion: str | None = None) -> InputError:
    """The error for a file that cannot be read at all."""
    return InputError([Fault(file, cause=cause, suggestion=suggestion)])


def describe(faults: Iterable[Fault]) -> list[str]:
    """A line for each fault, but a column that is wrong throughout does not bury the rest."""
    lines, seen = [], Counter[tuple[str, str | None]]()
    for fault in faults:
        seen[fault.file, fault.column] += 1
        if seen[fault.file, fault.column] <= FAULTS_SHOWN_A_COLUMN:
            lines.append(str(fault))
    for (file, column), count in seen.items():
        if count > FAULTS_SHOWN_A_COLUMN:
            rest = f"and {count - FAULTS_SHOWN_A_COLUMN:,} more"
            lines.append(str(Fault(file, column=column, cause=rest)))
    return lines


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    spellings = {name.casefold().lstrip("0"): name for name in known}
    close = get_close_matches(word.casefold().lstrip("0")[:100], spellings, 1, cutoff)
    return f"Did you mean {spellings[close[0]]!r}?" if close else None
