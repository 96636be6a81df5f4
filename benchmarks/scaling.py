"""What more cores and more islands buy: `python -m benchmarks.scaling -o FOLDER`."""

from __future__ import annotations

import os
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from time import process_time, thread_time
from typing import Any

import click
import pyarrow as pa
import pyarrow.parquet as pq

import ghhc_dist
from benchmarks.generated import generated_problem
from benchmarks.ledger import Row
from benchmarks.machine import describe, usable_cores
from benchmarks.processes import Runner, patience
from benchmarks.scaling_page import page
from benchmarks.targets import MANY_CORES, WORTH_IN_CORES
from cluster.opening import open_backend
from cluster.search import run_search
from ghhc_dist.checker import violations
from instances.model.problem import Problem
from instances.rules.score import score
from instances.timing import timed
from islands.archipelago import Archipelago
from islands.island import Island
from islands.settings import SearchSettings
from islands.warmup import compile_kernels, prepare
from islands.wire import Wire

RAY_SECONDS = 30.0
RAY_ACTORS = 16

_island: Island
_wires: dict[int, Wire] = defaultdict(Wire)


def on_ray(problem: Problem, cores: int, seconds: float) -> Row:
    """A default run, with this process and all that it starts pinned to some cores."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    week = ghhc_dist.Instance(problem)
    result = ghhc_dist.solve(week, time_limit=seconds, balance_time_limit=0)
    (run,) = result.run.to_pylist()
    return {
        "part": "cores",
        "cores": cores,
        "islands": run["islands"],
        "seconds": run["search_seconds"],
        "steps": sum(result.history["steps"].to_pylist()),
    }


def driver_on_ray(problem: Problem, islands: int, seconds: float) -> Row:
    """The driver's CPU time, Ray's threads included, with more actors than there are cores."""
    marks: list[float] = []
    settings = SearchSettings(time_limit=seconds, islands=islands, cores=islands)
    with open_backend("ray") as backend:
        outcome = run_search(backend, problem, settings, lambda _: marks.append(process_time()))
    times = sorted({row.seconds for row in outcome.history})
    half = len(times) // 2  # populations are full by then
    reports = sum(row.seconds > times[half] for row in outcome.history)
    return {
        "part": "driver",
        "islands": islands,
        "driver_seconds_a_report": (marks[-1] - marks[half]) / reports,
    }


def simulated(problem: Problem, islands: int, seconds: float, objective: str = "both") -> Row:
    """Every island has a core to itself for `seconds`, and an epoch waits for its slowest."""
    model = prepare(problem)
    settings = SearchSettings(seconds, objective=objective, islands=islands, cores=islands)
    archipelago, elapsed = Archipelago(model, settings), 0.0
    driver, traffic = [], []
    wires: dict[int, Wire] = defaultdict(Wire)
    with ExitStack() as stack:
        # An island's end of its wire lives in one process.
        pools = [
            stack.enter_context(
                ProcessPoolExecutor(1, get_context("spawn"), _start, (model, settings))
            )
            for _ in range(min(islands, usable_cores()))
        ]
        while not archipelago.finished(elapsed):
            began = thread_time()
            orders = archipelago.orders(elapsed, range(islands))
            sent = {order.island: wires[order.island].write(order) for order in orders}
            ordering = thread_time() - began
            work = [pools[i % len(pools)].submit(_advance, i, order) for i, order in sent.items()]
            received = [answer.result() for answer in work]
            began = thread_time()
            reports = [wires[i].read(answer) for i, answer in zip(sent, received, strict=True)]
            elapsed += max(report.cpu_seconds for report in reports)
            archipelago.absorb(reports, elapsed)
            archipelago.progress(elapsed)
            driver.append(ordering + thread_time() - began)
            traffic.append(sum(map(len, [*sent.values(), *received])))
    plans = [timed(problem, found.plan) for found in archipelago.front(problem)]
    if any(violations(problem, plan) for plan in plans):
        raise click.ClickException(f"a plan of {islands} islands breaks a rule")
    scores = [score(problem, plan) for plan in plans]
    late = slice(len(driver) // 2, None)  # populations are full by then
    return {
        "part": "islands",
        "islands": islands,
        "seconds": seconds,
        "cpu_seconds_an_island": sum(row.cpu_seconds for row in archipelago.history) / islands,
        "costs": [scored.cost for scored in scores],
        "co2s": [scored.co2 for scored in scores],
        "unserved": len(scores[0].unserved),
        "driver_seconds_an_epoch": mean(driver[late]),
        "bytes_an_epoch": mean(traffic[late]),
    }


def _start(model: Any, settings: SearchSettings) -> None:
    global _island
    _island = Island(model, settings)


def _advance(island: int, order: bytes) -> bytes:
    return _wires[island].write(_island.advance(_wires[island].read(order)))


@click.command(context_settings={"show_default": True})
@click.option("-o", "--output", required=True, type=click.Path(file_okay=False, path_type=Path))
@click.option("--instance", type=click.Path(exists=True), help="Instead of a generated week.")
@click.option("--patients", default=300, type=click.IntRange(1), help="Of the generated week.")
@click.option("--islands", "counts", multiple=True, default=(5, 20, 80), type=click.IntRange(1))
@click.option("--time-scale", default=1.0, type=click.FloatRange(0, min_open=True))
@click.option(
    "--island-seconds",
    default=3.0,
    type=click.FloatRange(0, min_open=True),
    help="Of simulated time. A large agency needs more, to get past its first plan.",
)
def main(
    output: Path,
    instance: str | None,
    patients: int,
    counts: list[int],
    time_scale: float,
    island_seconds: float,
) -> None:
    """Write scaling.parquet and scaling.md. It takes several minutes on two cores."""
    if usable_cores() < 2 or not hasattr(os, "sched_setaffinity"):
        raise click.UsageError("this needs two cores, and Linux to pin processes to them")
    problem = ghhc_dist.read(instance).problem if instance else generated_problem(patients)
    name = Path(instance).name if instance else f"a generated week of {patients} patients"
    compile_kernels()
    seconds = RAY_SECONDS * time_scale
    runner = Runner(output / "scaling" / "ray.log", patience(seconds))
    by_cores = [runner.call(on_ray, problem, cores, seconds) for cores in (1, 2)]
    driver = runner.call(driver_on_ray, problem, RAY_ACTORS, seconds)
    by_islands = [simulated(problem, n, island_seconds * time_scale) for n in sorted(counts)]
    worth = [
        simulated(problem, cores, times * island_seconds * time_scale, "cost") | {"part": "worth"}
        for cores, times in ((MANY_CORES, 1), (1, WORTH_IN_CORES))
    ]

    machine = describe()
    rows = [row | machine | {"instance": name} for row in [*by_cores, driver, *by_islands, *worth]]
    columns = dict.fromkeys(column for row in rows for column in row)
    figures = pa.table({column: [row.get(column) for row in rows] for column in columns})
    pq.write_table(figures, output / "scaling.parquet")
    about = f"On {name}, seed 0. {'; '.join(machine.values())}."
    text = page(about, by_cores, driver, by_islands, worth)
    (output / "scaling.md").write_text(text, encoding="utf-8")
    click.echo(text)


if __name__ == "__main__":
    from benchmarks import scaling  # other processes must find these functions by name

    scaling.main()
