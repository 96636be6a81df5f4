"""Finds the columns of any table under the headings that people give them, and names the rest."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from instances.errors import Fault, did_you_mean
from instances.io.sheets.cells import is_empty, shown
from instances.io.sheets.limits import MAX_COLUMNS
from instances.io.sheets.schema import Column, spellings, squeezed

HEADER_SEARCH_ROWS = 50
Grid = Sequence[Sequence[Any]]
_NOTES = re.compile(
    r"\b(notes?|comments?|remarks?|memo|read ?me|instructions|licen[cs]e)\b|. md$"
    r"|^(unnamed \d+|index|index level \d)$"  # what pandas adds
)
_known = cache(spellings)


def places_in(columns: tuple[Column, ...], header: Sequence[Any]) -> dict[str, int]:
    """Where each column is. Of two headings for one, its name counts, or the earlier alias."""
    known = _known(columns)
    written = list(map(squeezed, header[:MAX_COLUMNS]))
    places: dict[str, int] = {}
    for spelling in sorted(known.keys() & written, key=list(known).index):
        places.setdefault(known[spelling].name, written.index(spelling))
    return dict(sorted(places.items(), key=lambda found: found[1]))


def find_header(columns: tuple[Column, ...], grid: Grid) -> tuple[int, int]:
    """How many of the columns the likeliest header names, and its index. A title may come first."""
    counts = [len(places_in(columns, row)) for row in grid[:HEADER_SEARCH_ROWS]]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


def repeated(
    file: str, row: int | None, header: Sequence[Any], places: Mapping[str, int]
) -> Iterator[Fault]:
    for name, place in places.items():
        for other in header[place + 1 :]:
            if squeezed(other) == squeezed(header[place]):
                cause = f"repeats the column {shown(header[place]).strip()!r}"
                yield Fault(file, row, name, shown(other).strip(), cause, "Keep one of them.")


def unread(
    file: str,
    row: int | None,
    headings: Iterable[Any],
    absent: Sequence[str],
    hints: Mapping[str, str] | None = None,
) -> Iterator[Fault]:
    """A warning for each of these headings. `absent` are the columns that it may have meant."""
    for name in (shown(heading).strip() for heading in headings if not is_empty(heading)):
        if not is_notes(name):
            guess = did_you_mean(name.split("(")[0].strip(), absent, 0.76)
            advice = (hints or {}).get(squeezed(name)) or guess
            yield Fault(file, row, None, name, "is an unused column", advice)


def is_notes(name: str) -> bool:
    """Of a column, a sheet or a file that is plainly not meant to be read."""
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).strip()
    return bool(_NOTES.search(words.casefold()))
