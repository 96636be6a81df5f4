"""The operators as plain Python calls on one plan at a time."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from operators.core.genes import measure, reset_fair_floor, restart_best, store
from operators.core.loading import load
from operators.core.reloading import reload
from operators.decomposition.parts import Part, seam_limits
from operators.encoding.layout import EPSILON, GENE, Genome, Scores
from operators.encoding.model import Model
from operators.encoding.week import Week
from operators.genetic.construction import construction_order, queue_patients
from operators.genetic.crossover import cross
from operators.genetic.mutation import mutate
from operators.genetic.partition import take_better_parts, take_closed_blocks
from operators.genetic.repair import repair
from operators.moves.annealing import anneal
from operators.moves.descent import descend
from operators.moves.tidying import tidy
from operators.tuning import tuning_for

T = TypeVar("T")
_COST_TIE_BREAK = 1e-3
_TINY = 60  # visits
_AN_HOUR = 60.0  # stands in where nothing bounds a start from above
_HEAT_OF_CHANGES = 5.0  # a step on a few whole cares gains or loses more than one on visits
_PEELING, _PEELING_STEPS, _A_WALL = (0.6, 0.1), 150, 20.0  # heats, steps at each, and stiffness
_FIRST_CHANGE = 8.0  # what it is worth, in the driving for each visit
_LAST_CHANGE = 0.5  # and the last that a plan makes, of what they all save on average
_CONFINED_FIELDS = (
    ("routes", "usable"),
    ("patients", "limit"),
    ("units", "locked"),
    ("units", "on_a_seam"),
    ("visits", "open"),
    ("visits", "deadline"),
)


def _last_starts(nodes: NDArray[Any]) -> NDArray[Any]:
    """That break no rule and add no lateness."""
    last: NDArray[Any] = np.minimum(nodes["latest"], nodes["calm"])
    return last


class Workbench:
    """Holds the plan that the operators edit. Every call leaves it within all rules."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.week = Week(model)
        self.tuning = tuning_for(model)
        self._unchanged_cost = 0.0
        self.reset(0)
        if self.week.rules.holds and model.first_genome is not None:
            self.adopt(model.first_genome)
            self._unchanged_cost = self.scores().cost
            self.reset(0)

    def reset(self, seed: int) -> None:
        """Forget all that earlier work set, so that what follows depends on the seed alone."""
        self.kernel_seconds = 0.0
        self.steps = 0
        self.week.state.random = seed
        for name, value in self.tuning.items():
            setattr(self.week.tuning, name, value)
        self.aim(1.0, 0.0)

    def aim(self, first: float, second: float) -> None:
        """Weigh the two axes. Cost needs some weight, however small, even if it is neither."""
        model, state = self.model, self.week.state
        weights = dict(zip(model.objectives, (first, second), strict=True))
        tie_break = _COST_TIE_BREAK * first * model.co2_per_km / model.cost_per_km
        state.cost_weight = weights.get("cost") or tie_break
        state.co2_weight = weights.get("co2", 0.0)
        state.faces_weight = weights.get("faces", 0.0) / max(1, model.patient_count)
        state.imbalance_weight = weights.get("imbalance", 0.0)
        state.changes_weight = weights.get("changes", 0.0)

    def price_fairness(self, per_minute: float) -> None:
        """Charge for each minute that a package lacks for the fair share, until the next load."""
        self.week.state.fair_price = per_minute
        self._run(reset_fair_floor)

    def load(self, genome: Genome) -> None:
        if not self._run(load, np.require(genome, GENE, ["C", "W"]), False):
            raise RuntimeError("a stored plan breaks a rule of this problem")
        self._aim_at_changes()

    def reload(self, genome: Genome) -> None:
        """Load a genome, quickly if it is much like the plan that is here. Not after `confined`."""
        if self._run(reload, self._checked(genome)):
            self._aim_at_changes()
        else:
            self.load(genome)

    def _aim_at_changes(self) -> None:
        """Guess what one more change is worth, from what the plan's changes save."""
        state, changes = self.week.state, self.week.totals[0].changes
        state.most_changes, state.change_guide = self.week.rules.most_changes, 0.0
        if state.most_changes == np.inf:
            return
        saved = state.cost_weight * (self._unchanged_cost - self.scores().cost)
        usual = (
            _LAST_CHANGE * saved / changes if changes else _FIRST_CHANGE * self.travel_per_visit()
        )
        beyond_its_weight = usual - state.changes_weight
        state.change_guide = state.change_price = max(beyond_its_weight, self.travel_per_visit())

    @contextmanager
    def confined(self, genome: Genome, part: Part | None, day: int | None) -> Iterator[None]:
        """Load a genome, and let it change only within one part, or on one day, or both."""
        week, count = self.week, self.model.visit_count
        if part is not None:
            lows, highs = seam_limits(self.model, part, *self._middling_times(genome))
            week.routes["usable"][:] &= part.routes
            week.units["on_a_seam"][:] = ~part.free[week.units["first"]] & ~week.units["locked"]
            week.units["locked"][:] |= week.units["on_a_seam"]
            week.patients["limit"][~part.hosts] = week.face_counts[~part.hosts]
            opens, deadlines = week.visits["open"][:count], week.visits["deadline"][:count]
            opens[:], deadlines[:] = np.maximum(opens, lows), np.minimum(deadlines, highs)
            week.rules.deadlines |= bool(np.isfinite(highs).any())
        week_heat = week.tuning.week_heat
        if day is not None:
            week.units["locked"][:] |= week.visits["day"][week.units["first"]] != day
            week.tuning.week_heat = 1.0
        try:
            self.load(genome)
            yield
        finally:
            week.tuning.week_heat = week_heat
            if part is not None or day is not None:
                for name, field in _CONFINED_FIELDS:
                    getattr(week, name)[field] = self.model.arrays[name][field]
                week.rules.deadlines = self.model.arrays["rules"]["deadlines"][0]

    def _middling_times(self, genome: Genome) -> tuple[NDArray[Any], NDArray[Any]]:
        """Starts and ranks. Where time has a price, the starts add as little waiting as they can.

        They lie halfway between the soonest after each route's last departure, and the last
        before its soonest return. A mean of two schedules keeps every rule that both keep.
        """
        week, count = self.week, self.model.visit_count
        self.load(genome)
        nodes, step = week.nodes[:].copy(), week.rules.step
        starts = nodes["start"]
        if week.rules.timed:
            heads = week.routes["head"][week.routes["stops"] > 0]
            heads = heads[np.isfinite(_last_starts(nodes)[heads])]
            late = self._nodes_within(genome, "open", heads, _last_starts(nodes)[heads])
            early = self._nodes_within(genome, "deadline", heads + 1, starts[heads + 1])
            starts = (late["start"] + np.minimum(_last_starts(early), late["start"] + _AN_HOUR)) / 2
            starts = np.floor(starts / step + EPSILON) * step if step else starts
        return np.where(nodes["route"] >= 0, starts, 0.0)[:count], nodes["rank"][:count]

    def _nodes_within(
        self, genome: Genome, limit: str, nodes: NDArray[Any], times: NDArray[Any]
    ) -> NDArray[Any]:
        """As they would be if some had those times for one of their limits."""
        limits = self.week.visits[limit]
        own, limits[nodes] = limits[nodes], times
        try:
            self.load(genome)
            return self.week.nodes[:].copy()
        finally:
            limits[nodes] = own

    def genome(self) -> Genome:
        genome = np.empty(len(self.week.nodes), GENE)
        self._run(store, genome)
        return genome

    def scores(self) -> Scores:
        return Scores(*self._run(measure))

    def construct(self, rng: np.random.Generator, first: Genome | None = None) -> None:
        """Complete a plan: the one given, or the model's warm start, or an empty one."""
        first = self.model.first_genome if first is None else first
        self.adopt(self.model.empty_genome() if first is None else first)
        self.insert_patients(construction_order(self.week, rng))

    def adopt(self, genome: Genome) -> None:
        """Load a genome that no operator made. One that breaks a rule serves only as a guide."""
        if not self._run(load, np.require(genome, GENE, ["C", "W"]), True):
            self.load(self.model.empty_genome())
            self.cross(genome, np.arange(len(self.week.packages)))
        self._aim_at_changes()

    def insert_patients(self, patients: NDArray[np.int64]) -> None:
        self._run(queue_patients, patients)
        self._run(repair, 0)

    def cross(self, donor: Genome, targets: NDArray[np.int64]) -> None:
        self._run(repair, self._run(cross, np.require(donor, GENE, ["C", "W"]), targets))

    def take_better_parts(self, donor: Genome) -> int:
        return self._run(take_better_parts, self._checked(donor))

    def take_closed_blocks(self, donor: Genome, venture: bool) -> int:
        return self._run(take_closed_blocks, self._checked(donor), venture)

    def _checked(self, donor: Genome) -> Genome:
        if len(donor) != len(self.week.nodes):  # kernels check no bounds
            raise ValueError("the donor is a plan of another model")
        return np.require(donor, GENE, ["C", "W"])

    def mutate(self) -> bool:
        """False if it found no two cares to swap."""
        units = self._run(mutate)
        self._run(repair, units)
        return units > 0

    def descend(self, most_tries: int = 2**62) -> None:
        self._run(descend, most_tries)

    def straighten(self) -> None:
        """Take out of each route the driving that a better order saves."""
        self._run(tidy, False)

    def tidied(self, genome: Genome) -> Genome:
        """The plan with its routes straight, and their ties broken as a coordinator would."""
        timed, self.week.rules.timed = self.week.rules.timed, True
        try:
            self.load(genome)
            self._run(tidy, True)
            return self.genome()
        finally:
            self.week.rules.timed = timed

    def anneal(self, steps: int, heat: float) -> None:
        self._run(anneal, steps, heat * _HEAT_OF_CHANGES if self.week.rules.holds else heat)
        self.steps += steps

    def with_fewer_changes(self) -> Iterator[None]:
        """In a tiny week with a limit on changes, hold a good plan for each lower number."""
        if self.model.visit_count >= _TINY or self.week.rules.most_changes == np.inf:
            return
        self.week.tuning.change_stiffness = _A_WALL
        for most in reversed(range(int(self.week.totals[0].changes))):
            self.week.state.most_changes = most
            self.restart_best()
            for heat in _PEELING:
                self.anneal(_PEELING_STEPS, heat * self.travel_per_visit())
            self.load_best()
            yield
        self.week.tuning.change_stiffness = self.tuning["change_stiffness"]

    def restart_best(self) -> None:
        self._run(restart_best)

    def load_best(self) -> None:
        """Go back to the best plan that annealing has seen since `restart_best`."""
        self.load(self.week.best)

    def travel_per_visit(self) -> float:
        """The weighted driving for each visit, which is the scale of a step's gains and losses."""
        state, totals = self.week.state, self.week.totals[0]
        driving = (
            state.cost_weight * self.model.cost_per_km * totals.km + state.co2_weight * totals.co2
        )
        return float(driving / max(1, totals.served) or state.cost_weight)

    def price_of_a_minute(self) -> float:
        """What a minute of driving costs in the average vehicle."""
        state, model = self.week.state, self.model
        per_km = state.cost_weight * model.cost_per_km + state.co2_weight * model.co2_per_km
        return float(per_km) * model.km_per_minute

    def _run(self, kernel: Callable[..., T], *arguments: Any) -> T:
        began = time.thread_time()
        result = kernel(self.week, *arguments)
        self.kernel_seconds += time.thread_time() - began
        return result
