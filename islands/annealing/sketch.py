"""Between a week and its sketch: its template day, or the typical day of its rounds."""

from __future__ import annotations

import numpy as np

from operators.decomposition.template import (
    copied_to_other_days,
    is_sketch,
    only_day,
    week_of_rounds,
)
from operators.encoding.layout import Genome
from operators.workbench import Workbench


class Sketch:
    def __init__(self, week: Workbench, day: int | None) -> None:
        rounds = week.model.rounds
        self.week, self.day = week, day
        self.bench = Workbench(rounds.model) if rounds else week
        """Where the sketch is annealed."""

    @property
    def benches(self) -> list[Workbench]:
        return [self.week] if self.bench is self.week else [self.week, self.bench]

    def is_sketch(self, genome: Genome) -> bool:
        return is_sketch(self.week.model, genome, self.day)

    def in_form(self, genome: Genome, sketching: bool, rng: np.random.Generator) -> Genome:
        """The plan as a sketch, or as a week."""
        if self.is_sketch(genome) == sketching:
            return genome
        if not sketching:
            self.fill_the_week(genome, rng)
            return self.week.genome()
        if self.day is not None:
            return only_day(self.week.model, genome, self.day)
        self.bench.construct(rng)  # a week that was planned without rounds has none to show
        return self.bench.genome()

    def fill_the_week(self, sketch: Genome, rng: np.random.Generator) -> None:
        model = self.week.model
        if self.day is not None:
            self.week.construct(rng, copied_to_other_days(model, sketch, self.day))
        elif model.rounds:
            self.week.construct(rng, week_of_rounds(model, model.rounds, sketch))
