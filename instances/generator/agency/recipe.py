"""What kind of agency to make."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from instances.generator.recipe import check_fleet, check_range
from instances.model.records import Vehicle

MAX_CLIENTS = 9_000
"""About as many as the most caregivers of an instance can serve."""
SPEED_KMH = 30.0
DETOUR_FACTOR = 1.3
BICYCLE = Vehicle("bicycle", 0.0, 0.0, 0.0, "none", cost_per_km=0.1, speed_factor=0.5)
CARS = {
    "diesel": Vehicle("diesel", 5.5, 5.5, 2.61, "diesel", cost_per_km=0.26),
    "petrol": Vehicle("petrol", 6.5, 6.5, 2.31, "petrol", cost_per_km=0.26),
    "electric": Vehicle("electric", 16.0, 16.0, 0.25, "electric", cost_per_km=0.26),
}
"""Made up. Every driver gets the same mileage."""


@dataclass(frozen=True, kw_only=True)
class AgencyRecipe:
    clients: int
    clustering: float = 0.7
    """Share of the clients who live in villages; the others are spread evenly."""
    synchronised: float = 0.08
    """Share of the clients whose calls take two caregivers."""
    cyclists: float = 0.2
    """Share of the caregivers who cycle, of those whose clients live close together."""
    fleet: Mapping[str, float] = field(
        default_factory=lambda: {"diesel": 1.0, "petrol": 3.0, "electric": 2.0}
    )
    """Relative numbers of the types in `CARS`."""
    pay_rules: bool = False
    """An unpaid commute, waits paid in part, a least shift, and evening and weekend rates."""

    def __post_init__(self) -> None:
        check_range("clients", self.clients, 1, MAX_CLIENTS, whole=True)
        for share in ("clustering", "synchronised", "cyclists"):
            check_range(share, getattr(self, share), 0, 1)
        check_fleet(self.fleet)
