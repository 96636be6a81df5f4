"""What a run notes about itself: its phases, its options and the history of its search."""

from __future__ import annotations

import json
import platform
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from math import isfinite
from time import perf_counter

from llvmlite import binding as llvm

from cluster.search import SearchOutcome
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row, table_of
from ghhc_dist.runs.start_plan import as_option
from ghhc_dist.solving.options import Options
from ghhc_dist.solving.progress import Progress
from instances.model.problem import Problem
from islands import messages
from islands.settings import SearchSettings


class Phases:
    """Times each phase and passes progress on."""

    def __init__(self, listener: Callable[[Progress], None] | None) -> None:
        self._tell = listener or (lambda _: None)
        self._starts: list[tuple[str, float]] = []

    def enter(self, phase: str) -> None:
        self._starts.append((phase, perf_counter()))
        self._tell(Progress(phase))

    def searching(self, state: messages.Progress) -> None:
        news = Progress("search", state.fraction, state.generation)
        if state.front_size and isfinite(state.best_cost):
            news = replace(
                news,
                best_cost=state.best_cost,
                best_co2_kg=state.best_co2,
                unserved=state.unserved,
                front_size=state.front_size,
            )
        self._tell(news)

    def seconds(self, searched: float, earlier: float = 0.0) -> dict[str, float]:
        """Time in the search phase beyond `searched` went into starting the islands.

        `earlier` is the part of `searched` that was done before a resume.
        """
        spent = dict.fromkeys(("compile", "start", "search", "balance", "check"), 0.0)
        for (phase, began), (_, ended) in pairwise([*self._starts, ("", perf_counter())]):
            spent[phase] += ended - began
        spent["search"] += earlier
        spent |= {"start": spent["start"] + spent["search"] - searched, "search": searched}
        spent["total"] = sum(spent.values())
        return {f"{phase}_seconds": seconds for phase, seconds in spent.items()}


def run_row(
    problem: Problem, options: Options, settings: SearchSettings, ended: str, cores: int
) -> Row:
    internal = ("parameters", "own", "variants")
    settled = {name: value for name, value in vars(settings).items() if name not in internal}
    asked = asdict(options) | settled | as_option(problem, problem.start_plan)
    return asked | {
        "command": "solve",
        "ended": ended,
        "cores": cores,
        "processor": processor(),
        "objectives": ",".join(options.objectives),
        "options": json.dumps(asked),
    }


def processor() -> str:
    """The type for which kernels are compiled. Another may round their sums differently."""
    return f"{platform.machine()} {llvm.get_host_cpu_name()}"


def history_rows(history: Sequence[messages.HistoryRow]) -> list[Row]:
    return [row._asdict() | {"best_co2_kg": row.best_co2} for row in history]


def with_work(result: Result, settings: SearchSettings, outcome: SearchOutcome) -> Result:
    rows = [
        {"island": island, "variant": settings.variant_of(island), "operator": operator}
        | tally._asdict()
        for (island, operator), tally in sorted(outcome.tallies.items())
    ]
    return replace(result, operators=table_of("operators", rows))


def with_seconds(result: Result, seconds: dict[str, float]) -> Result:
    return replace(result, run=table_of("run", [result.run.to_pylist()[0] | seconds]))
