"""Times `ghhc replan --absent` from start to end, with its default flags.

python -m benchmarks.sick_call WEEK ROTA [--cases 3] [--longer SECONDS]
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import ghhc_dist
from islands.warmup import compile_kernels

MOMENT = "Tue 06:30"
TARGET_SECONDS = 10


def sick_call(run: Path, who: str, *flags: str) -> dict[str, Any]:
    command = [sys.executable, "-m", "ghhc_dist", "replan", str(run), "-o", f"{run}-2"]
    command += ["--overwrite", "--json", "--from", MOMENT, "--absent", who, *flags]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - began
    if not done.stdout:
        raise SystemExit(done.stderr)
    answer = json.loads(done.stdout)
    theirs = sum(change["old_caregiver_id"] == who for change in answer["changes"])
    return {
        "absent": who,
        "flags": " ".join(flags) or "none",
        "seconds": round(seconds, 1),
        "their visits": theirs,
        "unserved": len(answer["unserved"]),
        "others' visits changed": len(answer["changes"]) - theirs,
        "people to ring": len(answer["messages"]),
        "cost": round(answer["front"][0]["cost"], 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("week", type=Path)
    parser.add_argument("rota", type=Path)
    parser.add_argument("--cases", type=int, default=3, help="from the busiest caregiver down")
    parser.add_argument("--longer", metavar="SECONDS", help="also search this long, to compare")
    given = parser.parse_args()
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder, "run")
        workloads = ghhc_dist.adopt(given.week, given.rota, output=run).workloads.to_pylist()
        workloads.sort(key=lambda row: -row["workload_minutes"])
        working = [row["caregiver_id"] for row in workloads if row["workload_minutes"]]
        cases = working[:: max(1, len(working) // given.cases)][: given.cases]
        rows = [sick_call(run, who) for who in cases]
        slowest = max(row["seconds"] for row in rows)
        rows += [sick_call(run, who, "--time-limit", given.longer) for who in cases if given.longer]
    print(f"| {' | '.join(rows[0])} |\n{'|---' * len(rows[0])}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row.values()))} |")
    print(f"\nSlowest with the defaults: {slowest} s. The target is {TARGET_SECONDS} s.")


if __name__ == "__main__":
    main()
