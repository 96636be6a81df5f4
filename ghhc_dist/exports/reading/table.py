"""The table that every export is read into."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

Table = tuple[list[str], list[tuple[int, list[object]]]]
"""The header, and the numbered rows under it."""
SOURCE = "source"
"""The column that says where a row is from, in an export that is not one table."""
COLUMNS = "day caregiver_id care_id starts_at start break_starts_at vehicle_id shift"


def table_of(visits: Sequence[Mapping[str, object]]) -> Table:
    header = [*COLUMNS.split(), SOURCE]
    rows = [[visit.get(name, "") for name in header] for visit in visits]
    return header, list(enumerate(rows, 1))
