"""Between a week and the one day that stands for it: its template, or that of its rounds."""

from __future__ import annotations

import numpy as np

from operators.decomposition.template import (
    copied_to_other_days,
    is_one_day,
    only_day,
    week_of_rounds,
)
from operators.encoding.layout import Genome
from operators.workbench import Workbench


class WeekAndDay:
    def __init__(self, week: Workbench, day: int | None) -> None:
        rounds = week.model.rounds
        self.week, self.day = week, day
        self.bench = Workbench(rounds.model) if rounds else week
        """Where that day is annealed."""

    @property
    def benches(self) -> list[Workbench]:
        return [self.week] if self.bench is self.week else [self.week, self.bench]

    def is_one_day(self, genome: Genome) -> bool:
        return is_one_day(self.week.model, genome, self.day)

    def in_form(self, genome: Genome, on_one_day: bool, rng: np.random.Generator) -> Genome:
        """The plan of one day, or as a week."""
        if self.is_one_day(genome) == on_one_day:
            return genome
        if not on_one_day:
            self.fill_the_week(genome, rng)
            return self.week.genome()
        if self.day is not None:
            return only_day(self.week.model, genome, self.day)
        self.bench.construct(rng)  # a week that was planned without rounds has none to show
        return self.bench.genome()

    def fill_the_week(self, plan: Genome, rng: np.random.Generator) -> None:
        model = self.week.model
        if self.day is not None:
            self.week.construct(rng, copied_to_other_days(model, plan, self.day))
        elif model.rounds:
            self.week.construct(rng, week_of_rounds(model, model.rounds, plan))
