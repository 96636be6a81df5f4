"""When a search hands over its state to be kept, so that another process can go on from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from copy import copy
from time import monotonic
from typing import Any, NamedTuple

from islands.archipelago import Archipelago

LONGEST_GAP_SECONDS = 60.0
GAP_SHARE = 0.2
"""Of the search so far: as much as a crash may lose."""
COST_SHARE = 0.02
"""Of the time: as much as saving may take. It outranks the other two."""


class SearchState(NamedTuple):
    arrays: Mapping[str, Any]
    seconds: float
    """Of search, up to this state."""


class Saver:
    def __init__(self, save: Callable[[SearchState], None] | None) -> None:
        self._save = save
        self._unsaved: tuple[Archipelago, float] | None = None
        self._due = 0.0

    def note(self, archipelago: Archipelago, seconds: float) -> None:
        """Remember the search as it stands between two epochs, and save it if that is due."""
        if self._save is None:
            return
        # Plans never change, so copying the lists that hold them is enough.
        twin = copy(archipelago)
        twin.memory = copy(archipelago.memory)
        vars(twin.memory).update({name: copy(part) for name, part in vars(twin.memory).items()})
        self._unsaved = twin, seconds
        if monotonic() >= self._due:
            self.flush()

    def flush(self) -> None:
        if self._save is None or self._unsaved is None:
            return
        (archipelago, seconds), self._unsaved = self._unsaved, None
        began = monotonic()
        self._save(SearchState(archipelago.snapshot(), seconds))
        gap = min(GAP_SHARE * seconds, LONGEST_GAP_SECONDS)
        self._due = began + max(gap, (monotonic() - began) / COST_SHARE)
