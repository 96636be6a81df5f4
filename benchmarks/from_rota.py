"""What a short search saves when it starts from an agency's own rota."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

from benchmarks.figures import is_sound
from benchmarks.ledger import Job, Ledger, Row
from benchmarks.page import Target, number, table, target_table, write_page
from benchmarks.product import run_product
from benchmarks.suites import Case
from benchmarks.targets import SAVING_FROM_ROTA, percent


def rota_jobs(cases: Sequence[Case], seeds: range, seconds: float, cores: int) -> list[Job]:
    return [
        Job(
            {"instance": case.name, "seed": seed, "seconds": seconds, "cores": cores},
            partial(_measure, case, {"time_limit": seconds, "seed": seed, "cpus": cores}),
        )
        for seed in seeds
        for case in cases
    ]


def _measure(case: Case, options: dict[str, Any], run: Path) -> Row:
    row = run_product(case, options | {"start_from": case.rota, "balance_time_limit": 0}, run)
    return row | {"rota_overhead": case.yardstick("overhead")}


def write_from_rota(ledger: Ledger) -> str:
    def change(row: Row, column: str = "overhead") -> float:
        return row[column] / row["rota_overhead"] - 1 if is_sound(row) else inf

    runs = ledger.measured
    targets = (
        Target(
            f"{row['instance']}, {row['seconds']:g} s, seed {row['seed']}: "
            f"overhead {SAVING_FROM_ROTA:.0%} below the rota's",
            percent(change(row)),
            change(row) <= -SAVING_FROM_ROTA,
        )
        for row in runs
    )
    lines = (
        [
            row["instance"],
            row["seed"],
            f"{row['seconds']:g}",
            number(row["rota_overhead"]),
            *(
                f"{number(row[column])} ({percent(change(row, column))})"
                for column in ("overhead", "recommended_overhead")
            ),
        ]
        for row in runs
    )
    header = ["agency", "seed", "search, s", "rota's overhead", "cheapest plan's", "recommended"]
    return write_page(
        ledger, "Starting from the rota", [target_table(targets), table(header, lines)]
    )
