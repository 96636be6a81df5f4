"""Who works on what, and when.

A search is a *cooling*, and for a front then an *evolution*. The cooling begins on one
day where that stands for the week: its template day, or the typical day of its rounds.

A *trajectory* is one plan's way through the cooling, named by the island whose weights it has.
- On a small instance, every island has its own.
- Where that would starve them, there are fewer. In each epoch a *gang* of islands anneals a
  trajectory's plan, each in its own way, and the next epoch begins by crossing their results.
- On a large instance the plan is cut anew in each epoch, and the gang improves its parts at once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil

import numpy as np

from islands.messages import Cooling, Share
from islands.scheduling.parameters import Span
from islands.scheduling.presets import Preset, island_weights, seeks_a_front
from islands.settings import SearchSettings
from operators.encoding.model import Model


class Schedule:
    def __init__(self, model: Model, settings: SearchSettings, preset: Preset) -> None:
        parameters = self.parameters = settings.parameters
        self.model, self.settings, last = model, settings, settings.islands - 1
        visits, a_day = model.visit_count, model.visit_count / max(1, len(model.days))
        has_chains, rules = preset.has_chains, model.arrays["rules"][0]
        self.spread = island_weights(model, settings, 0) != island_weights(model, settings, last)
        # Only a timed search may depend on the cores.
        self.cores = settings.cores if settings.generations is None else None

        may_share = has_chains and last > 0
        by_size = may_share and settings.split is None and settings.migration
        is_soft = rules["soft"] or rules["idle_price"] or rules["move_price"]
        cuts_from = parameters.soft_cuts_from if is_soft else parameters.cuts_from
        self.cuts = (may_share and bool(settings.split)) or (by_size and a_day >= cuts_from)
        self.cuts &= "changes" not in model.objectives  # parts could not share a limit on them
        part = parameters.smallest_part_of_rounds if model.rounds else parameters.smallest_part
        self.most_parts = max(2 if self.cuts else 1, int(a_day // part))
        starved = (
            visits >= parameters.front_shares_from
            if self.spread
            else a_day >= parameters.shares_from
        )
        self.shares_trajectories = self.cuts or (by_size and starved and bool(self.cores))

        epochs = (settings.generations or np.inf) / preset.generations_an_epoch
        long_enough = epochs >= parameters.evolution_from_epochs
        long_enough &= visits >= parameters.evolution_from_visits
        breeding, self._evolution = 1 - preset.annealing_share, 0.0
        self._early_breeding = self._late_breeding = breeding
        if has_chains and seeks_a_front(model, settings) and settings.migration and long_enough:
            # NSGA-II's time comes last: while the chains are hot, they outrun all that it breeds.
            usual = parameters.breeding_in_evolution
            late = self._evolution = float(np.clip(breeding / usual, *parameters.evolution_share))
            self._late_breeding = min(1.0, breeding / late)
            self._early_breeding = max(0.0, breeding - late) / (1 - late)

        self.one_day_until, self._on_the_day, self._on_week = 0.0, (0.0, 1.0), (0.0, 1.0)
        if model.first_genome is not None:
            self._on_week = parameters.from_a_plan
        elif has_chains and model.rounds and not rules["timed"]:
            self.one_day_until = parameters.unpaid_rounds_until
            self._on_the_day, self._on_week = (
                parameters.on_the_rounds,
                parameters.after_unpaid_rounds,
            )
        elif has_chains and model.rounds:
            self.one_day_until = parameters.rounds_until
            self._on_the_day, self._on_week = parameters.on_the_rounds, parameters.after_the_rounds
        elif preset.template is not None:
            self.one_day_until = parameters.template_until
            self._on_the_day, self._on_week = (
                parameters.on_the_template,
                parameters.after_the_template,
            )
        elif rules["idle_price"] and visits < parameters.evolution_from_visits:
            self._on_week = parameters.small_and_idle

    def progress(self, fraction: float) -> float:
        """Of the cooling, at a fraction of the whole search."""
        return min(1.0, fraction / (1 - self._evolution))

    def is_evolving(self, progress: float) -> bool:
        return self._evolution > 0 and progress >= 1 - 1e-9

    def breeding(self, progress: float) -> float:
        """NSGA-II's share of an epoch."""
        if self.is_on_one_day(progress):
            return 0.0
        return self._late_breeding if self.is_evolving(progress) else self._early_breeding

    def is_on_one_day(self, progress: float) -> bool:
        return progress < self.one_day_until

    @property
    def flows(self) -> bool:
        """Whether islands go on as they report. Otherwise an epoch waits for all of them."""
        return bool(self.cores) and (
            self.shares_trajectories or self._lanes == self.settings.islands
        )

    @property
    def _lanes(self) -> int:
        return min(self.cores or self.settings.islands, self.settings.islands)

    def epoch_seconds(self, elapsed: float) -> float | None:
        limit, parameters = self.settings.time_limit, self.parameters
        if limit is None:
            return None
        seconds, (shortest, longest) = limit / parameters.epochs, parameters.epoch_seconds
        progress = self.progress(elapsed / limit) if limit else 1.0
        if self.is_evolving(progress):
            seconds /= parameters.evolution_pace
        elif self.shares_trajectories and self._lanes > len(self._trajectories(progress)):
            haste = max(1.0, min(self._lanes, self.most_parts) / 2) if self.cuts else 1.0
            seconds = max(limit / parameters.gang_epochs / haste, self._loading_seconds(progress))
            shortest = parameters.shortest_cut_epoch if self.cuts else shortest
        seconds = min(max(seconds, shortest), longest)
        seconds = max(seconds, self._lanes * parameters.driver_seconds)
        left = max(0.0, limit - elapsed)
        return left if left < 1.5 * seconds else seconds

    def _loading_seconds(self, progress: float) -> float:
        """The shortest epoch of which loading a plan is still a small part."""
        rounds = self.model.rounds
        loaded = rounds.model if rounds and self.is_on_one_day(progress) else self.model
        return loaded.visit_count * self.parameters.gang_seconds_a_visit

    def leeway(self, elapsed: float, seconds: float | None) -> float:
        """The share by which an epoch may run over: as long again, but not past the limit."""
        limit = self.settings.time_limit
        return min(1.0, max(0.0, (limit - elapsed) / seconds - 1)) if limit and seconds else 0.0

    def cooling(self, stage: float, span: Span, share: Share | None) -> Cooling:
        """Of an epoch of the cooling over that span of progress. `stage` decides its kind."""
        parameters, on_one_day = self.parameters, self.is_on_one_day(stage)
        during = (0.0, self.one_day_until) if on_one_day else (self.one_day_until, 1.0)
        first, last = np.interp(span, during, self._on_the_day if on_one_day else self._on_week)
        # Whatever the typical day leaves out still has to find its place in the week.
        gone = (span[0] - during[0]) / (during[1] - during[0]) if self.model.rounds else span[0]
        insistent, follows = gone < parameters.insistent_until, span[0] >= parameters.follow_from
        is_due = span[0] // parameters.shown_every != span[1] // parameters.shown_every
        shows = is_due and not (share and share.seat)
        cooling = Cooling((float(first), float(last)), on_one_day, insistent, follows, shows)
        return cooling._replace(completes=on_one_day and self._completes(span[0], share))

    def _completes(self, progress: float, share: Share | None) -> bool:
        """A large week's rounds take minutes. One island makes a plan to show meanwhile."""
        is_long = (self.settings.time_limit or 0) >= self.parameters.completing_from_seconds
        first, last = self.parameters.completing
        is_asked = share is not None and share.seat == 0 and first <= progress < last
        return self.cuts and self.model.rounds is not None and is_long and is_asked

    def workers(self, idle: Sequence[int], at_work: int) -> Sequence[int]:
        """The first of the idle islands. More of them than cores would only shorten each turn."""
        return idle[: max(0, self._lanes - at_work)]

    def gangs(
        self, progress: float, workers: Sequence[int], epoch: int, waits: Callable[[int], bool]
    ) -> dict[int, Sequence[int]]:
        """For each trajectory that can go on. Where they outnumber the cores, they take turns."""
        trajectories = self._trajectories(progress)
        ready = [trajectory for trajectory in trajectories if not waits(trajectory)]
        if not ready:
            return {}
        ready = ready[epoch % len(ready) :] + ready[: epoch % len(ready)]
        workers = workers[: len(ready) * ceil(self._lanes / len(trajectories))]
        return {
            trajectory: workers[turn :: len(ready)]
            for turn, trajectory in enumerate(ready[: len(workers)])
        }

    def followers(self, trajectory: int, progress: float) -> Sequence[int]:
        """The islands that keep a trajectory's state: those from which a later one may fork."""
        trajectories = self._trajectories(progress)
        if trajectory not in trajectories:  # the report is from before a resume on another machine
            return [trajectory]
        after = trajectories.index(trajectory) + 1
        return range(
            trajectory, trajectories[after] if after < len(trajectories) else self.settings.islands
        )

    def _trajectories(self, progress: float) -> list[int]:
        parameters, last = self.parameters, self.settings.islands - 1
        fork = self.one_day_until if self.model.rounds else parameters.fork
        ends = 2 if self.spread and (progress >= fork or not self.cuts) else 1
        gang = parameters.gang * (self.most_parts if self.cuts else 1)
        count = min(max(ends, ceil(self._lanes / gang)), last + 1)
        return [round(trajectory * last / max(1, count - 1)) for trajectory in range(count)]
