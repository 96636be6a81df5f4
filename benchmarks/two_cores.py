"""Whether a second core is worth as much as twice the time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import inf
from statistics import fmean

from benchmarks.ablation import difference, measure_arm
from benchmarks.figures import is_sound
from benchmarks.ledger import Job, Ledger, Row
from benchmarks.page import MISSING, Target, number, table, target_table, write_page
from benchmarks.product import run_product
from benchmarks.suites import Case

_ISLANDS, _CHAIN = "two-cores", "one-chain"


def two_core_jobs(cases: Sequence[Case], seeds: range, seconds: float) -> list[Job]:
    """The default through Ray, and one chain in the process for twice as long."""
    jobs = []
    for seed in seeds:
        options = {"time_limit": seconds, "seed": seed, "objective": "cost", "cpus": 2}
        for case in cases:
            key = {"instance": case.name, "seed": seed}
            islands = partial(run_product, case, options | {"balance_time_limit": 0})
            chain = partial(measure_arm, case, _CHAIN, 2 * seconds, seed, "cost")
            jobs.append(Job(key | {"arm": _ISLANDS, "seconds": seconds}, islands))
            jobs.append(Job(key | {"arm": _CHAIN, "seconds": 2 * seconds}, chain))
    return jobs


def write_two_cores(ledger: Ledger) -> str:
    groups: dict[str, list[Row]] = {}
    for row in ledger.measured:
        seconds = row["seconds"] / (2 if row["arm"] == _CHAIN else 1)
        groups.setdefault(f"{row['instance']}, T = {seconds:g} s", []).append(row)
    targets, lines = [], []
    for title, rows in groups.items():
        islands, chain = (
            [row["cost"] if is_sound(row) else inf for row in rows if row["arm"] == arm]
            for arm in (_ISLANDS, _CHAIN)
        )
        if not (islands and chain):
            continue
        apart = difference(islands, chain) if max(islands + chain) < inf else MISSING
        met = fmean(islands) <= fmean(chain) and max(islands) < inf
        targets.append(
            Target(f"{title}: two cores for T no worse than one chain for 2T", apart, met)
        )
        lines.append([title, len(islands), number(fmean(islands)), number(fmean(chain))])
    header = ["instance", "seeds", "two cores for T, cost", "one chain for 2T, cost"]
    note = "A difference comes with its standard error."
    blocks = [target_table(targets), note, table(header, lines)]
    return write_page(ledger, "Two cores against twice the time", blocks)
