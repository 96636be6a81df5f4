"""Who works on what, and when.

A search is a *descent*, and for a front then a *filling* of its gaps. The descent begins on a
*sketch* where the week has one: its template day, or the typical day of its rounds.

A *line* is one annealing chain through the descent, named by the island whose weights it has.
- On a small instance, every island has its own.
- Where that would starve them, there are fewer. In each round a *crew* of islands anneals a line's
  plan, each in its own way, and the next round begins by crossing their results.
- On a large instance the plan is cut anew in each round, and the crew improves its parts at once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil

import numpy as np

from islands.messages import Mood, Share
from islands.scheduling.parameters import Span
from islands.scheduling.presets import Preset, island_weights
from islands.settings import SearchSettings
from operators.encoding.model import Model


class Schedule:
    def __init__(self, model: Model, settings: SearchSettings, preset: Preset) -> None:
        figures = self.figures = settings.figures
        self.model, self.settings, last = model, settings, settings.islands - 1
        visits, a_day = model.visit_count, model.visit_count / max(1, len(model.days))
        has_chains = bool(preset.chain_share)
        self.spread = island_weights(model, settings, 0) != island_weights(model, settings, last)
        # Only a timed search may depend on the cores.
        self.cores = settings.cores if settings.generations is None else None

        may_share = has_chains and last > 0
        by_size = may_share and settings.split is None and settings.migration
        self.cuts = (may_share and bool(settings.split)) or (by_size and a_day >= figures.cuts_from)
        part = figures.smallest_part_of_rounds if model.rounds else figures.smallest_part
        self.most_parts = max(2 if self.cuts else 1, int(a_day // part))
        starved = visits >= figures.front_turns_from if self.spread else a_day >= figures.turns_from
        self.shares_lines = self.cuts or (by_size and starved and bool(self.cores))

        rounds = (settings.generations or np.inf) / preset.generations_a_round
        long_enough = (
            rounds >= figures.filling_from_rounds and visits >= figures.filling_from_visits
        )
        self.fills = has_chains and self.spread and settings.migration and long_enough

        self.sketch_until, self._on_sketch, self._on_week = 0.0, (0.0, 1.0), (0.0, 1.0)
        if model.first_genome is not None:
            self._on_week = figures.from_a_plan
        elif has_chains and model.rounds and not model.arrays["rules"]["timed"][0]:
            self.sketch_until = figures.unpaid_rounds_until
            self._on_sketch, self._on_week = figures.on_the_rounds, figures.after_unpaid_rounds
        elif has_chains and model.rounds:
            self.sketch_until = figures.rounds_until
            self._on_sketch, self._on_week = figures.on_the_rounds, figures.after_the_rounds
        elif preset.template is not None:
            self.sketch_until = figures.template_until
            self._on_sketch, self._on_week = figures.on_the_template, figures.after_the_template

    def progress(self, fraction: float) -> float:
        """Of the descent, at a fraction of the whole search."""
        return min(1.0, fraction / (1 - self.fills * self.figures.filling_share))

    def is_filling(self, progress: float) -> bool:
        return self.fills and progress >= 1 - 1e-9

    def is_sketching(self, progress: float) -> bool:
        return progress < self.sketch_until

    @property
    def flows(self) -> bool:
        """Whether islands go on as they report. Otherwise a round waits for all of them."""
        return bool(self.cores) and (self.shares_lines or self._lanes == self.settings.islands)

    @property
    def _lanes(self) -> int:
        return min(self.cores or self.settings.islands, self.settings.islands)

    def round_seconds(self, elapsed: float) -> float | None:
        limit, figures = self.settings.time_limit, self.figures
        if limit is None:
            return None
        seconds = limit / figures.rounds
        progress = self.progress(elapsed / limit) if limit else 1.0
        if self.is_filling(progress):
            seconds /= figures.filling_pace
        elif self.shares_lines and self._lanes > len(self._lines(progress)):
            loading = self.model.visit_count * figures.crew_seconds_a_visit
            seconds = max(limit / figures.crew_rounds, loading)
        seconds = min(max(seconds, figures.round_seconds[0]), figures.round_seconds[1])
        seconds = max(seconds, self._lanes * figures.driver_seconds)
        left = max(0.0, limit - elapsed)
        return left if left < 1.5 * seconds else seconds

    def mood(self, stage: float, span: Span, share: Share | None) -> Mood:
        """Of a round of the descent over that span of progress. `stage` decides its kind."""
        figures, sketching = self.figures, self.is_sketching(stage)
        during = (0.0, self.sketch_until) if sketching else (self.sketch_until, 1.0)
        first, last = np.interp(span, during, self._on_sketch if sketching else self._on_week)
        # Whatever the typical day leaves out still has to find its place in the week.
        gone = (span[0] - during[0]) / (during[1] - during[0]) if self.model.rounds else span[0]
        insistent, follows = gone < figures.insistent_until, span[0] >= figures.follow_from
        is_due = span[0] // figures.shown_every != span[1] // figures.shown_every
        shows = is_due and not (share and share.seat)
        return Mood((float(first), float(last)), sketching, insistent, follows, shows)

    def workers(self, idle: Sequence[int], at_work: int) -> Sequence[int]:
        """The first of the idle islands. More of them than cores would only shorten each turn."""
        return idle[: max(0, self._lanes - at_work)]

    def crews(
        self, progress: float, workers: Sequence[int], round_: int, waits: Callable[[int], bool]
    ) -> dict[int, Sequence[int]]:
        """For each line that can go on. Where there are more lines than cores, they take turns."""
        lines = self._lines(progress)
        ready = [line for line in lines if not waits(line)]
        if not ready:
            return {}
        ready = ready[round_ % len(ready) :] + ready[: round_ % len(ready)]
        workers = workers[: len(ready) * ceil(self._lanes / len(lines))]
        return {
            line: workers[turn :: len(ready)] for turn, line in enumerate(ready[: len(workers)])
        }

    def followers(self, line: int, progress: float) -> Sequence[int]:
        """The islands that keep a line's state: those from which a later line may fork."""
        lines = self._lines(progress)
        if line not in lines:  # the report is from before a resume on another machine
            return [line]
        after = lines.index(line) + 1
        return range(line, lines[after] if after < len(lines) else self.settings.islands)

    def _lines(self, progress: float) -> list[int]:
        figures, last = self.figures, self.settings.islands - 1
        fork = self.sketch_until if self.model.rounds else figures.fork
        ends = 2 if self.spread and (progress >= fork or not self.cuts) else 1
        crew = figures.crew * (self.most_parts if self.cuts else 1)
        count = min(max(ends, ceil(self._lanes / crew)), last + 1)
        return [round(line * last / max(1, count - 1)) for line in range(count)]
