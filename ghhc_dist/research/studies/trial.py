"""One search of a study, and the store that keeps it from being run twice."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from statistics import fmean

import pyarrow as pa
import pyarrow.parquet as pq

from ghhc_dist import __version__
from ghhc_dist.files.drafts import replacing
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.runs.front import is_fair
from ghhc_dist.runs.plans import plans_of, problem_of
from ghhc_dist.runs.schemas import Row
from ghhc_dist.solving.options import Options
from ghhc_dist.solving.pipeline import solve
from instances.generator import generate, paper_name, paper_recipe
from instances.model.problem import Problem
from instances.rules.score import score
from stage2.balance import balance
from stage2.outcome import SKIPPED, Balanced

TRIALS_FOLDER = "trials"


@dataclass(frozen=True, kw_only=True)
class Trial:
    size: int
    seed: int
    variant: str
    """One variant, or several with commas between them for an island each."""
    generations: int
    population: int | None
    preset: str
    crossover_rate: float = Options.crossover_rate
    mutation_rate: float = Options.mutation_rate
    continuity: bool = True
    widening: float = 0.0
    """Minutes added at each end of every window."""
    fair_share: float = 0.0
    balance_time_limit: float = 0.0
    """Seconds of stage 2, for the shortest plan alone."""

    @property
    def options(self) -> Options:
        return Options(
            generations=self.generations,
            seed=self.seed,
            preset=self.preset,
            continuity=self.continuity,
            variants=self.variant,
            balance_time_limit=0,
            backend="inline",
            population=self.population,
            crossover_rate=self.crossover_rate,
            mutation_rate=self.mutation_rate,
        )

    def file_in(self, folder: Path) -> Path:
        key = hashlib.sha256(json.dumps([__version__, asdict(self)]).encode()).hexdigest()
        return folder / TRIALS_FOLDER / f"{paper_name(self.size)}-{key[:16]}.parquet"


def stored_outcome(trial: Trial, folder: Path) -> Row | None:
    """None if the trial has not been run, or if its file is damaged."""
    with suppress(OSError, pa.ArrowException, IndexError):
        return dict(pq.read_table(trial.file_in(folder)).to_pylist()[0])
    return None


def run_trial(trial: Trial) -> Row:
    """What a worker does."""
    return asdict(trial) | {"instance": paper_name(trial.size)} | _outcome(trial)


def store_outcome(trial: Trial, row: Row, folder: Path) -> None:
    with replacing(trial.file_in(folder)) as draft:
        pq.write_table(pa.Table.from_pylist([row]), draft)


def widened(problem: Problem, minutes: float) -> Problem:
    cares = (
        replace(care, earliest=max(0.0, care.earliest - minutes), latest=care.latest + minutes)
        for care in problem.cares
    )
    return replace(problem, cares=tuple(cares))


def _outcome(trial: Trial) -> Row:
    week = generate(paper_recipe(trial.size, fair_share=trial.fair_share))
    result = solve(Instance(widened(week, trial.widening)), trial.options)
    if result.ended == "interrupted":
        raise KeyboardInterrupt
    problem = problem_of(result)
    shortest = plans_of(result)[result.cheapest]
    staffed = Balanced(shortest, SKIPPED, None)
    if trial.balance_time_limit:
        staffed = balance(problem, shortest, trial.balance_time_limit)
    before, after = score(problem, shortest), score(problem, staffed.plan)
    front_km, front_co2 = (result.front[name].to_pylist() for name in ("distance_km", "co2_kg"))
    return {
        "unserved": len(after.unserved),
        "distance_km": min(front_km),
        "co2_kg": min(front_co2),
        "plans": len(front_km),
        "front_km": front_km,
        "front_co2_kg": front_co2,
        "mean_workload_minutes": fmean(after.workloads),
        "mean_caregivers_per_patient": after.mean_caregivers_per_patient,
        "min_utilisation_before_balance": min(before.utilisations),
        "min_utilisation": min(after.utilisations),
        "mean_utilisation": fmean(after.utilisations),
        "max_utilisation_before_balance": max(before.utilisations),
        "max_utilisation": max(after.utilisations),
        "fair_share_met": is_fair(problem, after),
        "balance_status": staffed.status,
        "cpu_seconds": sum(result.history["cpu_seconds"].to_pylist()),
    }
