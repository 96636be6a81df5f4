"""The stage-1 search: epochs of orders and reports, until a limit or a signal ends it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from math import inf
from time import monotonic
from typing import Any, NamedTuple

from cluster.backend import Backend
from cluster.dispatching import GRACE_SECONDS, Dispatcher
from cluster.replaying import replayed
from cluster.saving import Saver, SearchState
from cluster.signals import StopRequest
from instances.model.problem import Problem
from islands.archipelago import Archipelago
from islands.messages import Event, FrontPlan, HistoryRow, Progress
from islands.nsga2.archive import Tally
from islands.settings import SearchSettings
from islands.warmup import compile_kernels, kernels_ready, prepare


class SearchOutcome(NamedTuple):
    front: list[FrontPlan]
    history: list[HistoryRow]
    ended: str
    """`time_limit`, `generations` or `interrupted`."""
    seconds: float
    tallies: dict[tuple[int, str], Tally]
    """By island and operator."""
    trace: list[Event] | None
    settings: SearchSettings
    """As they were at the end."""
    runners_up: list[FrontPlan]
    """Dearer than the front by the search's estimate, and perhaps not once they are timed."""


def run_search(
    backend: Backend,
    problem: Problem,
    settings: SearchSettings,
    on_progress: Callable[[Progress], None] = lambda progress: None,
    *,
    resumed: SearchState | None = None,
    save: Callable[[SearchState], None] | None = None,
    trace: Sequence[Event] | None = None,
    regrown: Callable[[int], SearchSettings] | None = None,
    model: Any = None,
) -> SearchOutcome:
    """Search until a limit is reached. The clock starts when the islands are ready.

    Neither the time limit nor a signal ends the search before there is one plan to return.
    `save` is given the state from time to time and at the end; `resumed` is one to go on from.
    With the `trace` of an earlier search, it does that again, however long it takes.
    When nodes join, it goes on with new islands, under the settings `regrown` for those cores.
    `model` is the problem's, from a caller that has prepared it already.
    """
    if not kernels_ready():
        compile_kernels()
    model = model or prepare(problem)
    archipelago = Archipelago(model, settings)
    seconds = 0.0
    if resumed:
        archipelago.restore(resumed.arrays)
        seconds = resumed.seconds
    stop, saver = StopRequest(), Saver(save)
    with ExitStack() as stack:
        done = resumed and archipelago.finished(seconds)
        islands = stack.enter_context(ExitStack())
        pool = None if done else islands.enter_context(backend.pool(model, settings))
        stack.enter_context(stop.listening())
        stack.callback(saver.flush)
        if pool and trace:
            dispatcher, began = Dispatcher(pool, settings.islands), monotonic()
            archipelago = replayed(archipelago, dispatcher, trace, stop, on_progress)
            seconds = monotonic() - began
        while pool and not trace:
            dispatcher = Dispatcher(pool, settings.islands)
            has_grown = backend.has_grown if regrown else lambda: False
            seconds, grown = _run_epochs(
                archipelago, dispatcher, seconds, stop, saver, on_progress, has_grown
            )
            if not (grown and regrown) or stop.made or archipelago.finished(seconds):
                break
            saver.flush()
            islands.close()
            settings, snapshot = regrown(backend.cores), archipelago.snapshot()
            (archipelago := Archipelago(model, settings)).restore(snapshot)
            pool = islands.enter_context(backend.pool(model, settings))
        front, runners_up = archipelago.front(problem), archipelago.runners_up(problem)

    backend.stop.made |= stop.made
    if stop.made:
        ended = "interrupted"
    elif archipelago.finished(0.0):  # even with no time spent
        ended = "generations"
    else:
        ended = "time_limit"
    memory = archipelago.memory
    return SearchOutcome(
        front, memory.history, ended, seconds, memory.tallies, memory.trace, settings, runners_up
    )


def _run_epochs(
    archipelago: Archipelago,
    dispatcher: Dispatcher,
    elapsed: float,
    stop: StopRequest,
    saver: Saver,
    on_progress: Callable[[Progress], None],
    has_grown: Callable[[], bool],
) -> tuple[float, bool]:
    """Until the search ends, or the cluster has grown, as it says, and the epochs are over."""
    started, time_limit = monotonic() - elapsed, archipelago.settings.time_limit
    cutoff = inf if time_limit is None else started + time_limit + GRACE_SECONDS
    epoch_ends = inf
    has_plan, draining = bool(archipelago.history), False

    def enough(reports: int) -> bool:
        if stop.made or monotonic() >= cutoff:
            return has_plan or reports > 0
        return reports > 0 and (monotonic() >= epoch_ends or dispatcher.only_stragglers)

    while not enough(0):
        draining = draining or (has_plan and has_grown())
        if not (draining or (has_plan and archipelago.finished(elapsed))):
            epoch_ends = dispatcher.begin(archipelago.orders(elapsed, dispatcher.idle))
        if not dispatcher.busy or (draining and monotonic() >= epoch_ends):
            break
        reports = dispatcher.poll() if archipelago.schedule.flows else dispatcher.gather(enough)
        if reports:
            has_plan = True
            archipelago.absorb(reports, monotonic() - started)
            # Without a clock, a search repeats itself only from the end of a whole epoch.
            if time_limit is not None or not dispatcher.busy:
                saver.note(archipelago, monotonic() - started)
            on_progress(archipelago.progress(monotonic() - started))
        elapsed = monotonic() - started
    return elapsed, draining
