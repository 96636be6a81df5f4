"""The objectives, any two of which are the axes of a front. Lower is better on each."""

from __future__ import annotations

from typing import NamedTuple

Axes = tuple[str, str]
Point = tuple[float, float]
"""A plan's values on the two axes."""


class Objective(NamedTuple):
    column: str
    """Of the table `front`."""
    label: str
    decimals: int
    """That are worth printing."""
    best: str
    """What the plan at its end of a front is called."""


OBJECTIVES = {
    "cost": Objective("cost", "cost", 2, "cheapest"),
    "co2": Objective("co2_kg", "CO2", 1, "greenest"),
    "faces": Objective("mean_caregivers_per_patient", "faces a patient", 2, "fewest faces"),
    "imbalance": Objective("imbalance", "imbalance", 3, "most even"),
    "changes": Objective("changes", "changes", 0, "fewest changes"),
}
FIRST_AXES = ("cost", "co2")
USUAL_AXES: Axes = ("cost", "co2")


def columns_of(axes: Axes) -> tuple[str, str]:
    return OBJECTIVES[axes[0]].column, OBJECTIVES[axes[1]].column
