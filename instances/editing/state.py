"""A plan as its caregivers' weeks and its households' visits, with the journal of its edits."""

from __future__ import annotations

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import NamedTuple, Self

from instances.checker import Violation, breaches
from instances.checker.past import moment_violations, unexcused
from instances.checker.week import fleet_violations
from instances.editing.home import Home, care_rules
from instances.editing.price import Price, price_of
from instances.editing.week import Week
from instances.model.plan import Plan, Route, Visit
from instances.model.problem import Problem
from instances.model.records import Pin
from instances.rules.cost import prices_the_worst


class Parts(NamedTuple):
    """Some or all of a plan: weeks by caregiver, and homes by their first care."""

    weeks: dict[int, Week]
    homes: dict[int, Home]


class PlanState:
    """An edit replaces the weeks and homes that it touches. Only those are judged anew."""

    def __init__(self, problem: Problem, plan: Iterable[Route] = ()) -> None:
        self.problem, rules = problem, care_rules(problem)
        weeks = {who: Week(problem, who) for who in range(len(problem.caregivers))}
        homes = {cares[0]: Home(rules, cares, ()) for cares in dict.fromkeys(problem.households)}
        self._all = Parts(weeks, homes)
        self._swap(self._edited((), list(plan)))
        self._excused = breaches(problem, problem.past.plan) if problem.past else []
        self._done: list[Parts] = []
        self._undone: list[Parts] = []

    @property
    def plan(self) -> Plan:
        """The routes as they stand, by day, caregiver and shift."""
        return tuple(sorted(self._routes(), key=lambda route: route.duty))

    def week(self, caregiver: int) -> Week:
        return self._all.weeks[caregiver]

    def home(self, care: int) -> Home:
        return self._all.homes[self.problem.households[care][0]]

    def violations(self) -> list[Violation]:
        """Every broken rule, as the checker finds it, with the visits that break it."""
        return self._violations(self._all)

    def price(self) -> Price:
        """The whole plan's figures. Take one from another for what edits have changed."""
        return self._price(self._all)

    def replace(self, removed: Sequence[Route], added: Sequence[Route]) -> None:
        """Exchange whole routes, exactly as given, in one edit."""
        self._done.append(self._swap(self._edited(removed, added)))
        self._undone = []

    def checkpoint(self) -> int:
        """The present state, to which `undo` and `redo` can go."""
        return len(self._done)

    def undo(self, to: int | None = None) -> None:
        """Take back the last edit, if there is one, or all since a checkpoint."""
        to = len(self._done) - 1 if to is None else to
        while len(self._done) > max(0, to):
            self._undone.append(self._swap(self._done.pop()))

    def redo(self, to: int | None = None) -> None:
        """Make the last edit that was taken back again, or all up to a checkpoint."""
        to = len(self._done) + 1 if to is None else to
        while len(self._done) < to and self._undone:
            self._done.append(self._swap(self._undone.pop()))

    def copy(self) -> Self:
        """An independent plan with no edits to undo. It shares all that has been worked out."""
        twin = copy(self)
        twin._all = Parts(dict(self._all.weeks), dict(self._all.homes))
        twin._done, twin._undone = [], []
        return twin

    def repin(self, pins: Iterable[Pin]) -> None:
        """Go on under other pins. Only the homes whose pins differ are judged anew."""
        before, self.problem = self.problem, dataclasses.replace(self.problem, pins=tuple(pins))
        rules = care_rules(self.problem)
        changed = {before.households[pin.care][0] for pin in {*before.pins} ^ {*self.problem.pins}}
        for _, homes in (self._all, *self._done, *self._undone):
            homes |= {key: homes[key].under(rules) for key in changed & homes.keys()}

    def price_over(self, other: PlanState) -> Price:
        """What this plan adds to a copy of it, which was edited otherwise or not at all."""
        (weeks, homes), (its_weeks, its_homes) = self._all, other._all
        return other._added_price(
            Parts(
                {who: week for who, week in weeks.items() if week is not its_weeks[who]},
                {key: home for key, home in homes.items() if home is not its_homes[key]},
            )
        )

    def would_break(self, removed: Sequence[Route], added: Sequence[Route]) -> list[Violation]:
        """The violations that `replace` would add."""
        return self._added_violations(self._edited(removed, added))

    def _added_violations(self, edit: Parts) -> list[Violation]:
        with self._trying(edit) as before:
            found = self._violations(edit)
        return (
            list((Counter(found) - Counter(self._violations(before))).elements()) if found else []
        )

    def _added_price(self, edit: Parts) -> Price:
        is_whole = prices_the_worst(self.problem)
        with self._trying(edit) as before:
            after = self._price(self._all if is_whole else edit)
        return after - self._price(self._all if is_whole else before)

    @contextmanager
    def _trying(self, edit: Parts) -> Iterator[Parts]:
        before = self._swap(edit)
        try:
            yield before
        finally:
            self._swap(before)

    def _edited(self, removed: Sequence[Route], added: Sequence[Route]) -> Parts:
        routes: dict[int, tuple[list[Route], list[Route]]] = defaultdict(lambda: ([], []))
        visits: dict[int, tuple[list[Visit], list[Visit]]] = defaultdict(lambda: ([], []))
        sides = [[route for route in side if route.cares] for side in (removed, added)]
        counts = [Counter(visit for route in side for visit in route.visits) for side in sides]
        for side in (0, 1):
            for route in sides[side]:
                routes[route.caregiver][side].append(route)
            for visit in (counts[side] - counts[1 - side]).elements():
                visits[self.problem.households[visit.care][0]][side].append(visit)
        return Parts(
            {who: self._all.weeks[who].edited(*change) for who, change in routes.items()},
            {key: self._all.homes[key].edited(*change) for key, change in visits.items()},
        )

    def _swap(self, parts: Parts) -> Parts:
        """Put these in, and give those that they replace."""
        weeks, homes = self._all
        old = Parts({who: weeks[who] for who in parts.weeks}, {k: homes[k] for k in parts.homes})
        weeks |= parts.weeks
        homes |= parts.homes
        return old

    def _routes(self, people: Collection[int] | None = None) -> Plan:
        weeks = self._all.weeks
        return tuple(r for who in (weeks if people is None else people) for r in weeks[who].routes)

    def _violations(self, parts: Parts) -> list[Violation]:
        problem, found = self.problem, list[Violation]()
        for week in parts.weeks.values():
            found += week.breaches
        for home in parts.homes.values():
            found += home.breaches
        if problem.settings.shared_vehicles:
            found += fleet_violations(problem, self._routes())
        if (past := problem.past) is None:
            return found
        if found:
            found = list(unexcused(problem, past, self._routes(), found, self._excused))
        return [*found, *moment_violations(problem, past, self._routes(parts.weeks))]

    def _price(self, parts: Parts) -> Price:
        return price_of(self.problem, parts.weeks.values(), parts.homes.values())
