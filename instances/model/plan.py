"""A plan: the routes of a week, each with its caregiver, its stops and their start times."""

from __future__ import annotations

from typing import NamedTuple

TOLERANCE = 2e-3
"""Minutes or load by which a rule may be missed, so that rounded plans still check."""


class Route(NamedTuple):
    """One caregiver's day. It has at least one stop."""

    day: int
    caregiver: int
    vehicle: int
    cares: tuple[int, ...]
    starts: tuple[float, ...]
    break_start: float | None = None


Plan = tuple[Route, ...]
"""A care-day that is on no route is unserved."""
