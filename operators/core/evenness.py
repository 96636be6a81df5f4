"""Imbalance: the highest utilisation less the lowest.

Only the two extremes change it, which leaves a search nothing to follow. So steps pay instead for
all utilisation outside a *band* a little narrower than the range, which is drawn anew now and then.
"""

from operators.core.journal import NOW
from operators.core.shifts import week_so_far
from operators.encoding.layout import EPSILON, INFINITY
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

_MARGIN = 0.15  # of the range, at each of its ends


@inlined
def utilisation(w: Week, package: int) -> float:
    contract = w.packages[package].contract
    return week_so_far(w, package)[0] / contract if contract > 0 else 0.0


@kernel
def _extremes(w: Week) -> tuple[float, float]:
    lowest, highest = INFINITY, 0.0
    for package in range(len(w.packages)):
        if w.packages[package].has_shift:
            used = utilisation(w, package)
            lowest, highest = min(lowest, used), max(highest, used)
    return min(lowest, highest), highest


@kernel
def imbalance(w: Week) -> float:
    lowest, highest = _extremes(w)
    return highest - lowest


@inlined
def has_band(w: Week) -> bool:
    return w.state.high_price > 0


@kernel
def unevenness(w: Week, package: int, minutes: float) -> float:
    """What a package pays for lying outside the band with so much work in its week."""
    state, record = w.state, w.packages[package]
    if not record.has_shift or record.contract == 0:
        return 0.0
    used = minutes / record.contract
    under, over = max(0.0, state.band_low - used), max(0.0, used - state.band_high)
    return state.low_price * under + state.high_price * over


@kernel
def draw_band(w: Week) -> None:
    """Those who are outside it at one end share the weight of the imbalance."""
    state = w.state
    if state.imbalance_weight == 0:
        return
    lowest, highest = _extremes(w)
    margin = _MARGIN * (highest - lowest)
    state.band_low, state.band_high = lowest + margin, highest - margin
    under = over = 0
    for package in range(len(w.packages)):
        if w.packages[package].has_shift:
            under += utilisation(w, package) < state.band_low + EPSILON
            over += utilisation(w, package) > state.band_high - EPSILON
    state.low_price = state.imbalance_weight / max(1, under)
    state.high_price = state.imbalance_weight / max(1, over)
    w.totals[NOW].unevenness = 0.0
    for package in range(len(w.packages)):
        w.totals[NOW].unevenness += unevenness(w, package, week_so_far(w, package)[0])
