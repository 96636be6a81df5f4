"""A search done again from its trace, on any backend and with no look at the clock."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from cluster.dispatching import Dispatcher
from cluster.signals import StopRequest
from islands.archipelago import Archipelago
from islands.messages import Event, Progress, Report
from islands.settings import SearchSettings


def replayed(
    archipelago: Archipelago,
    dispatcher: Dispatcher,
    trace: Sequence[Event],
    stop: StopRequest,
    on_progress: Callable[[Progress], None],
) -> Archipelago:
    """Each island does the work that it did then, and reports are taken in the order of then."""
    model, settings, earlier = archipelago.model, archipelago.settings, None
    for events, then in _attempts(trace, settings):
        archipelago = Archipelago(model, then)
        if earlier:
            archipelago.restore(earlier.snapshot())
        _replay(earlier := archipelago, dispatcher, events, stop, on_progress)
    return archipelago


def _attempts(
    trace: Sequence[Event], last: SearchSettings
) -> Iterator[tuple[Sequence[Event], SearchSettings]]:
    """The stretches between resumes, each with the cores and islands that it had."""
    first = 0
    for place, event in enumerate(trace):
        if event.kind == "resumed":
            yield trace[first:place], replace(last, cores=event.cores, islands=len(event.islands))
            first = place + 1
    yield trace[first:], last


def _replay(
    archipelago: Archipelago,
    dispatcher: Dispatcher,
    events: Sequence[Event],
    stop: StopRequest,
    on_progress: Callable[[Progress], None],
) -> None:
    works: dict[int, list[Sequence[int]]] = {}
    for event in reversed(events):
        for island, work in zip(event.islands, event.work, strict=False):
            works.setdefault(island, []).append(work)
    arrived: dict[int, Report] = {}
    for event in events:
        if stop.made and archipelago.history:
            return
        if event.kind == "orders":
            # An order that was never reported on is left undone.
            orders = archipelago.orders(event.seconds, event.islands)
            orders = [order for order in orders if works.get(order.island)]
            dispatcher.begin([replace(o, work=tuple(works[o.island].pop())) for o in orders])
            continue
        while dispatcher.busy and not arrived.keys() >= set(event.islands):
            arrived |= {report.island: report for report in dispatcher.poll()}
        # One is missing only where another release or processor has taken another course.
        archipelago.absorb([arrived.pop(i) for i in event.islands if i in arrived], event.seconds)
        on_progress(archipelago.progress(event.seconds))
