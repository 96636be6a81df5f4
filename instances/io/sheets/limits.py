"""How large an instance may be. Anything larger is refused before it is read in full."""

from __future__ import annotations

from instances.errors import refusal

MAX_TRAVEL_PLACES = 3_000
"""Depots and patients with a travel table, which is held as two dense matrices."""

MAX_ROWS = {
    "patients": 25_000,
    "cares": 100_000,
    "caregivers": 5_000,
    "shifts": 100_000,
    "pins": 100_000,
    "absences": 100_000,
    "rates": 100_000,
    "history": 500_000,
    "depots": 5_000,
    "vehicles": 5_000,
    "settings": 1_000,
    "plan": 500_000,
    "travel": MAX_TRAVEL_PLACES**2,
}
MAX_COLUMNS = 500
MAX_TABLE_BYTES = 50_000_000
MAX_TRAVEL_BYTES = 600_000_000
MAX_WORKBOOK_BYTES = 300_000_000
"""Unpacked."""
MAX_WORKBOOK_CELLS = 30_000_000
"""Of one sheet, empty ones before its last cell included."""
MAX_WORKBOOK_PLACES = 1_000
"""With a travel table, which must fit the rows of one sheet."""
MAX_BENCHMARK_BYTES = 100_000_000
MAX_NUMBER = 1e9


def check_limit(file: str, count: int, limit: int, things: str, advice: str | None = None) -> None:
    if count > limit:
        cause = f"is too large: it has {count:,} {things}, and the limit is {limit:,}"
        raise refusal(file, cause, advice or "Plan each district on its own.")


def check_rows(file: str, table: str, rows: int) -> None:
    advice = "Give one plan, of one week." if table == "plan" else None
    check_limit(file, rows, MAX_ROWS[table], "rows", advice)


def check_bytes(file: str, table: str, size: int) -> None:
    check_limit(file, size, MAX_TRAVEL_BYTES if table == "travel" else MAX_TABLE_BYTES, "bytes")


def check_travel_places(file: str, places: int) -> None:
    advice = "Larger instances need tables with coordinates and no travel table."
    check_limit(file, places, MAX_TRAVEL_PLACES, "places", advice)
