"""What a call would cost, by caregiver, day and start, and what its best week then costs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import inf, isfinite

import numpy as np

from ghhc_dist.suggesting.draft import Draft
from ghhc_dist.suggesting.slots import Minutes
from ghhc_dist.suggesting.wishes import Call
from instances.model.plan import NOISE
from instances.model.records import DAYS
from instances.rules.events import common
from instances.rules.fit import allowed_starts
from instances.rules.lags import after_lag
from instances.rules.owed import partners_caregivers

NO_ROOM, LAST_RESORT, AVOIDED = 1e10, 1e8, 1e6
"""Prices that outweigh any cost, and each the next."""

_ODD_MINUTE, _OTHER_TIME, _ODD_HOUR = 0.03, 0.5, 0.5
"""Shares of the price of a moved visit: for a start off the five minutes, for a day at another time
than the rest, and for each hour outside the daytime."""
_DAYTIME = 480.0, 1080.0

Surcharges = Mapping[int, Minutes]
"""For some cares, what is added by caregiver, day and start."""


def visit_prices(
    draft: Draft, call: Call, care: int, surcharges: Surcharges, people: Iterable[int] | None = None
) -> Minutes:
    """By caregiver, day and start. It is `NO_ROOM` at most, as for all but `people`."""
    problem, baseline, staff = draft.problem, draft.baseline, range(len(draft.problem.caregivers))
    starts = call.starts + call.lags[care]
    prices = np.full((len(staff), len(DAYS), len(starts)), inf)
    for who in staff if people is None else people:
        prices[who] = draft.prices(care, who, starts)
    prices += np.array([problem.preference_cost(who, care) for who in staff])[:, None, None]
    prices += _start_prices(draft, call, care) / problem.cares[care].caregivers
    for day in call.days:
        pin, promise = problem.pinned(care, day), baseline.promises.get((day, care))
        if pin and pin.caregivers:
            has_a_seat = len(pin.caregivers) < problem.cares[care].caregivers
            others = [who for who in staff if who not in pin.caregivers]
            prices[others, day] += LAST_RESORT if has_a_seat else inf
        prices[sorted(partners_caregivers(problem, care, day)), day] = inf
        if promise:
            prices[:, day] += baseline.prices.time * (abs(starts - promise.start) >= 1)
    return np.asarray(np.minimum(prices + surcharges.get(care, 0.0), NO_ROOM))


def _start_prices(draft: Draft, call: Call, care: int) -> Minutes:
    """By day and start, whoever goes."""
    problem, need, starts = draft.problem, draft.problem.cares[care], call.starts + call.lags[care]
    oddness = _ODD_MINUTE * (starts % 5 != 0)
    if need.earliest == 0 and not isfinite(need.latest):
        oddness += _ODD_HOUR * np.abs(starts - np.clip(starts, *_DAYTIME)) / 60
    prices = np.full((len(DAYS), len(starts)), inf)
    for day in draft.lacking_days(care):
        if any(_is_lost(draft, call, other, day) for other in _needed(draft, care, day)):
            continue
        prices[day] = oddness * draft.baseline.prices.time
        for windows in (draft.starts_left(care, day), *_room_for_followers(draft, care, day)):
            fits = np.zeros(len(starts), bool)
            for first, last in windows:
                fits |= (starts >= first - NOISE) & (starts <= last + NOISE)
            prices[day, ~fits] = inf
        if weight := problem.settings.lateness_weight:
            prices[day] += [weight * problem.lateness(care, day, t) for t in starts.tolist()]
    return prices


def _needed(draft: Draft, care: int, day: int) -> list[int]:
    """The cares without which it is left out on that day."""
    problem, found = draft.problem, draft.problem.starting_with(care, day)
    first = problem.cares[care].after if problem.cares[care].only_after else None
    linked = (other for other in (problem.partners.get(care), first) if other is not None)
    return found + [other for other in linked if day in problem.cares[other].days]


def _is_lost(draft: Draft, call: Call, care: int, day: int) -> bool:
    is_coming = care in (*call.cares, *draft.awaited) and day in draft.lacking_days(care)
    return not (is_coming or day in draft.starts_of(care))


def _room_for_followers(draft: Draft, care: int, day: int) -> list[list[tuple[float, float]]]:
    """The starts after which a care that is yet to be placed could still keep its gap."""
    problem, own = draft.problem, allowed_starts(draft.problem, care, day)
    found = []
    for other in draft.awaited:
        lag = after_lag(problem, (day, other))
        if lag and problem.cares[other].after == care and draft.is_awaited(other, day):
            windows = [
                (a - lag.most, b - lag.least) for a, b in allowed_starts(problem, other, day)
            ]
            if common([windows, own], 0.0):
                found.append(windows)
    return found


def around(call: Call, prices: Minutes, move_price: float) -> Minutes:
    """The last axis becomes the usual start, from which a day may differ within the spread."""
    count = len(call.starts)
    step = call.starts[1] - call.starts[0] if count > 1 else 1.0
    if call.spread >= 2 * count * step:
        nearby = prices.min(axis=-1, keepdims=True)
    else:
        reach = int(call.spread // step)
        pads = [(0, 0)] * (prices.ndim - 1) + [(reach // 2, reach - reach // 2)]
        nearby, width = np.pad(prices, pads, constant_values=inf), 1
        while width <= reach:  # each pass doubles the width that an entry is the least of
            stride = min(width, reach + 1 - width)
            nearby, width = np.minimum(nearby[..., :-stride], nearby[..., stride:]), width + stride
    return np.asarray(np.minimum(prices, nearby + _OTHER_TIME * move_price))


def week_prices(day_sets: list[tuple[int, ...]], prices: Minutes) -> Minutes:
    """From prices by day and start to those by set of days and start."""
    chosen = np.array([[day in days for day in range(len(DAYS))] for days in day_sets], float)
    return np.asarray(chosen @ prices)


def off_the_usual(call: Call, usual: float, move_price: float) -> Minutes:
    """By start. One beyond the spread's half may take the room that other days need."""
    minutes = np.abs(call.starts - usual)
    price = move_price * (_OTHER_TIME * (minutes > 0) + _ODD_MINUTE * minutes / 5)
    return np.asarray(price + AVOIDED * (minutes > call.spread / 2 + 0.5))
