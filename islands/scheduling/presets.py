"""How a search spends its time: as the paper does, or as gives the best plans."""

from __future__ import annotations

from dataclasses import dataclass

from islands.nsga2.individual import Weights
from islands.settings import SearchSettings
from operators.decomposition.template import template_day
from operators.encoding.model import Model

_TIE_BREAK = 1e-4
_SMALL = 60  # visits; below this a chain soon finds its best, and the front is in the details
_LARGE = 5000


@dataclass(frozen=True)
class Preset:
    population: int
    generations_an_epoch: int
    matched_blocks: bool
    descent_tries: int
    polish_steps: int = 0
    """Of ruin and recreate, in the local search of an offspring."""
    chain_share: float = 0.0
    """Of the time, in a timed search."""
    shortest_slice: float = 0.0
    """Seconds for which a chain runs at least, so that loading its plan costs little."""
    template: int | None = None
    chain_steps: int = 0
    """For each generation, in a search without a time limit."""


def preset_for(model: Model, settings: SearchSettings) -> Preset:
    visits = model.visit_count
    if settings.preset == "paper":
        return Preset(settings.population or 100, 10, matched_blocks=False, descent_tries=50_000)
    small_front = visits < _SMALL and settings.objective == "both"
    return Preset(
        population=settings.population or (24 if small_front else 12 if visits < _LARGE else 4),
        generations_an_epoch=5,
        matched_blocks=True,
        descent_tries=500,
        polish_steps=20 if small_front else 300,
        chain_share=0.5 if small_front else 0.93,
        shortest_slice=visits * 5e-5,
        template=template_day(model),
        chain_steps=max(250, 5 * visits),
    )


def front_size(model: Model) -> int:
    """Every plan of the front is balanced, checked and stored, so large ones are fewer."""
    visits = model.visit_count
    return 40 if visits < _SMALL else 20 if visits < _LARGE else 10 if visits < 50_000 else 4


def weights_for(model: Model, lean: float) -> Weights:
    """From all on the first axis at 0 to all on the second at 1. The other still breaks ties."""
    first, second = model.scales
    return Weights(max(1 - lean, 10 * _TIE_BREAK), max(lean, _TIE_BREAK) * first / second)


def island_weights(model: Model, settings: SearchSettings, island: int) -> Weights:
    """The islands' chains spread along the front, with neighbours on the ring near each other."""
    if settings.objective != "both" or not model.has_trade_off or settings.islands == 1:
        return weights_for(model, float(settings.objective == model.objectives[1]))
    # Squared, since a little weight on the second axis already gains most of what it can.
    return weights_for(model, (island / (settings.islands - 1)) ** 2)
