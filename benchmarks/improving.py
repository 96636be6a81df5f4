"""What `ghhc improve` saves of an agency's rota, in what steps, and on how full a front."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import ghhc_dist
from benchmarks import targets
from benchmarks.ledger import Job, Ledger, Row, beside
from benchmarks.page import Target, number, table, target_table, write_page
from benchmarks.processes import Runner, patience
from benchmarks.suites import LARGE_AGENCY, Case

SUITES = ("agencies", "real-pay")
HELD_OUT_SEED = 7
"""Of the generated agencies, on which nothing was tuned."""


def generated_cases(clients: int, output: Path) -> Iterator[Case]:
    """One agency, under both kinds of pay. It is written below `output`, unless it is there."""
    for suite in SUITES:
        folder = output.resolve() / "instances" / f"generated-{clients}-{suite}"
        rota = folder.with_name(f"{folder.name}.rota.csv")
        if not rota.exists():
            features = {"clients": clients, "pay_rules": suite == "real-pay"}
            ghhc_dist.generate(seed=HELD_OUT_SEED, output=folder, rota=rota, **features)
        yield Case(suite, folder.name, folder, rota=rota, clients=clients)


def improving_jobs(cases: Sequence[Case], seeds: range, scale: float, cores: int) -> list[Job]:
    jobs = []
    for seed in seeds:
        for case in cases:
            seconds = round(targets.IMPROVE_SECONDS[case.clients >= LARGE_AGENCY] * scale, 3)
            key = {"instance": case.name, "seed": seed, "seconds": seconds, "cores": cores}
            options = {"time_limit": seconds, "seed": seed, "cpus": cores}
            jobs.append(Job(key, partial(_measure, case, options)))
    return jobs


def _measure(case: Case, options: dict[str, Any], run: Path) -> Row:
    runner = Runner(beside(run, "log"), patience(options["time_limit"]))
    runner.call(_improve, case, options, run)
    result = ghhc_dist.load_run(run)
    assert result.comparison is not None and result.steps is not None
    rota, best = (row["cost"] for row in result.comparison.to_pylist()[:2])
    first, *steps = result.steps.to_pylist()
    changes = result.front["changes"].to_pylist()
    about = result.run.to_pylist()[0]
    return {
        "suite": case.suite,
        "saved": 1 - best / rota,
        "saved_unchanged": first["saving"] / rota,
        "changes": changes[0],
        "max_changes": json.loads(about["options"])["max_changes"],
        "steps_made": len(steps),
        "small_steps": sum(step["changes"] <= targets.SMALL_STEP for step in steps),
        "plans": len(changes),
        "widest_gap": max((more - fewer for more, fewer in pairwise(changes)), default=0),
        "violations": len(ghhc_dist.check(case.path, result).violations),
        "search_seconds": about["search_seconds"],
        "command_seconds": runner.usage.seconds,
    }


def _improve(case: Case, options: dict[str, Any], run: Path) -> None:
    assert case.rota is not None
    ghhc_dist.improve(case.path, case.rota, output=run, overwrite=True, **options)


def _targets(row: Row) -> Iterator[Target]:
    name, sound = (
        f"{row['instance']}, {row['seconds']:g} s, seed {row['seed']}",
        not row["violations"],
    )
    least, steps, gap = targets.IMPROVE_SAVING[row["suite"]], row["steps_made"], row["widest_gap"]
    yield Target(
        f"{name}: {least:.0%} saved", f"{row['saved']:.1%}", sound and row["saved"] >= least
    )
    yield Target(
        f"{name}: {targets.FEWEST_STEPS} steps, half of {targets.SMALL_STEP} cares or fewer",
        f"{row['small_steps']} of {steps}",
        steps >= targets.FEWEST_STEPS and 2 * row["small_steps"] >= steps,
    )
    widest = targets.IMPROVE_GAP * row["max_changes"]
    yield Target(
        f"{name}: {targets.IMPROVE_PLANS} plans, no gap over {widest:g} changes",
        f"{row['plans']}, and {gap}",
        row["plans"] >= targets.IMPROVE_PLANS and gap <= widest,
    )


def write_improving(ledger: Ledger) -> str:
    runs = ledger.measured
    header = ["agency", "seed", "search, s", "command, s", "changes", "saved", "with no change"]
    lines = (
        [
            row["instance"],
            row["seed"],
            f"{row['seconds']:g}",
            number(row["command_seconds"], ".0f"),
            f"{row['changes']} of {row['max_changes']}",
            *(f"{row[column]:.1%}" for column in ("saved", "saved_unchanged")),
        ]
        for row in runs
    )
    met = target_table(target for row in runs for target in _targets(row))
    return write_page(ledger, "A few changes to the rota", [met, table(header, lines)])
