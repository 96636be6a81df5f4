"""What a search step costs on a generated agency of 200 clients, and on one of 2,000."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

import ghhc_dist
from benchmarks.generated import PAPER_PATIENTS, TENFOLD, generated_agency
from benchmarks.ledger import Job, Ledger, Row, beside
from benchmarks.page import Target, number, table, target_table, write_page
from benchmarks.processes import Runner, patience
from benchmarks.targets import STEP_COST_AT_TENFOLD

SECONDS_A_CLIENT = 0.1
"""So that the searches of all sizes are about equally mature."""


def agency_step_jobs(sizes: Sequence[int], seeds: range, time_scale: float) -> list[Job]:
    return [
        Job(
            {"clients": clients, "seed": seed, "time_scale": time_scale},
            partial(_measure, clients, seed, SECONDS_A_CLIENT * clients * time_scale),
        )
        for seed in seeds
        for clients in sizes
    ]


def _measure(clients: int, seed: int, seconds: float, stem: Path) -> Row:
    return Runner(beside(stem, "log"), patience(seconds)).call(_search, clients, seed, seconds)


def _search(clients: int, seed: int, seconds: float) -> Row:
    """Steps are counted over the second half of the search, when the first plan is long made."""
    week = ghhc_dist.Instance(generated_agency(clients))
    options = ghhc_dist.Options(
        time_limit=seconds, seed=seed, objective="cost", backend="inline", balance_time_limit=0
    )
    result = ghhc_dist.solve(week, options)
    history = sorted(result.history.to_pylist(), key=lambda row: row["seconds"])
    late = history[len(history) // 2 :]
    steps = sum(row["steps"] for row in late)
    if not steps:
        raise ValueError("the time went on the first plan, and no step was made")
    return {
        "microseconds": 1e6 * sum(row["cpu_seconds"] for row in late) / steps,
        "visits": week.counts["visits"],
        "seconds": seconds,
        "search_seconds": result.run["search_seconds"][0].as_py(),
        "unserved": result.front["unserved"][0].as_py(),
    }


def write_agency_steps(ledger: Ledger) -> str:
    groups: dict[tuple[float, int], list[Row]] = {}
    for row in ledger.measured:
        groups.setdefault((row["time_scale"], row["clients"]), []).append(row)
    means = {key: fmean(row["microseconds"] for row in rows) for key, rows in groups.items()}
    targets = [
        Target(
            f"ten times the clients, at most twice the cost (time scale {scale:g})",
            f"{large / small:.2f} times",
            large <= STEP_COST_AT_TENFOLD * small,
        )
        for (scale, clients), small in means.items()
        if clients == PAPER_PATIENTS and (large := means.get((scale, TENFOLD)))
    ]
    lines = (
        [
            f"{key[1]:,}",
            f"{rows[0]['visits']:,}",
            f"{rows[0]['seconds']:g}",
            len(rows),
            number(means[key]),
        ]
        for key, rows in sorted(groups.items())
    )
    header = ["clients", "visits", "search, s", "seeds", "CPU µs a step"]
    blocks = [target_table(targets), table(header, lines)]
    return write_page(ledger, "The cost of a search step on agencies", blocks)
