"""A plan: the routes of a week, each with its caregiver, its stops and their start times."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

TOLERANCE = 2e-3
"""Minutes or load by which a rule may be missed, so that rounded plans still check."""
NOISE = TOLERANCE / 10
"""By how much a time that is being chosen may miss a rule, which leaves the rest to rounding."""
SLACK = 3 * TOLERANCE
"""A proof must also hold for plans that miss each rule by the tolerance."""


class Visit(NamedTuple):
    """One caregiver's part in a care on one day."""

    day: int
    care: int
    caregiver: int
    start: float


class Route(NamedTuple):
    """What a caregiver does in one shift. It has at least one stop."""

    day: int
    caregiver: int
    vehicle: int
    cares: tuple[int, ...]
    starts: tuple[float, ...]
    break_start: float | None = None
    shift: int = 0
    """The position of its shift among the caregiver's shifts of that day."""

    @property
    def duty(self) -> tuple[int, int, int]:
        """Day, caregiver and shift: what tells it from the plan's other routes, and sorts them."""
        return self.day, self.caregiver, self.shift

    @property
    def visits(self) -> list[Visit]:
        stops = zip(self.cares, self.starts, strict=False)
        return [Visit(self.day, care, self.caregiver, start) for care, start in stops]


Plan = tuple[Route, ...]
"""A care-day that is on no route is unserved."""


def without_tasks(route: Route, tasks: Container[tuple[int, int]]) -> Route:
    """Less the stops of those days and cares, which may leave it none."""
    kept = [stop for stop, care in enumerate(route.cares) if (route.day, care) not in tasks]
    cares = tuple(route.cares[stop] for stop in kept)
    return route._replace(cares=cares, starts=tuple(route.starts[stop] for stop in kept))
