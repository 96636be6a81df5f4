"""Rolls a month of dated tables, and a quarter of a generated agency whose staff take turns off.

python -m benchmarks.rolling month INSTANCE MASTER [--referee SCRIPT]
python -m benchmarks.rolling quarter [--clients 500] [--weeks 13] [--absent 0.05]
"""

from __future__ import annotations

import argparse
import datetime as dt
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter
from typing import Any

import ghhc_dist
from islands.warmup import compile_kernels

FIRST_MONDAY = dt.date(2027, 3, 1)


def quarter(folder: Path, clients: int, weeks: int, absent: float, seed: int) -> tuple[Path, Path]:
    """Each week, another share of the staff is away from Monday to Sunday."""
    tables, master = folder / "agency", folder / "master.csv"
    agency = ghhc_dist.generate(clients=clients, seed=seed, output=tables, rota=master)
    staff, rng = agency.to_tables()["caregivers"]["caregiver_id"].to_pylist(), random.Random(seed)
    rows = ["caregiver_id,from,until"]
    for week in range(weeks):
        monday = FIRST_MONDAY + dt.timedelta(weeks=week)
        away = rng.sample(staff, round(absent * len(staff)))
        rows += [f"{who},{monday},{monday + dt.timedelta(6)}" for who in away]
    (tables / "absences.csv").write_text("\n".join(rows), encoding="utf-8")
    return tables, master


def measure(tables: Path, master: Path, output: Path, weeks: int, seed: int) -> None:
    began = last = perf_counter()

    def show(row: dict[str, Any]) -> None:
        nonlocal last
        seconds, last = perf_counter() - last, perf_counter()
        reasons = (
            ghhc_dist.load_run(output / str(row["week"])).unserved if row["unserved"] else None
        )
        details = reasons["detail"].to_pylist() if reasons else []
        impossible = sum(detail.startswith("Impossible") for detail in details)
        room = [part for part in row["why"].split("; ") if part.endswith("to make room")]
        needless = room[0].split()[0] if room else 0
        figures = (
            row["week"],
            f"{seconds:.1f}",
            row["unserved"],
            impossible,
            row["changes"],
            needless,
        )
        print(f"| {' | '.join(map(str, figures))} |", flush=True)

    print(
        "| week | seconds | unserved | impossible | changes | to make room |\n" + "|---" * 6 + "|"
    )
    ghhc_dist.roll(tables, master, output, week=FIRST_MONDAY, weeks=weeks, seed=seed, progress=show)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\n{perf_counter() - began:.0f} s in all, and {megabytes:,.0f} MB at the most.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=("month", "quarter"))
    parser.add_argument("files", type=Path, nargs="*", metavar="INSTANCE MASTER")
    parser.add_argument("--referee", type=Path, help="is given the instance, master and folder")
    parser.add_argument("--clients", type=int, default=500)
    parser.add_argument("--weeks", type=int)
    parser.add_argument("--absent", type=float, default=0.05)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if len(given.files) != (2 if given.case == "month" else 0):
        parser.error("month takes INSTANCE and MASTER, and quarter no files")
    weeks = given.weeks or (4 if given.case == "month" else 13)
    compile_kernels()
    with tempfile.TemporaryDirectory(prefix="ghhc-") as scratch:
        folder = Path(scratch)
        files = given.files or quarter(folder, given.clients, weeks, given.absent, given.seed)
        measure(files[0], files[1], folder / "weeks", weeks, given.seed)
        if given.referee:
            subprocess.run([sys.executable, given.referee, *files, folder / "weeks"], check=True)


if __name__ == "__main__":
    main()
