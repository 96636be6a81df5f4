"""What kind of week to make. The defaults are the paper's distributions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import ceil, isfinite
from numbers import Integral, Real
from typing import Any

from instances.io.sheets.limits import MAX_ROWS
from instances.model.records import Vehicle

MAX_PATIENTS = 20_000
MOST_CARES_A_PATIENT = 3

PAPER_SIZES = (
    (20, 40, 10),
    (20, 41, 10),
    (40, 80, 12),
    (40, 84, 12),
    (60, 115, 14),
    (60, 120, 14),
    (80, 160, 16),
    (80, 166, 16),
    (100, 196, 18),
    (100, 200, 18),
    (150, 300, 22),
    (150, 315, 22),
    (200, 400, 24),
    (200, 420, 24),
)
"""Patients, cares a day and caregivers of the paper's instances 1 to 14."""

VEHICLES = {
    "diesel": Vehicle("diesel", 9.0, 24.0, 2.61, "diesel"),
    "petrol": Vehicle("petrol", 6.5, 13.0, 2.31, "petrol"),
    "electric": Vehicle("electric", 18.0, 30.0, 0.25, "electric"),
}
"""The diesel van has the authors' figures. The other two are made up."""


class RecipeError(ValueError):
    """No week can be made as asked. The message is fit for users."""


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Sizes left open follow the paper's largest: 2.1 cares a patient, 12 caregivers to 100."""

    patients: int
    cares: int | None = None
    caregivers: int | None = None
    depots: int | None = None
    days: int = 5
    frequency: float = 1.0
    """Chance that a patient is visited on a given day."""
    clustering: float = 0.0
    """Share of the patients who live in villages; the others are spread evenly."""
    window: float = 120.0
    """Minutes from a care's earliest start to its latest."""
    synchronised: float = 0.5
    """Share of the cares that need two caregivers."""
    fleet: Mapping[str, float] = field(default_factory=lambda: {"diesel": 1.0})
    """Relative numbers of the types in `VEHICLES`."""
    teams: bool = True
    shared_vehicles: bool = True
    learning_rate: float = 0.2
    fair_share: float = 0.0

    def __post_init__(self) -> None:
        check_range("patients", self.patients, 1, MAX_PATIENTS, whole=True)
        most_cares = MOST_CARES_A_PATIENT * self.patients
        check_range("cares", self.care_count, self.patients, most_cares, whole=True)
        check_range("caregivers", self.caregiver_count, 1, MAX_ROWS["caregivers"], whole=True)
        check_range("depots", self.depot_count, 1, ceil(self.caregiver_count / 2), whole=True)
        check_range("days", self.days, 1, 7, whole=True)
        check_range("window", self.window, 0, 1440)
        check_range("learning_rate", self.learning_rate, 0, 0.9)
        for share in ("frequency", "clustering", "synchronised", "fair_share"):
            check_range(share, getattr(self, share), 0, 1)
        check_fleet(self.fleet)

    @property
    def care_count(self) -> int:
        return round(2.1 * self.patients) if self.cares is None else self.cares

    @property
    def caregiver_count(self) -> int:
        return 2 * ceil(self.care_count / 35) if self.caregivers is None else self.caregivers

    @property
    def depot_count(self) -> int:
        return ceil(self.caregiver_count / 24) if self.depots is None else self.depots


def paper_recipe(number: int, **changes: Any) -> Recipe:
    check_range("paper", number, 1, len(PAPER_SIZES), whole=True)
    patients, cares, caregivers = PAPER_SIZES[number - 1]
    return Recipe(patients=patients, cares=cares, caregivers=caregivers, **changes)


def paper_name(number: int) -> str:
    return "P{}C{}K{}".format(*PAPER_SIZES[number - 1])


def check_fleet(fleet: Mapping[str, float]) -> None:
    for name, weight in fleet.items():
        if name not in VEHICLES:
            raise RecipeError(f"fleet may name {', '.join(VEHICLES)}, not {name!r}")
        check_range(f"fleet's {name}", weight, 0, 10**6)
    if not any(fleet.values()):
        raise RecipeError("fleet must have at least one vehicle type")


def check_range(name: str, value: Any, least: float, most: float, *, whole: bool = False) -> None:
    is_number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if not (is_number and isfinite(value) and least <= value <= most):
        kind = "whole number" if whole else "number"
        raise RecipeError(f"{name} must be a {kind} from {least:,} to {most:,}, not {value!r}")
