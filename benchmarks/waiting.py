"""The waiting in the plans of a week with no prices, against the least that their routes allow.

The linear programme here shares nothing with the code that chooses start times.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import combinations, pairwise
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import lil_array

import ghhc_dist
from benchmarks.ledger import Job, Ledger, Row
from benchmarks.page import Target, number, table, target_table, write_page
from benchmarks.product import run_product
from benchmarks.suites import Case
from benchmarks.targets import KM_NOISE, WAITING_KM, WAITING_OVER_LEAST, percent
from ghhc_dist.runs.plans import plans_of
from instances.examples import WEEKDAYS
from instances.model.baseline import Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.itinerary import itinerary
from instances.rules.score import score


def waiting_jobs(seeds: range, seconds: float, cores: int, balance: float) -> list[Job]:
    options = {"time_limit": seconds, "cpus": cores, "balance_time_limit": balance}
    return [
        Job(
            {"instance": WEEKDAYS.name, "seed": seed, "seconds": seconds, "cores": cores},
            partial(_measure, options | {"seed": seed}),
        )
        for seed in seeds
    ]


def _measure(options: dict[str, Any], run: Path) -> Row:
    row = run_product(Case("weeks", WEEKDAYS.name, WEEKDAYS), options, run)
    problem, result = ghhc_dist.read(WEEKDAYS).problem, ghhc_dist.load_run(run)
    plan = plans_of(result, problem)[result.recommended]
    figures = score(problem, plan)
    return row | {
        "recommended_km": figures.km,
        "waiting": sum(figures.waiting),
        "least_waiting": least_waiting(problem, plan),
        "waiting_if_earliest": least_waiting(problem, plan, earliest=True),
    }


def least_waiting(problem: Problem, plan: Plan, earliest: bool = False) -> float:
    """For the same routes, or with every start as early as it can be.

    It knows shifts, one hard window a care, links and the order of a patient's cares.
    """
    given = {(r.day, c): at for r in plan for c, at in zip(r.cares, r.starts, strict=True)}
    column = {task: index for index, task in enumerate(given)}
    bounds = np.array([problem.windows(care, day)[0] for day, care in given])
    spans, busy = np.zeros(len(given)), 0.0
    for route in plan:
        trip, shift = itinerary(problem, route), problem.shift_of(route)
        first, last = column[route.day, route.cares[0]], column[route.day, route.cares[-1]]
        closing = trip.back - route.starts[-1]
        bounds[first, 0] = max(bounds[first, 0], shift.start + trip.drives[0])
        bounds[last, 1] = min(bounds[last, 1], shift.end - closing)
        spans[last] += 1
        spans[first] -= 1
        busy += trip.workload - trip.drives[0] - closing
    lags = list(_lags(problem, plan, given))
    rows = lil_array((len(lags), len(given)))
    for row, (before, after, _) in enumerate(lags):
        rows[row, column[before]], rows[row, column[after]] = 1, -1
    aim = np.ones(len(given)) if earliest else spans
    found = linprog(aim, rows.tocsr(), [-lag for *_, lag in lags], bounds=bounds)
    if not found.success:
        raise ValueError(f"the routes cannot be timed: {found.message}")
    return float(spans @ found.x - busy)


def _lags(
    problem: Problem, plan: Plan, given: dict[Task, float]
) -> Iterator[tuple[Task, Task, float]]:
    """The second starts at least so long after the first."""
    for route in plan:
        day, drives = route.day, itinerary(problem, route).drives
        for (one, other), drive in zip(pairwise(route.cares), drives[1:], strict=False):
            lag = problem.duration(one, day) + problem.settings.buffer_minutes + drive
            yield (day, one), (day, other), lag
    at_home = defaultdict(list)
    for task in sorted(given, key=given.__getitem__):
        (day, index), care = task, problem.cares[task[1]]
        at_home[day, care.patient].append(index)
        if care.with_care is not None and (beside := (day, care.with_care)) in given:
            yield from ((task, beside, 0.0), (beside, task, 0.0))
        if care.after is not None and (before := (day, care.after)) in given:
            yield before, task, problem.duration(care.after, day) + care.min_gap
            if care.max_gap < inf:
                yield task, before, -problem.duration(care.after, day) - care.max_gap
    for (day, _), cares in at_home.items():
        for one, other in combinations(cares, 2):
            if not problem.linked(one, other, day):
                yield (day, one), (day, other), problem.duration(one, day)


def write_waiting(ledger: Ledger) -> str:
    targets = (target for row in ledger.measured for target in _targets(row))
    columns = ("recommended_km", "waiting", "least_waiting", "waiting_if_earliest")
    lines = (
        [row["seed"], f"{row['seconds']:g}", *(number(row[column]) for column in columns)]
        for row in ledger.measured
    )
    header = ["seed", "search, s", "km", "waiting, minutes", "the least", "with earliest starts"]
    blocks = [target_table(targets), "Of the recommended plan.", table(header, lines)]
    return write_page(ledger, "Waiting on the bundled weekdays", blocks)


def _targets(row: Row) -> Iterator[Target]:
    run = f"{row['seconds']:g} s, seed {row['seed']}"
    over = (row["waiting"] - row["least_waiting"]) / max(row["least_waiting"], 1.0)
    asked = f"{run}: waiting within {WAITING_OVER_LEAST:.0%} of the least"
    yield Target(asked, percent(over), over <= WAITING_OVER_LEAST and not row["violations"])
    further = row["recommended_km"] / WAITING_KM - 1
    asked = f"{run}: at most {KM_NOISE:.0%} over {WAITING_KM:,.0f} km"
    yield Target(asked, percent(further), further <= KM_NOISE and not row["unserved"])
