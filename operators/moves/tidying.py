"""Puts each route's stops in the order that a coordinator would expect, at no cost.

Of orders that cost the same it prefers fewer minutes out, then neighbours back to back, then the
same times from day to day. It takes no account of the fair share, so it also straightens a route
that a detour made look fairer.
"""

import math

from operators.core.journal import NOW, commit, roll_back
from operators.core.legs import leg
from operators.core.objective import cost, objective
from operators.core.routes import attach, detach, settle
from operators.encoding.layout import CHANGES, EPSILON, INFINITY, STEP
from operators.encoding.week import Week
from operators.runtime.compiling import entry, inlined, kernel

_SAME = 1e-6
_PASSES = 4


@kernel
def _untidiness(w: Week, r: int) -> tuple[float, float]:
    """The hops, of which one long counts less than two short; and the minutes between days."""
    node = w.nodes[w.routes[r].head]
    hops, unsteadiness = math.sqrt(node.km), 0.0
    while node.next < w.rules.visits:
        care, node = w.visits[node.next].care, w.nodes[node.next]
        hops += math.sqrt(node.km)
        for day in range(w.rules.days):
            twin = w.lead_of[day, care]
            if twin >= 0 and w.nodes[twin].route >= 0:
                unsteadiness += abs(node.start - w.nodes[twin].start)
    return hops, unsteadiness


@kernel
def _merits(w: Week, r: int) -> tuple[float, float, float, float, float]:
    hops, unsteadiness = _untidiness(w, r)
    return cost(w), w.totals[NOW].co2, w.totals[NOW].on_duty, hops, unsteadiness


@kernel
def _reorder(w: Week, r: int, first: int, last: int, p: int, ties: bool) -> bool:
    """Put the stops from `first` to `last` after p, reversed, if that is better."""
    before, count, v = _merits(w, r), 0, first
    guarded = w.rules.second_axis if ties else CHANGES  # straightening may undo a balance
    most = objective(w, guarded) + _SAME
    while count == 0 or w.order[count - 1] != last:
        w.order[count], count, v = v, count + 1, w.nodes[v].next
    for index in range(count):
        detach(w, w.order[index])
    for index in range(count):
        attach(w, w.order[index], p)
    if settle(w, INFINITY) and objective(w, guarded) <= most:
        after = _merits(w, r)
        for index in range(len(after) if ties else 2):
            if after[index] > before[index] + _SAME or after[1] > before[1] + _SAME:
                break
            if after[index] < before[index] - _SAME:
                commit(w)
                return True
    roll_back(w, STEP)
    return False


@inlined
def _km(w: Week, p: int, q: int) -> float:
    return leg(w, w.nodes[p].place, w.nodes[q].place)[0]


@inlined
def _may_precede(w: Week, v: int, u: int) -> bool:
    return w.visits[v].open + w.visits[v].duration <= w.visits[u].deadline + EPSILON


@kernel
def _tidy_stop(w: Week, r: int, v: int, ties: bool) -> bool:
    """Move a stop within its route, or reverse a stretch from it on, where that adds no km."""
    node, slack = w.nodes[v], EPSILON if ties else -_SAME
    saved = w.nodes[node.prev].km + node.km - _km(w, node.prev, node.next)
    p = w.routes[r].head
    while w.nodes[p].next != p:
        added = _km(w, p, v) + _km(w, v, w.nodes[p].next) - w.nodes[p].km
        timely = _may_precede(w, p, v) and _may_precede(w, v, w.nodes[p].next)
        moves = p != v and p != node.prev and timely and added - saved <= slack
        if moves and _reorder(w, r, v, v, p, ties):
            return True
        p = w.nodes[p].next
    last, turned = node.next, 0.0
    while last < w.rules.visits and _may_precede(w, last, v):
        end = w.nodes[last]
        turned += _km(w, last, end.prev) - w.nodes[end.prev].km
        added = _km(w, node.prev, last) + _km(w, v, end.next) - w.nodes[node.prev].km - end.km
        if added + turned <= slack and _reorder(w, r, v, last, node.prev, ties):
            return True
        last = end.next
    return False


@entry
def tidy(w: Week, ties: bool) -> None:
    """Without `ties`, it only straightens."""
    commit(w)
    for _ in range(_PASSES):
        changed = False
        for index in range(w.state.movable):
            v = w.movable[index]
            if w.nodes[v].route >= 0:
                changed |= _tidy_stop(w, w.nodes[v].route, v, ties)
        if not changed:
            return
