"""The main job: read, encode, search, time, balance, check and write."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from cluster.backend import Backend
from cluster.opening import open_backend
from cluster.search import run_search
from ghhc_dist.checker import violations
from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance, PathLike
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.plans.given import GivenPlan, given_plan
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.comparison import with_comparison
from ghhc_dist.runs.dating import instance_beside
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.start_plan import is_digest
from ghhc_dist.solving.bookkeeping import Phases, history_rows, run_row, with_seconds, with_work
from ghhc_dist.solving.destination import Destination, open_destination, without_checkpoints
from ghhc_dist.solving.options import (
    Options,
    checked_axes,
    chosen_options,
    search_settings,
)
from ghhc_dist.solving.own_operators import with_own_operators
from ghhc_dist.solving.polishing import at_best_times, balanced, candidate_of, cheaper_runner_up
from ghhc_dist.solving.progress import Progress
from ghhc_dist.solving.record import Record
from instances.garbage import seldom_collected
from instances.model.ordering import Renumbering
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.guards import with_guard_options
from islands import warmup
from islands.settings import SearchSettings


def solve(
    instance: Instance | PathLike,
    options: Options | None = None,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
    start_from: Result | PathLike | None = None,
    start_solution: int | None = None,
    week: Week | None = None,
    progress: Callable[[Progress], None] | None = None,
    **changes: Any,
) -> Result:
    """Plan the week, and return the front of its two objectives, with every plan checked.

    Any field of `Options` can be given as a keyword. With `output`, the run is also saved there,
    and a folder that cannot be used is refused before the search. Ctrl-C ends the search early:
    the result then holds the best plans so far, and its `ended` is "interrupted".
    `resume` goes on from the checkpoint that an unfinished run left beside `output`.
    `start_from` is a plan file or a run to improve, and `start_solution` picks among its plans.
    The result's `comparison` then sets each plan beside that one.
    """
    given = chosen_options(options, changes)
    options = Options(**given)  # a bad option is refused before a large instance is read
    if start_from is None and start_solution is not None:
        raise OptionError("start_solution picks a plan of start_from, which is not given")
    if is_digest(start_from):
        raise OptionError(
            f"start_from is {start_from!r}, the digest that a run stores. Give the plan itself in "
            "its place, or repeat the run with rerun."
        )
    if not resume:
        checked_axes(options, start_from is not None)
    if options.max_changes is not None:
        raise OptionError("max_changes is an option of improve")
    instance, start, money_when_run = instance_beside(start_from, instance, week), None, None
    if start_from is not None:
        instance, read = with_start(instance, options, start_from, start_solution)
        start, money_when_run = read.plan, read.money_when_run
    with open_destination(instance, given, output, overwrite, resume, start) as destination:
        if destination.options.max_changes is not None:
            raise OptionError(f"{output} was begun by improve, so go on with that command")
        if attempt := destination.attempt:
            instance, start = attempt.instance, attempt.start
        phases, tabulate = Phases(progress), partial(assemble, start=start)
        return destination.complete or planned(
            instance, destination, phases, tabulate, start, money_when_run
        )


def with_start(
    instance: Instance, options: Options, source: Result | PathLike, solution: int | None
) -> tuple[Instance, GivenPlan]:
    read = given_plan(_problem(instance, options), source, solution)
    return replace(instance, warnings=instance.warnings + read.warnings), read


@seldom_collected()
def planned(
    instance: Instance,
    destination: Destination,
    phases: Phases,
    tabulate: Callable[..., Result],
    start: Plan | None = None,
    money_when_run: float | None = None,
    prepare: Callable[[Problem], Problem] = lambda problem: problem,
    record: Record | None = None,
) -> Result:
    """`prepare` gives the problem to search, and may use the kernels. `record` makes a rerun."""
    options, attempt = destination.options, destination.attempt
    resumed, save = (attempt.state, attempt.keep) if attempt else (None, None)
    problem, axes = _problem(instance, options), checked_axes(options, start is not None)
    if start is not None or axes != problem.objectives:
        problem = replace(problem, start_plan=start, objectives=axes)
    problem = with_guard_options(problem, asdict(options))
    with ExitStack() as until_written:
        phases.enter("start")
        with open_backend(options.backend, cpus=options.cpus, address=options.address) as backend:
            _get_ready(backend, options, phases)
            problem = prepare(problem)
            # A valid start competes both at its best times and as it is, so no result is worse.
            first = problem.remit.mended if problem.remit else start
            rivals = [] if first is None or violations(problem, first) else [Candidate(first)]

            phases.enter("search")  # it encodes the problem, and decodes the plans
            order = Renumbering.by_id(problem)
            ordered, trace = order.problem(problem), record.events if record else None
            model = warmup.prepare(ordered)  # while Ray starts, which its cores would wait for

            def settings_for(cores: int) -> SearchSettings:
                destination.note(settings := search_settings(options, cores))
                return with_own_operators(settings, options, ordered)

            outcome = run_search(
                backend,
                ordered,
                settings_for((record and options.cores) or backend.cores),
                phases.searching,
                resumed=resumed,
                save=save,
                trace=trace,
                regrown=settings_for,
                model=model,
            )
            settings, cores = outcome.settings, backend.cores
            candidates = [candidate_of(found) for found in outcome.front]
            candidates += [Candidate(order.plan(rival.plan)) for rival in rivals]
            # Now that there are plans, one signal must not lose them.
            until_written.enter_context(backend.stop.listening())

            limit, handovers = options.balance_time_limit, record.handovers if record else {}
            balancing = limit > 0 and not backend.interrupted
            phases.enter("balance" if balancing else "check")
            open_cares = [found.open_cares for found in outcome.front]
            candidates = at_best_times(backend, ordered, candidates, open_cares)
            candidates += cheaper_runner_up(backend, ordered, outcome.runners_up, candidates)
            if balancing:
                if not backend.interrupted:
                    candidates, handovers = balanced(backend, ordered, candidates, limit, handovers)
                phases.enter("check")

        back = order.undone()
        candidates = [
            replace(candidate, plan=back.plan(candidate.plan)) for candidate in candidates
        ]
        ended = "interrupted" if backend.interrupted else outcome.ended
        run = run_row(problem, options, settings, ended, cores)
        result = tabulate(instance, candidates + rivals, run, history_rows(outcome.history))
        if start is not None:
            result = with_comparison(result, problem, start, money_when_run)
        seconds = phases.seconds(outcome.seconds, resumed.seconds if resumed else 0.0)
        result = with_seconds(with_work(result, settings, outcome), seconds)
        if outcome.trace is not None and not problem.baseline:
            result = replace(result, trace=Record(outcome.trace, handovers).as_table())
        destination.write(result)
    return result


def _problem(instance: Instance, options: Options) -> Problem:
    return instance.problem if options.continuity else instance.problem.without_continuity()


def _get_ready(backend: Backend, options: Options, phases: Phases) -> None:
    if options.address:
        backend.connect()  # so that a cluster's refusal does not wait for a compile
    if not warmup.kernels_ready():
        phases.enter("compile")
        warmup.compile_kernels()
        phases.enter("start")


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
    destination = without_checkpoints(instance, options, output, overwrite)
    return planned(instance, destination, Phases(progress), tabulate)
