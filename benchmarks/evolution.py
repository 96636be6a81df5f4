"""What NSGA-II earns: `python -m benchmarks.evolution INSTANCE --objectives cost,faces`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import sqrt
from statistics import fmean, stdev
from typing import Any

import click

import ghhc_dist
from benchmarks.page import MISSING, table
from benchmarks.targets import STANDARD_ERRORS

ARMS: dict[str, dict[str, Any]] = {
    "default": {},
    "no-crossover-or-mutation": {"crossover_rate": 0.0, "mutation_rate": 0.0},
    "no-breeding": {"breeding": False},
}
_COUNTS = ("calls", "cpu_seconds", "kept", "gain")


@click.command(context_settings={"show_default": True})
@click.argument("source", metavar="INSTANCE", type=click.Path(exists=True))
@click.option("--objectives", default="cost,faces")
@click.option("--rota", type=click.Path(exists=True), help="The plan to start from.")
@click.option("--improve", is_flag=True, help="Run improve on the rota, and not solve.")
@click.option("--seconds", default=10.0, help="Of each search, on one core.")
@click.option("--seeds", default=10, type=click.IntRange(2))
@click.option("--arm", "arms", multiple=True, default=list(ARMS), type=click.Choice(list(ARMS)))
def main(
    source: str,
    objectives: str,
    rota: str | None,
    improve: bool,
    seconds: float,
    seeds: int,
    arms: Sequence[str],
) -> None:
    """Print each arm's hypervolume at equal CPU time, and the first arm's counts of operators."""
    week, runs = ghhc_dist.read(source), defaultdict(list)
    for seed in range(seeds):
        for arm in arms:
            options = ghhc_dist.Options(
                time_limit=seconds, seed=seed, backend="inline", balance_time_limit=0, **ARMS[arm]
            )
            runs[arm].append(
                ghhc_dist.improve(week, rota, options)
                if improve and rota
                else ghhc_dist.solve(week, options, objectives=objectives, start_from=rota)
            )
    click.echo(_hypervolumes(runs))
    click.echo(f"\n{_operators(runs[arms[0]])}")


def _hypervolumes(runs: dict[str, list[ghhc_dist.Result]]) -> str:
    """A run that serves less than another has none, and is not counted."""
    rows = iter(ghhc_dist.metrics(*(run for own in runs.values() for run in own)).to_pylist())
    measured = {arm: [next(rows) for _ in own] for arm, own in runs.items()}
    volumes = {
        arm: [row["hypervolume"] for row in own if row["hypervolume"] is not None]
        for arm, own in measured.items()
    }
    first, lines = next(iter(volumes.values())), []
    for arm, own in volumes.items():
        volume = f"{fmean(own):.4f} ± {stdev(own):.4f}" if len(own) > 1 else MISSING
        behind = ""
        if own is not first and min(len(own), len(first)) > 1:
            error = sqrt(stdev(own) ** 2 / len(own) + stdev(first) ** 2 / len(first))
            behind = f"{(fmean(first) - fmean(own)) / error:.1f}" if error else ""
        cost = fmean(row["best_cost"] for row in measured[arm])
        lines.append([arm, len(own), volume, behind, f"{cost:,.1f}"])
    behind = f"standard errors behind the first (target {STANDARD_ERRORS:g})"
    return table(["arm", "runs", "hypervolume", behind, "least cost"], lines)


def _operators(runs: Sequence[ghhc_dist.Result]) -> str:
    """Means over the seeds. Only the local search is told apart by variant."""
    sums: dict[str, Counter[str]] = defaultdict(Counter)
    for run in runs:
        for row in run.operators.to_pylist() if run.operators else ():
            name = row["operator"]
            name += f" of {row['variant']}" if name == "local_search" else ""
            sums[name].update({count: row[count] / len(runs) for count in _COUNTS})
    lines = [[name, *(f"{own[count]:.4g}" for count in _COUNTS)] for name, own in sums.items()]
    return table(["operator", *_COUNTS], sorted(lines))


if __name__ == "__main__":
    main()
