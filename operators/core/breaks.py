"""Breaks. A route's break is lifted while the route is edited, and then pinned where it fits best.

A pinned break is only a longer leg, tighter limits at its two ends, and perhaps a leash that holds
the departure near it. A route may instead keep clear of a break, by leaving late, being back early
or staying short.
"""

from operators.core.chance import uniform
from operators.core.journal import NOW, roll_back, save, touch, touch_route
from operators.core.objective import insertion_energy
from operators.core.pay import price_time, wage_on
from operators.core.timing import PATIENCE, retime, seed, seed_backward
from operators.core.windows import deadline, opening
from operators.encoding.layout import (
    BACK_EARLY,
    EPSILON,
    INFINITY,
    LEAVES_LATE,
    NO_BREAK,
    NOWHERE,
    PROBE,
    START,
    STAYS_SHORT,
)
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

_AMPLE_SLACK = 60.0
_LATE_HARM = 1000.0  # of a minute, against a minute of slack


@kernel
def _ends_of(w: Week, r: int, pause: int) -> tuple[int, int]:
    """The node that a break delays, and the node that it hurries."""
    head = w.routes[r].head
    if pause == LEAVES_LATE:
        return head, head
    if pause == BACK_EARLY:
        return head + 1, head + 1
    if pause == STAYS_SHORT:
        return head, head + 1
    return w.nodes[pause].next, pause


@kernel
def _limits(w: Week, r: int, pause: int) -> tuple[float, float]:
    """The earliest start of the delayed node, and the latest start of the hurried one."""
    rule, head = w.shifts[r], w.routes[r].head
    if pause == LEAVES_LATE:
        return rule.leave_from, INFINITY
    if pause == BACK_EARLY:
        return -INFINITY, rule.back_by
    if pause == STAYS_SHORT:
        return (-INFINITY if rule.break_after < INFINITY else INFINITY), INFINITY
    low, high = rule.break_earliest + rule.break_minutes, rule.break_latest
    if w.rules.breaks_at_visits:
        node = w.nodes[pause]
        if pause == head or node.drive > rule.break_latest - rule.break_earliest:
            high -= node.drive
        if node.next == head + 1:
            low += node.drive
    return low, high - w.visits[pause].duration


@inlined
def _leash(w: Week, r: int, pause: int) -> float:
    """The least minutes from the hurried node's start to the route's departure: below zero."""
    after = w.shifts[r].break_after
    if pause == STAYS_SHORT:
        return -after - w.rules.buffer
    return w.visits[pause].duration + w.rules.breaks_at_visits * w.nodes[pause].drive - after


@kernel
def _reseed(w: Week, delayed: int, hurried: int) -> None:
    touch(w, delayed)
    touch(w, hurried)
    seed(w, START, delayed)
    seed_backward(w, hurried)


@kernel
def lift_break(w: Week, r: int) -> None:
    route = w.routes[r]
    delayed, hurried = _ends_of(w, r, route.pause)
    _reseed(w, delayed, hurried)
    touch_route(w, r)
    w.totals[NOW].forgone += w.rules.missed_break_price * (route.pause >= 0)
    route.pause = NO_BREAK
    if route.leashed != NOWHERE:
        _reseed(w, route.head, hurried)
        route.leashed, w.nodes[route.head].low = NOWHERE, w.visits[route.head].open
    node, promised = w.nodes[delayed], w.visits[delayed].promised
    node.low = promised if node.low == promised else opening(w, delayed)
    node = w.nodes[hurried]
    node.high, node.lag = deadline(w, hurried), node.busy + node.drive


@kernel
def put_break(w: Week, r: int, pause: int) -> None:
    route, rule = w.routes[r], w.shifts[r]
    delayed, hurried = _ends_of(w, r, pause)
    _reseed(w, delayed, hurried)
    seed(w, START, hurried)  # so that its new limit is checked
    touch_route(w, r)
    route.pause = pause
    after, before = w.nodes[delayed], w.nodes[hurried]
    low, high = _limits(w, r, pause)
    after.low, before.high = max(after.low, low), min(before.high, high)
    if pause >= 0:
        before.lag += rule.break_minutes
        w.totals[NOW].forgone -= w.rules.missed_break_price
    if rule.break_after < INFINITY and (pause >= 0 or pause == STAYS_SHORT):
        _reseed(w, route.head, hurried)
        seed_backward(w, route.head)
        route.leashed, route.leash = hurried, _leash(w, r, pause)
        if pause >= 0:
            head = w.nodes[route.head]
            head.low = max(head.low, rule.break_earliest - rule.break_after)


@inlined
def _added_waiting(w: Week, r: int, pause: int, lead_in: float, start: float, last: float) -> float:
    """Where the delayed node starts at `start`, and the hurried one by `last`."""
    route = w.routes[r]
    head, tail = w.nodes[route.head], w.nodes[route.head + 1]
    leave, back, length = min(head.latest, head.calm), tail.start, 0.0
    before = max(0.0, back - leave - route.tight)
    if pause >= 0:
        length = w.shifts[r].break_minutes
        back = max(back, start + route.tight - lead_in - w.nodes[pause].lag)
        if pause != route.head or w.rules.waiting_price == 0:
            leave = min(leave, last - lead_in)
        else:
            leave -= length
    elif pause == LEAVES_LATE:
        back = max(back, start + route.tight)
    elif pause == BACK_EARLY:
        leave = min(leave, last - route.tight)
    return max(0.0, back - leave - route.tight - length) - before


@kernel
def _harm(w: Week, r: int, pause: int, lead_in: float, taste: float) -> float:
    """How bad a position is: lateness and waiting, then little slack. Infinite if it cannot be."""
    route, rule = w.routes[r], w.shifts[r]
    delayed, hurried = _ends_of(w, r, pause)
    after, before = w.nodes[delayed], w.nodes[hurried]
    start, last = _limits(w, r, pause)
    start, lag = max(start, after.start), before.lag + rule.break_minutes
    if pause >= 0:
        start = max(start, before.start + lag)
    if start == INFINITY or (pause == LEAVES_LATE and route.under_way):
        return INFINITY
    slack = min(last - before.start, after.latest - start, _AMPLE_SLACK)
    if rule.break_after < INFINITY and (pause >= 0 or pause == STAYS_SHORT):
        since = max(
            route.tight if pause < 0 else lead_in, before.start - w.nodes[route.head].latest
        )
        slack = min(slack, -_leash(w, r, pause) - since)
    if slack < -EPSILON:
        return INFINITY
    late = max(0.0, start - after.calm)
    harm = _LATE_HARM * late - slack + _AMPLE_SLACK * ((pause + 6) * taste % 0.5)
    if w.rules.move_price > 0:
        harm += 10 * (start - after.start)
    if w.rules.leashes and pause >= 0 and (pause == route.head or delayed == route.head + 1):
        harm += 3 * _AMPLE_SLACK  # such a break keeps the letter of the rule, and rests nobody
    price = wage_on(w, r) + w.rules.waiting_price
    if price == 0:
        # Keeping clear of a break closes much of the day to further visits.
        return harm + 2 * _AMPLE_SLACK if pause < 0 else harm
    if pause >= 0:
        last = min(last, max(min(after.latest, after.calm), start) - lag)
    waiting = _added_waiting(w, r, pause, lead_in, start, last)
    if pause < 0 and waiting <= EPSILON:
        waiting -= rule.break_minutes + 1  # a break that is not due is not taken, and saves nothing
    return harm + _LATE_HARM * waiting * price / max(w.rules.late_price, price / 10)


@inlined
def _least_harmful(w: Week, r: int, tried: float, taste: float) -> tuple[int, float]:
    """The best position that is worse than those tried; NO_BREAK if there is none."""
    route, least, choice, lead_in = w.routes[r], INFINITY, NO_BREAK, 0.0
    pause = route.head + 0 if w.rules.optional_breaks else STAYS_SHORT
    while pause != route.head + 1:
        harm = _harm(w, r, pause, lead_in, taste)
        if tried < harm < least:
            least, choice = harm, pause
        if pause >= 0:
            lead_in, pause = lead_in + w.nodes[pause].lag, w.nodes[pause].next
        else:
            pause = route.head if pause == LEAVES_LATE else pause + 1
    return choice, least


@kernel
def pin_break(w: Week, r: int, ceiling: float) -> bool:
    """Try every position in a settled route, the least harmful first."""
    taste, harm, without = uniform(w), -INFINITY, insertion_energy(w)
    while True:
        choice, harm = _least_harmful(w, r, harm, taste)
        if choice == NO_BREAK or not save(w, PROBE):
            return w.rules.optional_breaks
        put_break(w, r, choice)
        if retime(w, ceiling, PATIENCE):
            if w.rules.timed:
                price_time(w)
            if w.rules.optional_breaks and insertion_energy(w) > without:
                roll_back(w, PROBE)
            return True
        roll_back(w, PROBE)
