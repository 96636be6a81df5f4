"""How a search spends its time: as the paper does, or as gives the best plans."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from instances.rules.objectives import USUAL_AXES
from islands.nsga2.individual import Individual, Weights
from islands.scheduling.parameters import BURST
from islands.settings import SearchSettings
from operators.decomposition.template import template_day
from operators.encoding.model import Model

_TIE_BREAK = 1e-4
_SMALL = 60  # visits; below this a chain soon finds its best, and the front is in the details
_LARGE = 5000
_BRIEF = 0.9  # the chains' share, beyond which NSGA-II runs few generations


@dataclass(frozen=True)
class Preset:
    population: int
    generations_an_epoch: int
    descent_tries: int
    is_memetic: bool = False
    """Mates are kin, blocks are closed if they can be, and operators follow the front's slope."""
    longest_period: int = 20
    """Generations between two local searches of a variant."""
    open_block_share: float = 1.0
    """Of the crossovers that find no closed block, those that take another and repair it."""
    furthest_mates: float = 1.0
    """The share of their legs in which two plans may differ and still be crossed."""
    search_steps: int = 0
    """Of annealing, for the local search of one generation."""
    annealing_share: float = 0.0
    """Of the whole search, what the chains get."""
    template: int | None = None
    generation_steps: int = 0
    """What a generation stands for, in a search that is counted in them."""
    runners_up: int = 0
    """Plans kept beside the cheapest, which may turn out cheaper once their times are chosen."""

    @property
    def has_chains(self) -> bool:
        return self.annealing_share > 0


def seeks_a_front(model: Model, settings: SearchSettings) -> bool:
    return settings.objective == "both" and model.has_trade_off


def preset_for(model: Model, settings: SearchSettings) -> Preset:
    visits, parameters, asked = model.visit_count, settings.parameters, settings.annealing_share
    generation_steps = max(BURST, 5 * visits)
    if settings.preset == "paper":
        return Preset(
            population=settings.population or 100,
            generations_an_epoch=10,
            descent_tries=50_000,
            annealing_share=(asked or 0.0) if settings.breeding else 1.0,
            generation_steps=generation_steps,
        )
    is_small, is_front = visits < _SMALL, seeks_a_front(model, settings)
    share = _annealing_share(model, settings) if asked is None else asked
    period = parameters.longest_period_when_brief if share > _BRIEF else parameters.longest_period
    population = 24 if is_small and is_front else parameters.population if visits < _LARGE else 4
    return Preset(
        population=settings.population or population,
        generations_an_epoch=5,
        descent_tries=500 if is_small else 0,
        is_memetic=True,
        longest_period=period,
        open_block_share=1.0 if is_small else parameters.open_block_share,
        furthest_mates=1.0 if is_small else parameters.furthest_mates,
        search_steps=100 if is_small else parameters.search_steps,
        annealing_share=share if settings.breeding else 1.0,
        template=template_day(model) if share > 0 else None,
        generation_steps=generation_steps,
        runners_up=_runners_up(model, settings),
    )


def _runners_up(model: Model, settings: SearchSettings) -> int:
    """Only the cost of linked routes whose time has a price is an estimate."""
    rules, parameters = model.arrays["rules"][0], settings.parameters
    is_estimate = rules["timed"] and len(model.arrays["links"]) > 0
    aims_at_cost = model.objectives[0] == "cost" and settings.objective in ("both", "cost")
    if not (is_estimate and aims_at_cost) or seeks_a_front(model, settings) or rules["holds"]:
        return 0
    return min(parameters.runners_up, parameters.runner_up_visits // max(1, model.visit_count))


def _annealing_share(model: Model, settings: SearchSettings) -> float:
    parameters, visits = settings.parameters, model.visit_count
    if not seeks_a_front(model, settings):
        return parameters.annealing_for_one_aim
    if visits < _SMALL:
        return parameters.annealing_when_small
    if model.arrays["rules"]["holds"][0]:  # all plans are kin, so crossover adds their savings up
        return parameters.annealing_for_changes
    is_large = visits >= parameters.large_from
    return parameters.annealing_when_large if is_large else parameters.annealing_for_a_front


def reference_for(model: Model, plans: Sequence[Individual]) -> list[float]:
    """A point beyond the first plans of a search, against which its hypervolumes are measured."""
    worst = np.max([one.point for one in plans], axis=0)
    return np.where(worst > 0, 1.25 * worst, 1.0).tolist()  # type: ignore[no-any-return]


def front_size(model: Model) -> int:
    """Every plan of the front is balanced, checked and stored, so large ones are fewer."""
    visits = model.visit_count
    return 40 if visits < _SMALL else 20 if visits < _LARGE else 10 if visits < 25_000 else 4


def weights_for(model: Model, lean: float) -> Weights:
    """From all on the first axis at 0 to all on the second at 1. The other still breaks ties."""
    first, second = model.scales
    return Weights(max(1 - lean, 10 * _TIE_BREAK), max(lean, _TIE_BREAK) * first / second)


def island_weights(
    model: Model, settings: SearchSettings, island: int, progress: float = 1.0
) -> Weights:
    """The islands' chains spread along the front, with neighbours on the ring near each other."""
    if not seeks_a_front(model, settings) or settings.islands == 1:
        return weights_for(model, float(settings.objective == model.objectives[1]))
    # Squared, since a little weight on the second axis already gains most of what it can.
    lean = model.most_lean * (island / (settings.islands - 1)) ** 2
    if model.objectives[1] not in USUAL_AXES and model.visit_count >= _SMALL:
        parameters = settings.parameters
        lean *= float(
            np.interp(progress, (0, parameters.full_lean_from), (parameters.first_lean, 1))
        )
    return weights_for(model, lean)
