"""A peer on every core at once. Each answer is checked, and the best one counts."""

from __future__ import annotations

import csv
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.figures import curve, plan_figures
from benchmarks.ledger import Row, beside
from benchmarks.peers.schedule import Answer, earliest_plan
from benchmarks.processes import RunFailed, Runner, patience
from benchmarks.suites import Case
from instances.io.storage.reading import read_problem
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS

Peer = Callable[[Path, float, int, int, int], Answer]
"""Takes the file, the seconds, the seed, its lane and the number of lanes."""


def run_peer(peer: Peer, case: Case, seconds: float, seed: int, cores: int, stem: Path) -> Row:
    problem = read_problem(case.path).problem

    def run_lane(lane: int) -> tuple[Answer, Plan]:
        runner = Runner(beside(stem, f"{lane}.log"), patience(seconds))
        answer = runner.call(peer, case.path, seconds, seed, lane, cores)
        return answer, earliest_plan(problem, answer.stops)

    with ThreadPoolExecutor(cores) as pool:
        lanes = [pool.submit(run_lane, lane) for lane in range(cores)]
    faults = [str(lane.exception()) for lane in lanes if lane.exception()]
    if len(faults) == cores:
        raise RunFailed(faults[0])
    answers, plans = zip(*(lane.result() for lane in lanes if not lane.exception()), strict=True)
    rows = [plan_figures(problem, [plan], case.divisor) for plan in plans]
    standings = [(row["violations"], row["unserved"], row["cost"]) for row in rows]
    best = standings.index(min(standings))
    kept = beside(stem, "csv")
    _write_plan(problem, plans[best], kept)
    return {
        **rows[best],
        **curve((point for answer in answers for point in answer.curve), case.divisor),
        "search_seconds": max(answer.seconds for answer in answers),
        "lane_costs": [row["cost"] for row in rows],
        "warning": f"{len(faults)} of {cores} processes failed: {faults[0]}" if faults else None,
        "kept": f"{kept.parent.name}/{kept.name}",
    }


def _write_plan(problem: Problem, plan: Plan, file: Path) -> None:
    """In the form that `ghhc check` reads."""
    with file.open("w", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(["day", "caregiver_id", "sequence", "care_id", "start"])
        for route in plan:
            who = problem.caregivers[route.caregiver].id
            for number, (care, start) in enumerate(zip(route.cares, route.starts, strict=True), 1):
                writer.writerow([DAYS[route.day], who, number, problem.cares[care].id, start])
