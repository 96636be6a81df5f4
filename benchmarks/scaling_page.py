"""The page on what more cores and more islands buy."""

from __future__ import annotations

import moocore
import numpy as np

from benchmarks.ledger import Row
from benchmarks.page import Target, table, target_table
from benchmarks.targets import DRIVER_CORES, MANY_CORES, WORTH_IN_CORES
from islands.scheduling.parameters import PARAMETERS

LEAST_GAIN = 1.7
EPOCH_SECONDS = (1.5, 5.0)
"""Of a search of one minute, and of a long one."""


def page(
    about: str, by_cores: list[Row], driver: Row, by_islands: list[Row], worth: list[Row]
) -> str:
    rates = [row["steps"] / row["seconds"] for row in by_cores]
    gain = rates[1] / rates[0]
    asked = f"two cores do at least {LEAST_GAIN} times the steps of one"
    blocks = [
        "# Scaling",
        about,
        "## Cores, through Ray",
        table(
            ["cores", "islands", "search s", "steps a second"],
            [
                (row["cores"], row["islands"], f"{row['seconds']:.1f}", f"{rate:,.0f}")
                for row, rate in zip(by_cores, rates, strict=True)
            ],
        ),
        target_table([Target(asked, f"{gain:.2f}", gain >= LEAST_GAIN)]),
        "## Islands, in simulated time",
        f"Each island works for {by_islands[0]['seconds']:g} s as if it had its own core. The "
        "driver's figures include pickling, and are means over the second half of the epochs. "
        "Hypervolume is against 1.1 times the worst cost and CO2 on any of these fronts.",
        _island_table(by_islands),
        f"## {MANY_CORES} cores against {WORTH_IN_CORES} times the time, on cost alone",
        _island_table(worth),
        target_table([_worth_target(*worth)]),
        "## Where the driver becomes the limit",
        "Extrapolated, for one island on each core.",
        _limit_table(driver, by_islands[-1]),
    ]
    return "\n\n".join(blocks) + "\n"


def _worth_target(many: Row, one: Row) -> Target:
    dearer = min(many["costs"]) / min(one["costs"]) - 1
    asked = f"{MANY_CORES} cores for {many['seconds']:g} s as cheap as one for {one['seconds']:g} s"
    met = dearer <= 0 and many["unserved"] <= one["unserved"]
    return Target(asked, f"cost {dearer:+.2%}", met)


def _island_table(rows: list[Row]) -> str:
    fronts = [np.column_stack([row["costs"], row["co2s"]]) for row in rows]
    reference = 1.1 * np.vstack(fronts).max(axis=0)
    header = ["islands", "CPU s each", "unserved", "least cost", "least CO2 kg", "hypervolume"]
    return table(
        [*header, "driver ms an epoch", "MB an epoch"],
        [
            (
                row["islands"],
                f"{row['cpu_seconds_an_island']:.1f}",
                row["unserved"],
                *(f"{least:,.1f}" for least in front.min(axis=0)),
                f"{moocore.hypervolume(front / reference, ref=[1.0, 1.0]):.4f}",
                f"{1e3 * row['driver_seconds_an_epoch']:.1f}",
                f"{row['bytes_an_epoch'] / 1e6:.1f}",
            )
            for row, front in zip(rows, fronts, strict=True)
        ],
    )


def _limit_table(real: Row, largest: Row) -> str:
    islands = largest["islands"]
    costs = {
        f"CPU, simulated at {islands} islands": largest["driver_seconds_an_epoch"] / islands,
        f"CPU, through Ray at {real['islands']} islands": real["driver_seconds_a_report"],
        "bytes, were its link 10 Gbit/s": largest["bytes_an_epoch"] / islands / 1.25e9,
    }
    header = [f"cores at which it takes as long as a {s:g} s epoch" for s in EPOCH_SECONDS]
    length = max(min(EPOCH_SECONDS), DRIVER_CORES * PARAMETERS.driver_seconds)
    busy = DRIVER_CORES * max(costs.values()) / length
    asked = f"the driver is not the limit below {DRIVER_CORES:,} cores"
    target = Target(asked, f"{busy:.0%} busy there, where epochs last {length:g} s", busy < 1)
    limits = table(
        ["the driver's", "ms an island and epoch", *header],
        [
            (name, f"{1e3 * cost:.2f}", *(f"{seconds / cost:,.0f}" for seconds in EPOCH_SECONDS))
            for name, cost in costs.items()
        ],
    )
    return f"{limits}\n\n{target_table([target])}"
