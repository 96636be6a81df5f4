"""The main job: search, balance, check and write."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, replace
from itertools import pairwise
from math import isfinite
from pathlib import Path
from time import perf_counter
from typing import Any

from cluster.backend import Backend
from cluster.opening import open_backend
from cluster.search import run_search
from cluster.signals import StopRequest
from ghhc_dist.errors import OptionError
from ghhc_dist.files.storage import is_uri
from ghhc_dist.inputs.instance import Instance, PathLike, as_instance
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.attempt import Attempt
from ghhc_dist.runs.folder import RunFolder
from ghhc_dist.runs.result import Result, save_or_set_aside
from ghhc_dist.runs.schemas import Row, table_of
from ghhc_dist.runs.uploading import uploaded
from ghhc_dist.solving.options import Options, chosen_options, search_settings
from ghhc_dist.solving.progress import Progress
from instances.model.problem import Problem
from instances.rules.score import score
from islands import messages
from islands.warmup import compile_kernels, kernels_ready


def solve(
    instance: Instance | PathLike,
    options: Options | None = None,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: Callable[[Progress], None] | None = None,
    **changes: Any,
) -> Result:
    """Plan the week, and return the front of cost against CO2 with every plan checked.

    Any field of `Options` can be given as a keyword. With `output`, the run is also saved there,
    and a folder that cannot be used is refused before the search. Ctrl-C ends the search early:
    the result then holds the best plans so far, and its `ended` is "interrupted".
    `resume` goes on from the checkpoint that an unfinished run left beside `output`.
    """
    given = chosen_options(options, changes)
    options, instance = Options(**given), as_instance(instance)
    if output is None:
        if resume:
            raise OptionError("resume needs the output of the run that it is to go on with")
        return plan_and_save(instance, options, None, overwrite, progress)
    if is_uri(output):
        if resume:
            raise OptionError("resume needs an output folder: no checkpoints are kept at a URI")
        with uploaded(str(output)) as folder:
            return plan_and_save(instance, options, folder, False, progress)
    attempt = Attempt(instance, given, Path(output), overwrite)
    if not resume:
        attempt.start_afresh()
    elif complete := attempt.resume():
        return complete
    with attempt.running(), ExitStack() as until_saved:
        result = _plan(instance, attempt.options, _Phases(progress), until_saved, assemble, attempt)
        attempt.finish(result)
    return result


def plan_and_save(
    instance: Instance,
    options: Options,
    output: PathLike | None,
    overwrite: bool,
    progress: Callable[[Progress], None] | None,
    *,
    tabulate: Callable[..., Result] = assemble,
) -> Result:
    """A run without checkpoints. `tabulate` makes its result, and takes what `assemble` takes."""
    folder = None if output is None else RunFolder(Path(output), overwrite, instance.source)
    if folder:
        folder.check()
    with ExitStack() as until_saved:
        result = _plan(instance, options, _Phases(progress), until_saved, tabulate)
        if folder:
            save_or_set_aside(result, folder)
    return result


class _Phases:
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


def settled_options(options: Options | None, changes: dict[str, Any]) -> Options:
    return Options(**chosen_options(options, changes))


def _plan(
    instance: Instance,
    options: Options,
    phases: _Phases,
    until_saved: ExitStack,
    tabulate: Callable[..., Result],
    attempt: Attempt | None = None,
) -> Result:
    resumed, save = (attempt.state, attempt.keep) if attempt else (None, None)
    problem = instance.problem if options.continuity else instance.problem.without_continuity()
    phases.enter("start")
    with open_backend(options.backend, cpus=options.cpus, address=options.address) as backend:
        if options.address:
            backend.connect()  # so that a cluster's refusal does not wait for a compile
        if not kernels_ready():
            phases.enter("compile")
            compile_kernels()
            phases.enter("start")
        cores = backend.cores
        settings = search_settings(options, cores)
        if attempt:  # so that it resumes the same on a machine of another size
            limits: dict[str, Any] = {
                "time_limit": settings.time_limit,
                "generations": settings.generations,
            }
            attempt.options = replace(options, islands=settings.islands, **limits)
        phases.enter("search")
        outcome = run_search(
            backend, problem, settings, phases.searching, resumed=resumed, save=save
        )
        late_stop = StopRequest()  # now that there are plans, one signal must not lose them
        until_saved.enter_context(late_stop.listening())
        candidates = [_candidate(problem, found) for found in outcome.front]
        if not (backend.interrupted or late_stop.made) and options.balance_time_limit > 0:
            phases.enter("balance")
            candidates = _balanced(backend, problem, candidates, options.balance_time_limit)
        phases.enter("check")

    ended = "interrupted" if backend.interrupted or late_stop.made else outcome.ended
    asked = asdict(options) | asdict(settings)
    run = asked | {"command": "solve", "ended": ended, "cores": cores, "options": json.dumps(asked)}
    result = tabulate(instance, candidates, run, [_history_row(row) for row in outcome.history])
    seconds = phases.seconds(outcome.seconds, resumed.seconds if resumed else 0.0)
    timed = result.run.to_pylist()[0] | seconds
    return replace(result, run=table_of("run", [timed]))


def _candidate(problem: Problem, found: messages.FrontPlan) -> Candidate:
    return Candidate(
        found.plan,
        min_utilisation_before_balance=min(score(problem, found.plan).utilisations),
        island=found.island,
        variant=found.variant,
    )


def _balanced(
    backend: Backend, problem: Problem, candidates: list[Candidate], seconds: float
) -> list[Candidate]:
    answers = backend.balance(problem, [candidate.plan for candidate in candidates], seconds)
    return [
        replace(candidate, plan=answer.plan, balance_status=answer.status, balance_gap=answer.gap)
        for candidate, answer in zip(candidates, answers, strict=True)
    ]


def _history_row(row: messages.HistoryRow) -> Row:
    return row._asdict() | {"best_co2_kg": row.best_co2}
