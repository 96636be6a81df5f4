"""Spend a time limit on one staffing problem: swaps first, then the MILP if it fits."""

from __future__ import annotations

from collections import Counter
from time import monotonic
from typing import NamedTuple

from stage2.model import Answer, StaffingModel
from stage2.outcome import OPTIMAL, TIME_LIMIT, TOO_LARGE
from stage2.staffing import EPSILON, Holders, Staffing
from stage2.swaps import level_by_swaps

TERMS_A_SECOND = 20_000
MOST_TERMS = 300_000
"""Building a model and HiGHS's first steps cannot be cut short, so its size must suit the time."""

LOWEST_SHARE = 0.7
"""Of the time for the MILP, what the lowest utilisation may take."""
LAST_SWAPS_SHARE = 0.1


class Solution(NamedTuple):
    holders: Holders
    status: str
    gap: float


def improve(staffing: Staffing, given: Holders, deadline: float) -> Solution:
    """The best assignment found by the deadline, on the monotonic clock; at worst the given one."""
    if not staffing.staff:
        return Solution(given, OPTIMAL, 0.0)
    allowed = staffing.shortfall(staffing.utilisations(given))
    best = level_by_swaps(staffing, given, allowed, deadline)
    bound = staffing.even_utilisation
    takers = _takers_if_small_enough(staffing, deadline)
    if takers is None:
        return Solution(best, TOO_LARGE, gap_to(bound, staffing.extremes(best)[0]))
    if all(len(people) == 1 for people in takers):
        return Solution(best, OPTIMAL, 0.0)

    def take(answer: Answer) -> bool:
        """Keep the answer if it is better, and say whether it settles its objective."""
        nonlocal best
        found = answer.holders
        if found is None or staffing.shortfall(staffing.utilisations(found)) > allowed + EPSILON:
            return False
        if staffing.terms and staffing.terms.total_cost(found) > staffing.terms.budget:
            return False  # HiGHS's tolerance is wider than ours
        if staffing.better(found, best):
            best = level_by_swaps(staffing, found, allowed, deadline)
        return answer.finished

    milp_ends = _part_way(deadline, 1 - LAST_SWAPS_SHARE)
    started = monotonic()
    model = StaffingModel(staffing, takers, best, allowed)
    building = monotonic() - started
    answer = model.raise_lowest(_part_way(milp_ends, LOWEST_SHARE))
    lowest_proven, highest_proven = take(answer), False
    if answer.holders is not None:
        bound = min(bound, answer.bound)
    if monotonic() + 3 * building < milp_ends:
        model = StaffingModel(staffing, takers, best, allowed)
        highest_proven = take(model.lower_highest(milp_ends))
    status = OPTIMAL if lowest_proven and highest_proven else TIME_LIMIT
    return Solution(best, status, gap_to(bound, staffing.extremes(best)[0]))


def gap_to(bound: float, lowest: float) -> float:
    return round((bound - lowest) / bound, 6) if bound > lowest + EPSILON else 0.0


def _part_way(deadline: float, share: float) -> float:
    now = monotonic()
    return now + share * (deadline - now)


def _takers_if_small_enough(staffing: Staffing, deadline: float) -> list[list[int]] | None:
    """Who may take each route; None if the model would be too large for the time that is left."""
    rows = [1] * len(staffing.days)
    for group in staffing.groups:
        for route in group.routes:
            rows[route] += 1
    people = range(len(staffing.contracts))
    takers, terms = [], 0
    for route, count in enumerate(rows):
        takers.append([person for person in people if staffing.may_take(route, person)])
        terms += count * len(takers[-1])
        if terms > _most_terms(deadline):
            return None
    return takers if terms + _clashes(staffing, takers) <= _most_terms(deadline) else None


def _most_terms(deadline: float) -> float:
    return min(MOST_TERMS, TERMS_A_SECOND * (deadline - monotonic()))


def _clashes(staffing: Staffing, takers: list[list[int]]) -> int:
    """About how many pairs of routes a rest or a span may keep apart."""
    if (terms := staffing.terms) is None:
        return 0
    bound = set(filter(terms.has_rest_or_span, range(len(terms.people))))
    options = Counter(
        (person, staffing.days[route])
        for route, people in enumerate(takers)
        for person in people
        if person in bound
    )
    return sum(count**2 for count in options.values())
