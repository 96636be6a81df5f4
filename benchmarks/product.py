"""A run of ghhc through Ray, by the same two calls that `ghhc solve` makes."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import ghhc_dist
from benchmarks.figures import plan_figures, work_figures
from benchmarks.ledger import Row, beside
from benchmarks.overhead import cost_of_care
from benchmarks.processes import RunFailed, Runner, patience
from benchmarks.suites import Case
from ghhc_dist.runs.plans import plans_of
from instances.rules.score import score


def run_product(case: Case, options: dict[str, Any], run: Path, watch_memory: bool = False) -> Row:
    """Solve into the folder `run`, then check what was written against the original input."""
    runner = Runner(
        beside(run, "log"),
        patience(options["time_limit"] + options["balance_time_limit"]),
        watch_memory=watch_memory,
    )
    began = time.time()
    first_full = runner.call(_solve, case.path, options, run)

    problem, result = ghhc_dist.read(case.path).problem, ghhc_dist.load_run(run)
    about = result.run.to_pylist()[0]
    if about["ended"] == "interrupted":
        raise RunFailed("interrupted")
    history, plans = result.history.to_pylist(), plans_of(result, problem)
    return {
        **plan_figures(problem, list(plans.values()), case.divisor),
        "recommended_overhead": score(problem, plans[result.recommended]).cost
        - cost_of_care(problem),
        **work_figures(history, about["search_seconds"], about["cores"], case.divisor),
        "generations": max(row["generation"] for row in history),
        "first_full_seconds": None if first_full is None else first_full - began,
        "command_seconds": runner.usage.seconds,
        "peak_gb": runner.usage.peak_bytes / 1e9 or None,
        "kept": f"{run.parent.name}/{run.name}",
    }


def _solve(source: Path, options: dict[str, Any], run: Path) -> float | None:
    """Returns the time of day at which a plan first served everything."""
    full: list[float] = []

    def listen(news: ghhc_dist.Progress) -> None:
        if not full and news.front_size and news.unserved == 0:
            full.append(time.time())

    ghhc_dist.solve(ghhc_dist.read(source), output=run, overwrite=True, progress=listen, **options)
    return full[0] if full else None
