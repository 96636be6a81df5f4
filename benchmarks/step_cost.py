"""What a step of annealing costs at the paper's largest size, and at ten times that."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.generated import PAPER_PATIENTS, TENFOLD, generated_problem
from benchmarks.ledger import Job, Ledger, Row, beside
from benchmarks.page import Target, number, table, target_table, write_page
from benchmarks.processes import Runner, patience
from benchmarks.targets import STEP_COST_AT_TENFOLD
from islands.warmup import compile_kernels, prepare, run_every_kernel

_COOLING = np.linspace(0.0, 0.5, 20)
"""The warm-up cools over the first half of the schedule; steps are timed where it ends."""


def step_jobs(sizes: Sequence[int], seeds: range, warm_up: float, steps: int) -> list[Job]:
    return [
        Job(
            {"patients": patients, "seed": seed, "warm_up": warm_up, "steps": steps},
            partial(_measure, patients, seed, warm_up, steps),
        )
        for seed in seeds
        for patients in sizes
    ]


def _measure(patients: int, seed: int, warm_up: float, steps: int, stem: Path) -> Row:
    runner = Runner(beside(stem, "log"), patience(300))
    return runner.call(time_steps, patients, seed, warm_up, steps)


def time_steps(patients: int, seed: int, warm_up: float, steps: int) -> Row:
    """Time steps on the whole week, after one day was planned and copied as a search does it.

    `warm_up` is in steps for each visit of that day, so that all sizes are equally mature.
    """
    from islands.annealing.chain import heat_at
    from islands.scheduling.parameters import BURST
    from operators.decomposition.template import copied_to_other_days, only_day, template_day
    from operators.workbench import Workbench

    model = prepare(generated_problem(patients))
    compile_kernels()
    run_every_kernel(model)
    bench = Workbench(model)
    bench.reset(seed)
    rng, day = np.random.default_rng(seed), template_day(model)
    assert day is not None
    bench.week.tuning.insistent = True
    bench.construct(rng)
    with bench.confined(only_day(model, bench.genome(), day), None, day):
        share = round(warm_up * model.visit_count / len(model.days) / len(_COOLING))
        for progress in _COOLING:
            bench.anneal(share, heat_at(bench, progress))
        planned = bench.genome()
    bench.week.tuning.insistent = False
    bench.construct(rng, copied_to_other_days(model, planned, day))
    bench.restart_best()
    bursts = -(-steps // BURST)
    began = time.thread_time()
    for _ in range(bursts):
        bench.anneal(BURST, heat_at(bench, _COOLING[-1]))
    return {
        "microseconds": 1e6 * (time.thread_time() - began) / (bursts * BURST),
        "visits": model.visit_count,
        "waiting": model.unserved(bench.genome()),
    }


def write_step_cost(ledger: Ledger) -> str:
    groups: dict[tuple[float, int, int], list[Row]] = {}
    for row in ledger.measured:
        groups.setdefault((row["warm_up"], row["steps"], row["patients"]), []).append(row)
    means = {key: fmean(row["microseconds"] for row in rows) for key, rows in groups.items()}
    targets = [
        Target(
            f"ten times the size, at most twice the cost (warm-up {warm_up:g}, {steps:,} steps)",
            f"{large / small:.2f} times",
            large <= STEP_COST_AT_TENFOLD * small,
        )
        for (warm_up, steps, patients), small in means.items()
        if patients == PAPER_PATIENTS and (large := means.get((warm_up, steps, TENFOLD)))
    ]
    lines = (
        [
            f"{key[2]:,}",
            f"{rows[0]['visits']:,}",
            f"{key[0]:g}",
            f"{key[1]:,}",
            len(rows),
            max(row["waiting"] for row in rows),
            number(means[key]),
        ]
        for key, rows in sorted(groups.items())
    )
    header = ["patients", "visits", "warm-up steps a visit", "steps timed", "seeds", "unserved"]
    blocks = [target_table(targets), table([*header, "CPU µs a step"], lines)]
    return write_page(ledger, "The cost of a search step", blocks)
