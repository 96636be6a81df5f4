"""One row of a sheet, which knows where it came from."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from instances.errors import Fault
from instances.io.sheets.cells import shown


@dataclass
class Record:
    file: str
    row: int
    cells: dict[str, Any]
    """The cells that are filled in."""
    values: dict[str, Any] = field(default_factory=dict)
    """What they mean, for those that could be read."""

    def fault(self, column: str, cause: str, suggestion: str | None = None) -> Fault:
        value = shown(self.cells.get(column)) or None
        return Fault(self.file, self.row, column, value, cause, suggestion)
