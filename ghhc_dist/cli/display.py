"""Progress on stderr: one live line on a terminal, plain lines elsewhere."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich import progress as bars
from rich.console import Console

from ghhc_dist.cli.printing import say
from ghhc_dist.solving.progress import Progress
from instances.diagnosis.wording import counted
from instances.model.problem import Problem

SECONDS_BETWEEN_LINES = 5.0
PHASES = {
    "compile": "Compiling the search kernels. This happens once, and takes a minute or so.",
    "start": "Starting",
    "search": "Searching",
    "balance": "Balancing workloads",
    "check": "Checking every plan",
}


@contextmanager
def progress_display(problem: Problem) -> Iterator[Callable[[Progress], None]]:
    has_optional = any(care.unserved_cost is not None for care in problem.cares)
    console = Console(stderr=True, markup=False, highlight=False)
    if not (sys.stderr.isatty() and console.is_interactive):
        yield _PlainLines(has_optional)
        return
    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=16),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[figures]}", markup=False),
    )
    with bars.Progress(
        *columns, console=console, transient=True, refresh_per_second=4, redirect_stdout=False
    ) as live:
        task = live.add_task(PHASES["start"], total=None, figures="")

        def show(news: Progress) -> None:
            title = PHASES[news.phase]
            if news.phase == "compile":
                console.print(title)
                title = "Compiling"
            if news.fraction is not None:  # a full bar would stop the clock and the spinner
                live.update(task, total=1, completed=min(news.fraction, 0.999))
            live.update(task, description=title, figures=_figures(news, has_optional))

        yield show


class _PlainLines:
    def __init__(self, has_optional: bool) -> None:
        self._has_optional = has_optional
        self._began = monotonic()
        self._next_line = 0.0

    def __call__(self, news: Progress) -> None:
        seconds = monotonic() - self._began
        line = f"{seconds:4.0f} s  {PHASES[news.phase]}"
        if news.fraction is None:
            say(line, err=True)
        elif news.front_size and seconds >= self._next_line:
            self._next_line = seconds + SECONDS_BETWEEN_LINES
            say(f"{line} {news.fraction:4.0%}  {_figures(news, self._has_optional)}", err=True)


def _figures(news: Progress, has_optional: bool) -> str:
    """The cost is the search's estimate, since the start times are chosen afterwards."""
    if not news.front_size:
        return ""
    text = f"cost about {news.best_cost:,.0f}, CO2 {news.best_co2_kg:,.1f} kg"
    text += f", {counted(news.front_size, 'plan')}"
    lacking = "left out (with optional care)" if has_optional else "unserved"
    return f"{text}, {news.unserved} {lacking}" if news.unserved else text
