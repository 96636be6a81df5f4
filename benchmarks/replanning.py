"""Takes a caregiver out in mid-week, and sets replanning against a fresh solve.

python -m benchmarks.replanning WEEK [--cases 3] [--base-seconds 60] [--seconds 15]
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import pyarrow as pa

import ghhc_dist
from instances.io.sheets.cells import days_or_none, days_text
from instances.model.records import DAYS

OUT_FROM = "Wed"


def rows(result: ghhc_dist.Result, table: str) -> list[dict[str, Any]]:
    found = getattr(result, table).to_pylist()
    return [row for row in found if row["solution_id"] == result.recommended]


def is_ahead(day: str) -> bool:
    return DAYS.index(day) >= DAYS.index(OUT_FROM)


def without(week: ghhc_dist.Instance, caregiver: str) -> ghhc_dist.Instance:
    tables = week.to_tables()
    for name in tables.keys() & {"caregivers", "shifts"}:
        own = tables[name].to_pylist()
        for row in own:
            if row["caregiver_id"] == caregiver and row["days"] is not None:
                row["days"] = days_text(
                    d for d in days_or_none(row["days"]) if not is_ahead(DAYS[d])
                )
        tables[name] = pa.Table.from_pylist(own, tables[name].schema)
    return ghhc_dist.Instance.from_tables(tables)


def measure(base: ghhc_dist.Result, caregiver: str, options: ghhc_dist.Options) -> dict[str, Any]:
    week = without(base.instance, caregiver)
    result = ghhc_dist.replan(base, week, options, moment=OUT_FROM, allow_extra_face=True)
    strict = ghhc_dist.replan(base, week, options, moment=OUT_FROM)
    fresh = ghhc_dist.solve(week, options, objective="cost", balance_time_limit=0)
    if not ghhc_dist.check(week, result).ok:
        raise SystemExit(f"The plan without {caregiver} breaks a rule.")
    ahead = [visit["caregiver_id"] for visit in rows(base, "visits") if is_ahead(visit["day"])]
    others = len(ahead) - ahead.count(caregiver)
    changes = [c for c in rows(result, "changes") if c["old_caregiver_id"] not in (None, caregiver)]
    limits = (one.to_tables()["patients"]["max_caregivers"] for one in (week, result.instance))
    (before,), (after,) = rows(base, "front"), rows(result, "front")
    return {
        "out": caregiver,
        "their visits": ahead.count(caregiver),
        "unserved": after["unserved"],
        "unserved afresh": rows(fresh, "front")[0]["unserved"],
        "others' visits": others,
        "change hands": f"{sum(c['change'] != 'time' for c in changes) / others:.1%}",
        "change time only": f"{sum(c['change'] == 'time' for c in changes) / others:.1%}",
        "extra faces": sum(one != other for one, other in zip(*limits, strict=True)),
        "unserved without them": rows(strict, "front")[0]["unserved"],
        "cost": f"{after['cost'] / before['cost'] - 1:+.1%}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("week", type=Path)
    parser.add_argument("--cases", type=int, default=3, help="from the busiest caregiver down")
    parser.add_argument("--base-seconds", type=float, default=60)
    parser.add_argument("--seconds", type=float, default=15, help="to replan, and to solve afresh")
    parser.add_argument("--backend", default="ray")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    options = ghhc_dist.Options(time_limit=given.seconds, backend=given.backend, seed=given.seed)
    base = ghhc_dist.solve(given.week, options, time_limit=given.base_seconds, balance_time_limit=2)
    workloads = sorted(rows(base, "workloads"), key=lambda row: -row["workload_minutes"])
    working = [row["caregiver_id"] for row in workloads if row["workload_minutes"]]
    for number, caregiver in enumerate(working[:: max(1, len(working) // given.cases)]):
        if number < given.cases:
            figures = measure(base, caregiver, options)
            if number == 0:
                print(f"| {' | '.join(figures)} |\n{'|---' * len(figures)}|")
            print(f"| {' | '.join(map(str, figures.values()))} |", flush=True)


if __name__ == "__main__":
    main()
