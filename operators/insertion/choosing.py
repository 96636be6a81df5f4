"""Inserts a unit that leaves a choice: of its day, of its window, or of serving it at all."""

from operators.core.chance import uniform
from operators.core.choices import (
    day_of,
    days_taken,
    is_dormant,
    is_served,
    may_be_served,
    move_to_day,
)
from operators.core.objective import sunk
from operators.core.shifts import is_among
from operators.core.windows import choose_window
from operators.encoding.layout import INFINITY, NOWHERE, QUICK
from operators.encoding.week import Week
from operators.insertion.placing import insert_visits, list_combinations
from operators.runtime.compiling import inlined, kernel

_TRIES = 3
_BLINK = 0.1  # the chance of passing over a day, whose choice may bar a better pair of days
_BITS = 63


@inlined
def _choose_windows(w: Week, unit: int, window: int) -> None:
    for v in range(w.units[unit].first, w.units[unit].end):
        choose_window(w, v, window)


@kernel
def _price_days(w: Week, unit: int, budget: float, effort: int) -> None:
    """A bound on serving the unit's care on each day by itself, whose best window it keeps."""
    for day in range(w.rules.days):
        w.state.day_prices[day] = INFINITY
    for index in range(w.units[unit].choice_first, w.units[unit].choice_end):
        other = w.choices[index]
        first, end, day = w.units[other].first, w.units[other].end, day_of(w, other)
        best = 0
        for window in range(0 if w.units[other].locked else w.units[other].windows):
            _choose_windows(w, other, window)
            cutoff = min(budget, w.state.day_prices[day])
            if list_combinations(w, first, end, cutoff, effort)[1]:
                best, w.state.day_prices[day] = window, w.combination_bounds[0]
        _choose_windows(w, other, best)


@kernel
def _best_pattern(w: Week, unit: int, budget: float, effort: int) -> int:
    """A bit for each day of the pattern that serves most for least.

    The cheapest first day alone would often bind the care to dear ones.
    """
    _price_days(w, unit, budget, effort)
    best, most, least = 0, 0, INFINITY
    for days in range(1, 1 << w.rules.days):
        if is_among(days, w.units[unit].barred):
            continue
        count, price = 0, 0.0
        for day in range(w.rules.days):
            if days >> day & 1:
                count, price = count + 1, price + w.state.day_prices[day] + w.state.day_guides[day]
        is_better = price < INFINITY and (count > most or (count == most and price < least))
        if is_better and not (effort == QUICK and uniform(w) < w.tuning.pattern_blink):
            best, most, least = days, count, price
    return best


@kernel
def _serve_pattern(w: Week, unit: int, budget: float, effort: int) -> None:
    """Insert a care that has no day yet on the days of its best pattern, as far as it fits."""
    record, days = w.units[unit], _best_pattern(w, unit, budget, effort)
    budget += sunk(w)
    for index in range(record.choice_first, record.choice_end):
        other = w.choices[index]
        if not (days >> day_of(w, other) & 1 and may_be_served(w, other)):
            continue
        due = _due_unit(w, other)
        first, end = w.units[other].first, w.units[other].end
        if due == NOWHERE or not insert_visits(w, first, end, budget - sunk(w), effort):
            return
        move_to_day(w, due, other)


@inlined
def _due_unit(w: Week, unit: int) -> int:
    """The unit itself if it is due, and else one of its care's that is due and unserved."""
    due = NOWHERE if is_dormant(w, unit) else unit
    for index in range(w.units[unit].choice_first, w.units[unit].choice_end):
        other = w.choices[index]
        if due == NOWHERE and not (is_dormant(w, other) or is_served(w, other)):
            due = NOWHERE if w.units[other].locked else other
    return due


@kernel
def _most_promising(
    w: Week, unit: int, budget: float, effort: int, tried: int
) -> tuple[int, int, int]:
    """The unit and the window with the best bound, and their bit among those `tried`."""
    record, best, bit = w.units[unit], (NOWHERE, 0, 0), 0
    moves = record.may_move and not w.state.guided
    for index in range(record.choice_end - record.choice_first if moves else 1):
        other = w.choices[record.choice_first + index] if moves else unit
        skipped = moves and effort == QUICK and uniform(w) < _BLINK
        is_open = (other == unit or is_dormant(w, other)) and not w.units[other].locked
        is_open = is_open and not skipped and may_be_served(w, other)
        for window in range(w.units[other].windows):
            bit += 1
            if not is_open or tried >> bit % _BITS & 1:
                continue
            _choose_windows(w, other, window)
            if list_combinations(w, w.units[other].first, w.units[other].end, budget, effort)[1]:
                best, budget = (other, window, bit % _BITS), w.combination_bounds[0]
    return best


@kernel
def _insert_with_choices(w: Week, unit: int, budget: float, effort: int) -> bool:
    record = w.units[unit]
    if is_dormant(w, unit) or is_served(w, unit):
        return True
    if record.optional and not w.state.eager and not w.state.guided:
        refund = 0.0
        for v in range(record.first, record.end):
            refund += w.visits[v].refund
        budget = min(budget, w.state.cost_weight * refund)
    if record.windows == 1 and not record.may_move:
        return may_be_served(w, unit) and insert_visits(w, record.first, record.end, budget, effort)
    if record.patterned and not w.state.guided and days_taken(w, unit) == 0:
        before = sunk(w)
        _serve_pattern(w, unit, budget, effort)
        if is_dormant(w, unit) or is_served(w, unit):
            return True
        budget -= sunk(w) - before
    tried = 0
    for _ in range(_TRIES if effort == QUICK else _BITS):
        other, window, bit = _most_promising(w, unit, budget, effort, tried)
        if other == NOWHERE:
            break
        _choose_windows(w, other, window)
        if insert_visits(w, w.units[other].first, w.units[other].end, budget, effort):
            move_to_day(w, unit, other)
            return True
        tried |= 1 << bit
    return False


@inlined
def insert_unit(w: Week, unit: int, budget: float, effort: int) -> bool:
    """True if it is served now, perhaps on another day, or was not due."""
    record = w.units[unit]
    if record.plain:
        return insert_visits(w, record.first, record.end, budget, effort)
    return _insert_with_choices(w, unit, budget, effort)
