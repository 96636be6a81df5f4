"""What is left of a care's windows when its patient is away, or busy, for part of the time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf

from instances.model.records import MINUTES_A_DAY, Window


def windows_clear_of(
    windows: Sequence[Window], duration: float, away: Iterable[Window], keep_count: bool
) -> tuple[Window, ...]:
    """All on one day's clock. Where no start is left, the one window ends before it opens.

    With `keep_count`, each window stays one, since partners start in windows of the same number.
    """
    groups = [[window] for window in windows]
    for gap in away:
        groups = [
            [p for window in group for p in _pieces(window, duration, gap)] for group in groups
        ]
    if keep_count:
        return tuple(max(group, key=_length) for group in groups)
    pieces = [piece for group in groups for piece in group]
    return tuple(piece for piece in pieces if _length(piece) >= 0) or (pieces[-1],)


def _pieces(window: Window, duration: float, gap: Window) -> list[Window]:
    (first, last), (leaves, returns) = window, gap
    # A care with no latest start still belongs to its day.
    closes = last if last < inf else max(first, MINUTES_A_DAY - duration)
    if returns <= first or leaves >= closes + duration > first:
        return [window]
    before = [(first, leaves - duration)] if first < leaves >= first + duration else []
    after = [(returns, last)] if returns < closes else []
    return before + after or [(max(returns, closes + 1), closes)]


def _length(window: Window) -> float:
    return window[1] - window[0]
