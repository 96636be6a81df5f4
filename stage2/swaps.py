"""A quick first pass: two caregivers exchange their routes on some days, or single routes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import cycle, product, takewhile
from math import inf
from time import monotonic

from stage2.staffing import EPSILON, Group, Holders, Staffing

DIGITS = 9


def level_by_swaps(
    staffing: Staffing, holders: Holders, allowed_shortfall: float, deadline: float
) -> Holders:
    """Exchange routes until no pair gains or the deadline passes, the least used first.

    Besides the two extremes it evens out the caregivers between them, whom the MILP ignores.
    """
    roster = _Roster(staffing, holders, allowed_shortfall)
    while _sweep(roster, deadline) and monotonic() < deadline:
        pass
    return tuple(roster.holders)


def _sweep(roster: _Roster, deadline: float) -> bool:
    """Work inwards from both ends of the ranking; whoever finds no swap leaves it."""

    def finds_swap(person: int, partners: Iterable[int]) -> bool:
        in_time = takewhile(lambda _: monotonic() < deadline, partners)
        return any(roster.swap_if_better(person, partner) for partner in in_time)

    rest, improved = list(roster.ranking), False
    for end in cycle((0, -1)):
        if len(rest) < 2 or monotonic() >= deadline:
            break
        rest.sort(key=roster.used.__getitem__)
        person = rest.pop(end)
        if finds_swap(person, reversed(rest) if end == 0 else rest):
            improved = True
            rest.append(person)
    return improved


class _Roster:
    def __init__(self, staffing: Staffing, holders: Holders, allowed_shortfall: float) -> None:
        self.staffing = staffing
        self.holders = list(holders)
        self.allowed_shortfall = allowed_shortfall
        self.loads = staffing.loads(holders)
        self.used = staffing.utilisations(holders)
        self.ranking = sorted(staffing.staff, key=self.used.__getitem__)
        self.weeks: list[set[int]] = [set() for _ in staffing.contracts]
        for route, person in enumerate(holders):
            self.weeks[person].add(route)
        terms = staffing.terms
        self.spare_cost = terms.budget - terms.total_cost(holders) if terms else 0.0
        self.groups_of: dict[int, list[Group]] = defaultdict(list)
        for group in staffing.groups:
            for route in group.routes:
                self.groups_of[route].append(group)
        self.team_group_of = {route: group for group in staffing.team_groups for route in group}

    def swap_if_better(self, person: int, partner: int) -> bool:
        staffing = self.staffing
        ends = (*self.ranking[:3], *self.ranking[-3:])
        others = [self.used[other] for other in ends if other not in (person, partner)]
        floor, ceiling = min(others, default=inf), max(others, default=-inf)

        def merit(gain: float) -> tuple[float, ...]:
            first = round((self.loads[person] + gain) / staffing.contracts[person], DIGITS)
            second = round((self.loads[partner] - gain) / staffing.contracts[partner], DIGITS)
            low, high = min(first, second), max(first, second)
            return min(low, round(floor, DIGITS)), -max(high, round(ceiling, DIGITS)), low, high

        now = merit(0.0)
        options = [
            (value, gain, routes)
            for gain, routes in self._exchanges(person, partner)
            if self.loads[person] + gain <= staffing.weekly_limits[person]
            and self.loads[partner] - gain <= staffing.weekly_limits[partner]
            and (value := merit(gain)) > now
        ]
        options.sort(reverse=True)
        return any(self._swap_if_allowed(person, partner, *option[1:]) for option in options)

    def _exchanges(self, person: int, partner: int) -> list[tuple[float, tuple[int, ...]]]:
        """Routes that could go over to the other of the two, with what `person` gains by that."""
        staffing, split = self.staffing, self.staffing.terms and self.staffing.terms.split
        days: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        stuck, gains = set(), {}
        for side, (giver, taker) in enumerate(((person, partner), (partner, person))):
            for route in sorted(self.weeks[giver]):
                if staffing.may_take(route, taker):
                    days[staffing.days[route]][side].append(route)
                    gains[route] = staffing.workloads[route] * (1 if side else -1)
                else:
                    stuck.add(staffing.days[route])
        whole: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
        single: list[tuple[int, ...]] = []
        for day, (given, taken) in sorted(days.items()):
            if day not in stuck:
                change = sum(gains[route] for route in given + taken)
                whole += [(gain + change, (*routes, *given, *taken)) for gain, routes in whole]
            if split:
                single += [*zip(given + taken), *product(given, taken)]
        return whole[1:] + [(sum(gains[route] for route in routes), routes) for routes in single]

    def _swap_if_allowed(
        self, person: int, partner: int, gain: float, routes: tuple[int, ...]
    ) -> bool:
        moves = {route: partner if self.holders[route] == person else person for route in routes}
        if not self._keeps_continuity(moves):
            return False
        used = self.used.copy()
        used[person] = (self.loads[person] + gain) / self.staffing.contracts[person]
        used[partner] = (self.loads[partner] - gain) / self.staffing.contracts[partner]
        if self.staffing.shortfall(used) > self.allowed_shortfall + EPSILON:
            return False
        weeks = {who: self.weeks[who].symmetric_difference(routes) for who in (person, partner)}
        if terms := self.staffing.terms:
            if not all(terms.allows(who, week) for who, week in weeks.items()):
                return False
            dearer = sum(
                terms.cost(who, weeks[who]) - terms.cost(who, self.weeks[who]) for who in weeks
            )
            if dearer > self.spare_cost:
                return False
            self.spare_cost -= dearer

        self.weeks[person], self.weeks[partner] = weeks[person], weeks[partner]
        for route, taker in moves.items():
            self.holders[route] = taker
        self.loads[person] += gain
        self.loads[partner] -= gain
        self.used = used
        self.ranking.sort(key=used.__getitem__)
        return True

    def _keeps_continuity(self, moves: dict[int, int]) -> bool:
        holders, teams = self.holders, self.staffing.teams
        for route, taker in moves.items():
            for routes, faces in self.groups_of[route]:
                if len({moves.get(other, holders[other]) for other in routes}) > faces:
                    return False
            tied = self.team_group_of.get(route, ())
            if any(teams[moves.get(other, holders[other])] != teams[taker] for other in tied):
                return False
        return True
