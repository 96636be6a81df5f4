"""What each start in an opening would cost, for many starts at once.

It ranks the starts, and asks `instances.rules.pay` for the rules. An option's stated cost is the
editable plan's.
"""

from __future__ import annotations

from itertools import accumulate
from math import inf

import numpy as np
from numpy.typing import NDArray

from instances.editing.slack import Opening, Slack
from instances.model.plan import NOISE
from instances.rules.pay import paid_wait, rate_factor

Minutes = NDArray[np.float64]

_A_MINUTE_MOVED, _A_MINUTE_OUT = 0.02, 0.002
"""Shares of the price of a moved visit. They favour small moves, and short days if unpaid."""


def start_prices(slack: Slack, opening: Opening, starts: Minutes, move_price: float) -> Minutes:
    """The added cost of each start, and the price of the visits that it moves."""
    old, leg, trip, person = slack.route.starts, opening.leg, slack.trip, slack.person
    waits = [b - a - lag for a, b, lag in zip(old, old[1:], slack.lags[1:], strict=False)]
    depart, back = starts - opening.before, starts + opening.after
    price, around = np.full(len(starts), opening.pause * NOISE), []
    if trip and leg > 0:
        around.append(depart - old[leg - 1])
        moves, rest = _pushed(-around[-1], waits[: leg - 1][::-1])
        price, depart = price + move_price * moves, trip.depart - rest
    if trip and leg < len(old):
        around.append(old[leg] - back)
        moves, rest = _pushed(-around[-1], waits[leg:])
        price, back = price + move_price * moves, trip.back + rest
    longer = back - depart - opening.pause - (trip.back - trip.depart if trip else 0.0)
    over = np.maximum(0.0, back - max(slack.shift.end, trip.back if trip else -inf))
    price += over * person.overtime_cost_per_hour / 60 + (0 if trip else person.cost_per_shift)
    split = waits[leg - 1] if 0 < leg < len(old) else 0.0
    price += _pay(slack, opening, longer, around, split)
    return np.asarray(price + longer * move_price * _A_MINUTE_OUT)


def _pay(
    slack: Slack, opening: Opening, longer: Minutes, around: list[Minutes], split: float
) -> Minutes:
    """Mileage and wages, for a route that is out `longer`, with waits `around` in place of one."""
    problem, week, person = slack.problem, slack.week, slack.person
    rules, km = problem.pay_rules[week.caregiver], opening.km
    if not rules.commute_paid:
        km, longer = km - opening.commute_km, longer - opening.commute_minutes
    if rules.paid_wait_minutes < inf:
        for wait in (np.maximum(0.0, wait) for wait in around):
            longer = longer - (wait - np.array([paid_wait(rules, one) for one in wait.tolist()]))
        longer = longer + split - paid_wait(rules, split)
    if slack.trip:
        longer = np.maximum(0.0, longer - week.pay.routes[week.routes.index(slack.route)].top_up)
    else:
        longer = np.maximum(longer, rules.min_shift_minutes)
    minutes = np.maximum(0.0, longer - week.pay.top_up)
    minutes += longer * (rate_factor(problem, slack.shift) - 1)
    return np.asarray(km * slack.vehicle.cost_per_km + minutes * person.cost_per_hour / 60)


def _pushed(push: Minutes, waits: list[float]) -> tuple[Minutes, Minutes]:
    """The moves that a push makes along stops with waits between, and what is left of it."""
    absorbed = [0.0, *accumulate(max(0.0, wait) for wait in waits)]
    moves = np.searchsorted(absorbed, push - NOISE) + np.maximum(push, 0.0) * _A_MINUTE_MOVED
    return moves, np.maximum(0.0, push - absorbed[-1])
