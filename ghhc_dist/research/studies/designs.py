"""The studies: what each one varies, and what it reports."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from islands.settings import VARIANT_NAMES

CROSSOVER_RATES = (0.2, 0.4, 0.6, 0.8)
MUTATION_RATES = (0.2, 0.3, 0.4, 0.5)
PAPER_RATES = "0.8/0.2"


class Measure(NamedTuple):
    column: str
    title: str
    format: str


KM = Measure("distance_km", "Shortest plan, km", ",.0f")
CO2 = Measure("co2_kg", "Greenest plan, kg of CO2", ",.0f")
UNSERVED = Measure("unserved", "Unserved care-days", ".1f")
CPU = Measure("cpu_seconds", "CPU seconds", ".1f")
PLANS = Measure("plans", "Plans on the front", ".1f")
HYPERVOLUME = Measure("hypervolume", "Hypervolume (0 for a run that serves less)", ".2f")
IGD = Measure("igd", "IGD", ".2f")
SPACING = Measure("spacing", "Spacing", ".3f")
DIVERSITY = Measure("diversity", "Diversity", ".2f")
WORKLOAD = Measure("mean_workload_minutes", "Mean workload, minutes a week", ",.0f")
FACES = Measure("mean_caregivers_per_patient", "Caregivers a patient", ".2f")
LOWEST_BEFORE = Measure("min_utilisation_before_balance", "Lowest utilisation, stage 1", ".1%")
LOWEST = Measure("min_utilisation", "Lowest utilisation, stage 2", ".1%")
SHARE_MET = Measure("fair_share_met", "Runs that meet the share", ".0%")


@dataclass(frozen=True)
class Design:
    title: str
    arms: Mapping[str, Mapping[str, Any]] | None
    """What each arm changes in a trial. None makes each variant an arm."""
    tabled: tuple[Measure, ...]
    drawn: tuple[Measure, ...]
    variants: tuple[str, ...] = VARIANT_NAMES
    preset: str = "paper"
    relative: bool = True
    """Whether the figure gives km and CO2 against the first arm."""
    balanced: bool = False
    as_islands: bool = False
    """Whether the variants search together, and not each in a run of its own."""


DESIGNS = {
    "variants": Design(
        "The five variants",
        None,
        tabled=(KM, CO2, HYPERVOLUME, IGD, SPACING, DIVERSITY, PLANS, CPU),
        drawn=(KM, CO2, UNSERVED, HYPERVOLUME),
    ),
    "grid": Design(
        "Crossover and mutation rates",
        {
            f"{crossover}/{mutation}": {"crossover_rate": crossover, "mutation_rate": mutation}
            for crossover, mutation in product(CROSSOVER_RATES, MUTATION_RATES)
        },
        tabled=(KM, CO2),
        drawn=(KM, CO2, UNSERVED),
        variants=("plain",),
    ),
    "continuity": Design(
        "Continuity of care",
        {"with": {}, "without": {"continuity": False}},
        tabled=(KM, CO2, WORKLOAD, LOWEST, FACES),
        drawn=(KM, CO2, UNSERVED, WORKLOAD, LOWEST, FACES),
        balanced=True,
    ),
    "windows": Design(
        "Wider time windows",
        {"as given": {}, "±30 min": {"widening": 30.0}, "±60 min": {"widening": 60.0}},
        tabled=(KM, CO2),
        drawn=(KM, CO2, UNSERVED),
        variants=("plain",),
    ),
    "size": Design(
        "Instance size",
        None,
        tabled=(KM, CO2, CPU),
        drawn=(KM, CO2, UNSERVED, CPU),
        relative=False,
    ),
    "fairness": Design(
        "The price of a fair share",
        {f"share {share:g}": {"fair_share": share} for share in (0.0, 0.5, 0.7, 0.9)},
        tabled=(KM, CO2, LOWEST_BEFORE, LOWEST, SHARE_MET),
        drawn=(KM, CO2, LOWEST_BEFORE, LOWEST),
        balanced=True,
        preset="default",
        as_islands=True,
    ),
}
