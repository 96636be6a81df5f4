"""What each part of the search earns: the same CPU time with one thing changed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import sqrt
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from benchmarks.figures import is_sound, plan_figures, work_figures
from benchmarks.ledger import Job, Ledger, Row, beside
from benchmarks.page import MISSING, Target, number, table, target_table, write_page
from benchmarks.plots import plot_convergence
from benchmarks.processes import Runner, patience
from benchmarks.suites import Case
from benchmarks.targets import STANDARD_ERRORS, percent
from cluster.opening import open_backend
from cluster.search import run_search
from ghhc_dist.solving.options import Options, search_settings
from instances.io.storage.reading import read_problem
from instances.model.ordering import Renumbering
from instances.timing import timed
from islands.nsga2.metrics import compare_fronts
from islands.settings import VARIANT_NAMES, SearchSettings

ARMS: dict[str, dict[str, Any]] = {
    "default": {},
    "one-chain": {"islands": 1, "breeding": False, "split": False},
    "no-migration": {"migration": False},
    "no-crossover": {"crossover_rate": 0.0, "mutation_rate": 0.0},
    "split-off": {"split": False},
    "split-on": {"split": True},
    **{f"only-{name}": {"variants": (name,)} for name in VARIANT_NAMES},
}
_CORES = 2  # whose default settings the arms start from, though each run has one


def arm_settings(arm: str, seconds: float, seed: int, objective: str) -> SearchSettings:
    usual = search_settings(Options(time_limit=seconds, seed=seed, objective=objective), _CORES)
    return replace(usual, **ARMS[arm])


def ablation_jobs(
    cases: Sequence[Case], arms: Sequence[str], seeds: range, seconds: float, objective: str
) -> list[Job]:
    """Seed by seed, so that a study that is cut short still has every arm."""
    budget = {"seconds": seconds, "objective": objective}
    return [
        Job(
            {"instance": case.name, "arm": arm, "seed": seed} | budget,
            partial(measure_arm, case, arm, seconds, seed, objective),
        )
        for seed in seeds
        for case in cases
        for arm in arms
    ]


def measure_arm(case: Case, arm: str, seconds: float, seed: int, objective: str, stem: Path) -> Row:
    settings = arm_settings(arm, seconds, seed, objective)
    row = Runner(beside(stem, "log"), patience(seconds)).call(_search, case, settings)
    return row | {"reference": case.reference, "settings": repr(settings)}


def _search(case: Case, settings: SearchSettings) -> Row:
    problem = read_problem(case.path).problem
    problem = Renumbering.by_id(problem).problem(problem)  # as a solve searches it
    with open_backend("inline", cpus=None, address=None) as backend:
        outcome = run_search(backend, problem, settings)
    if outcome.ended == "interrupted":
        raise SystemExit("interrupted")
    plans = [timed(problem, found.plan) for found in outcome.front]  # as a solve hands them out
    history = [row._asdict() for row in outcome.history]
    return {
        **plan_figures(problem, plans, case.divisor),
        **work_figures(history, outcome.seconds, 1, case.divisor),
    }


def write_ablation(ledger: Ledger) -> str:
    panels: dict[str, list[Row]] = {}
    for row in ledger.measured:
        title = f"{row['instance']}, {row['seconds']:g} s, objective {row['objective']}"
        panels.setdefault(title, []).append(row)
    panels = {title: _with_hypervolumes(rows) for title, rows in panels.items()}
    blocks = [
        target_table(target for title, rows in panels.items() for target in _targets(title, rows)),
        "A figure is the mean over seeds ± their standard deviation. A difference from the default "
        "comes with its standard error; one within two of those may well be chance. "
        "Runs that left a care out are counted under seeds, and in no mean. "
        "Without migration no plan is split either, so set that arm against split-off.",
    ]
    header = [
        "arm",
        "seeds",
        "cost",
        "against default",
        "least CO2, kg",
        "hypervolume",
        "plans",
        "CPU, s",
    ]
    for title, rows in panels.items():
        blocks += [f"## {title}", table(header, _arm_lines(rows))]
    plot_convergence(panels, "arm", list(ARMS), ledger.file("png"))
    return write_page(ledger, "What each part of the search earns", blocks)


def _with_hypervolumes(rows: Sequence[Row]) -> list[Row]:
    """On one scale for all the sound runs of an instance."""
    sound = [row for row in rows if is_sound(row) and row["objective"] == "both"]
    fronts = [list(zip(row["front_cost"], row["front_co2_kg"], strict=True)) for row in sound]
    found = zip(sound, compare_fronts(fronts) if sound else (), strict=True)
    volumes = {id(row): metrics.hypervolume for row, metrics in found}
    return [row | {"hypervolume": volumes.get(id(row))} for row in rows]


def _figures(rows: Sequence[Row], arm: str, column: str = "cost") -> list[float]:
    figures = (row[column] for row in rows if row["arm"] == arm and is_sound(row))
    return [figure for figure in figures if figure is not None]


def _arm_lines(rows: Sequence[Row]) -> Iterator[list[str]]:
    for arm in ARMS:
        if runs := [row for row in rows if row["arm"] == arm]:
            costs = _figures(rows, arm)
            yield [
                arm,
                str(len(runs)) if len(costs) == len(runs) else f"{len(costs)} of {len(runs)}",
                _spread(costs),
                "" if arm == "default" else difference(costs, _figures(rows, "default")),
                _spread(_figures(rows, arm, "co2_kg")),
                _spread(_figures(rows, arm, "hypervolume"), ".3f"),
                number(fmean(row["plans"] for row in runs), ".3g"),
                number(fmean(row["cpu_seconds"] for row in runs)),
            ]


def _spread(figures: Sequence[float], form: str = ",.1f") -> str:
    if not figures:
        return MISSING
    return number(fmean(figures), form) + (
        f" ± {stdev(figures):{form}}" if len(figures) > 1 else ""
    )


def difference(figures: Sequence[float], base: Sequence[float]) -> str:
    if not figures or not base:
        return MISSING
    text = percent(fmean(figures) / fmean(base) - 1)
    if min(len(figures), len(base)) < 2:
        return text
    return f"{text} ± {_standard_error(figures, base) / fmean(base):.2%}"


def _standard_error(*samples: Sequence[float]) -> float:
    """Of the difference between their means."""
    return sqrt(sum(stdev(sample) ** 2 / len(sample) for sample in samples))


def _targets(title: str, rows: Sequence[Row]) -> Iterator[Target]:
    islands, chain = _figures(rows, "default"), _figures(rows, "one-chain")
    met = fmean(islands) < fmean(chain) if islands and chain else None
    yield Target(f"islands cost less than one chain: {title}", difference(islands, chain), met)
    for part in ("crossover", "migration") if rows[0]["objective"] == "both" else ():
        whole, without = (_figures(rows, arm, "hypervolume") for arm in ("default", f"no-{part}"))
        met = None
        if min(len(whole), len(without)) > 1:
            met = fmean(whole) - fmean(without) > STANDARD_ERRORS * _standard_error(whole, without)
        asked = f"{part} raises the hypervolume by {STANDARD_ERRORS:g} standard errors: {title}"
        yield Target(asked, difference(whole, without), met)
