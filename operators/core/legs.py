"""Km and minutes between two places."""

import math

from instances.model.travel import EARTH_RADIUS_KM
from operators.encoding.week import Week
from operators.runtime.compiling import inlined
from operators.runtime.prefetch import prefetch

_DIAMETER = 2 * EARTH_RADIUS_KM
_FETCHED, _LEGS_A_CACHE_LINE = 384, 8


@inlined
def _chord(w: Week, origin: int, target: int) -> float:
    a, b = w.points[origin], w.points[target]
    x, y, z = a.x - b.x, a.y - b.y, a.z - b.z
    return math.sqrt(x * x + y * y + z * z)


@inlined
def _straight(w: Week, origin: int, target: int) -> tuple[float, float]:
    km, rules = _chord(w, origin, target), w.rules
    if rules.geographic:
        sine = km * (1 / _DIAMETER)
        if sine < 0.02:  # the series of asin is exact to rounding here, and much quicker
            square = sine * sine
            km *= 1 + square * (1 / 6 + square * (3 / 40 + square * (15 / 336)))
        else:
            km = _DIAMETER * math.asin(min(1.0, sine))
    km *= rules.detour_factor
    return km, km * rules.minutes_per_km


@inlined
def leg(w: Week, origin: int, target: int) -> tuple[float, float]:
    if w.rules.tabulated:
        return w.legs[origin, target].km, w.legs[origin, target].minutes
    return _straight(w, origin, target)


@inlined
def legs_via(w: Week, origin: int, here: int, target: int) -> tuple[float, float, float, float]:
    """Km and minutes to `here`, and on from it. From a table they are rounded down a little."""
    if not w.rules.tabulated:
        return _straight(w, origin, here) + _straight(w, here, target)
    inward, outward = w.rough_legs[here, origin], w.rough_legs[here, target]
    km, minutes = w.rules.km_grain, w.rules.minute_grain
    return (
        km * inward.km_in,
        minutes * inward.minutes_in,
        km * outward.km_out,
        minutes * outward.minutes_out,
    )


@inlined
def least_km_via(w: Week, origin: int, here: int, target: int) -> float:
    if w.rules.tabulated:
        grains = float(w.rough_legs[here, origin].km_in) + w.rough_legs[here, target].km_out
        return w.rules.km_grain * grains
    return w.rules.detour_factor * (_chord(w, here, origin) + _chord(w, here, target))


@inlined
def expect_scan(w: Week, here: int) -> None:
    """Start fetching the legs around a place. Waiting for them would be most of a scan's time."""
    places = w.rough_legs.shape[1]
    first = max(0, min(here - _FETCHED // 2, places - _FETCHED))
    for there in range(first, min(first + _FETCHED, places), _LEGS_A_CACHE_LINE):
        prefetch(w.rough_legs, here, there)
