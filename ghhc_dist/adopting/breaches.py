"""The refusal of a plan that breaks rules."""

from __future__ import annotations

import re

import pyarrow as pa

from ghhc_dist.runs.schemas import Row
from instances.errors import Fault, InputError

_NUMBERS = re.compile(r"[0-9][-0-9, ]*")


class BreachError(InputError):
    """A plan breaks rules. `breaches` is the table that its run would have had."""

    def __init__(self, file: str, breaches: pa.Table) -> None:
        self.file, self.breaches = file, breaches
        super().__init__(_fault(file, row) for row in breaches.to_pylist())

    def __reduce__(self) -> tuple[type, tuple[str, pa.Table]]:
        return type(self), (self.file, self.breaches)


def breach_line(row: Row) -> str:
    where = row["rows"] or ""
    if _NUMBERS.fullmatch(where):
        where = f"{'row' if where.isdigit() else 'rows'} {where}"
    return f"{where}: {_what(row)}" if where else _what(row)


def _what(row: Row) -> str:
    who = ", ".join(filter(None, (row["day"], row["caregiver_id"], row["care_id"])))
    message = re.sub(r"^row \d+ ", "", row["message"])
    return f"{who}{': ' * bool(who)}{message} ({row['rule']})"


def _fault(file: str, row: Row) -> Fault:
    """At the first of its rows, or at its places where the plan is more than one table."""
    where = row["rows"] or ""
    if _NUMBERS.fullmatch(where):
        return Fault(file, int(re.split("[-,]", where)[0]), cause=_what(row))
    return Fault(where if file in where else f"{file}, {where}".strip(", "), cause=_what(row))
