"""A large generated week: is it all served, how soon, and in how much memory?"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.generated import TENFOLD, generated_case, generated_name
from benchmarks.ledger import Job, Ledger, Row, beside
from benchmarks.page import Target, number, table, target_table, write_page
from benchmarks.plots import plot_convergence
from benchmarks.processes import Runner, patience
from benchmarks.product import run_product
from benchmarks.targets import GIGABYTES_AT_TENFOLD, GIGABYTES_BEYOND, work_targets
from islands.warmup import compile_kernels

_FIRST_PLAN_SECONDS = _SECONDS_OUTSIDE = 30.0


def usual_seconds(patients: int, is_agency: bool) -> float:
    return 300.0 if patients <= TENFOLD and not is_agency else 600.0


def large_job(patients: int, is_agency: bool, options: dict[str, Any], output: Path) -> Job:
    key = {
        "instance": generated_name(patients, is_agency),
        "solver": "ghhc",
        "seed": options["seed"],
        "seconds": options["time_limit"],
        "cores": options["cpus"],
    }
    return Job(key, partial(_measure, patients, is_agency, options, output))


def _measure(
    patients: int, is_agency: bool, options: dict[str, Any], output: Path, run: Path
) -> Row:
    Runner(beside(run, "log"), patience(0)).call(compile_kernels)
    row = run_product(generated_case(patients, output, is_agency), options, run, watch_memory=True)
    size = {"patients": patients, "is_agency": is_agency}
    return row | size | {"balance_limit": options["balance_time_limit"]}


def write_large(ledger: Ledger) -> str:
    runs = ledger.measured
    header = ["run", "seed", "cost", "CO2, kg", "plans", "steps a second", "whole command, s"]
    lines = (
        [
            _title(row),
            row["seed"],
            number(row["cost"]),
            number(row["co2_kg"]),
            row["plans"],
            number(row["steps"] / row["search_seconds"], ",.0f"),
            number(row["command_seconds"]),
        ]
        for row in runs
    )
    panels = {_title(one): [row for row in runs if _title(row) == _title(one)] for one in runs}
    plot_convergence(panels, "solver", ["ghhc"], ledger.file("png"))
    blocks = [
        target_table(
            target._replace(asked=f"{_title(row)}, seed {row['seed']}: {target.asked}")
            for row in runs
            for target in _targets(row)
        ),
        "Times run from the start of the process, with warm kernels. "
        "Memory is the PSS of that process and all its descendants, sampled every second.",
        table(header, lines),
    ]
    return write_page(ledger, "Large weeks", blocks)


def _title(row: Row) -> str:
    who = "clients of an agency" if row.get("is_agency") else "patients"
    return f"{row['patients']:,} {who}, {row['seconds']:g} s"


def _targets(row: Row) -> Iterator[Target]:
    faults = f"{row['unserved']} unserved, {row['violations']} violations"
    yield Target("everything served", faults, not (row["unserved"] or row["violations"]))
    first, peak = row["first_full_seconds"], row["peak_gb"]
    is_agency, is_tenfold = bool(row.get("is_agency")), row["patients"] <= TENFOLD
    gigabytes = GIGABYTES_AT_TENFOLD if is_tenfold else GIGABYTES_BEYOND
    if is_tenfold:
        outside = row["command_seconds"] - row["search_seconds"]
        asked = f"at most {_SECONDS_OUTSIDE:g} s outside the search"
        yield Target(asked, number(outside, unit=" s"), outside <= _SECONDS_OUTSIDE)
        asked, limit = "a first full plan", _FIRST_PLAN_SECONDS
    else:
        asked, limit = "a full plan", usual_seconds(row["patients"], is_agency)
    in_time = first is not None and first <= limit
    yield Target(f"{asked} within {limit:g} s", number(first, unit=" s"), in_time)
    fits = None if peak is None else peak < gigabytes
    yield Target(f"under {gigabytes} GB", number(peak, ".2f", " GB"), fits)
    yield from work_targets([row])
