"""Who works on what, and when.

A search is a *descent*, and for a front then a *filling* of its gaps. The descent begins on a
*sketch* where the week has one: its template day, or the typical day of its rounds.

A *line* is one annealing chain through the descent, named by the island whose weights it has.
- On a small instance, every island has its own.
- Where that would starve them, there is one for each core, and the islands take turns on those.
- On a large instance there is one for each end of the front. Its plan is cut anew in each round,
  and several islands improve the parts at once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from islands.figures import Span
from islands.messages import Mood, Share
from islands.presets import Preset, island_weights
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
        self.most_parts = max(2 if settings.split else 1, int(a_day // figures.smallest_part))
        starved = visits >= figures.front_turns_from if self.spread else a_day >= figures.turns_from
        self.turns = by_size and starved and 0 < (self.cores or 0) < settings.islands

        rounds = (settings.generations or np.inf) / preset.generations_a_round
        long_enough = (
            rounds >= figures.filling_from_rounds and visits >= figures.filling_from_visits
        )
        self.fills = has_chains and self.spread and settings.migration and long_enough

        self.sketch_until, self._on_sketch, self._on_week = 0.0, (0.0, 1.0), (0.0, 1.0)
        if model.first_genome is not None:
            self._on_week = figures.from_a_plan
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

    def is_sharing(self, progress: float) -> bool:
        until = 1.0 if self.fills else self.figures.apart_from
        return (self.cuts or self.turns) and progress < until

    def round_seconds(self, elapsed: float) -> float | None:
        limit, figures = self.settings.time_limit, self.figures
        if limit is None:
            return None
        seconds = limit / figures.rounds
        progress = self.progress(elapsed / limit) if limit else 1.0
        if self.is_filling(progress):
            seconds /= figures.filling_pace
        elif self.cuts and self.is_sharing(progress):
            seconds = self.model.visit_count * figures.cut_seconds_a_visit
        seconds = min(max(seconds, figures.round_seconds[0]), figures.round_seconds[1])
        left = max(0.0, limit - elapsed)
        return left if left < 1.5 * seconds else seconds

    def mood(self, stage: float, span: Span) -> Mood:
        """Of a round of the descent over that span of progress. `stage` decides its kind."""
        figures, sketching = self.figures, self.is_sketching(stage)
        during = (0.0, self.sketch_until) if sketching else (self.sketch_until, 1.0)
        first, last = np.interp(span, during, self._on_sketch if sketching else self._on_week)
        # Whatever the typical day leaves out still has to find its place in the week.
        share = (span[0] - during[0]) / (during[1] - during[0]) if self.model.rounds else span[0]
        insistent, follows = share < figures.insistent_until, span[0] >= figures.follow_from
        return Mood((float(first), float(last)), sketching, insistent, follows)

    def workers(self, idle: Sequence[int], round_: int) -> list[int]:
        """The islands whose turn it is. More of them than cores would only shorten each turn."""
        count = min(self.cores or len(idle), len(idle))
        return [idle[(round_ * count + turn) % len(idle)] for turn in range(count)]

    def shares(
        self, progress: float, idle: Sequence[int], round_: int, may_cut: Callable[[int], bool]
    ) -> dict[int, Share | None]:
        """For each island that works in a round of the descent; None for its own chain."""
        if not self.is_sharing(progress):
            return dict.fromkeys(idle)
        lines, workers = self._lines(progress), self.workers(idle, round_)
        first = round_ * len(workers) % len(lines) if len(workers) < len(lines) else 0
        if self.cuts:
            first = round_ % len(lines)
        shares: dict[int, Share | None] = {}
        for turn, line in enumerate(lines[first:] + lines[:first]):
            crew = workers[turn :: len(lines)]
            parts = min(len(crew), self.most_parts) if self.cuts and may_cut(line) else 1
            shares |= {island: Share(line, n % parts, parts) for n, island in enumerate(crew)}
        return shares

    def followers(self, line: int, progress: float) -> list[int]:
        """The islands that go on from a line when it forks, or when the sharing ends."""
        lines, islands = self._lines(progress), range(self.settings.islands)
        if line not in lines:  # the report is from before a resume on another machine
            return [line]
        if not self.spread:
            return [i for i in islands if lines[i % len(lines)] == line]
        return [i for i in islands if min(lines, key=lambda other: abs(other - i)) == line]

    def _lines(self, progress: float) -> list[int]:
        last, cores = self.settings.islands - 1, self.cores or 1
        if self.cuts:
            fork = self.sketch_until if self.model.rounds else self.figures.fork
            return [0, last] if self.spread and progress >= fork else [0]
        if self.spread:
            return [round(line) for line in np.linspace(0, last, max(2, cores))]
        return list(range(cores))
