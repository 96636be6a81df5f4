"""A plan to which visits are added one by one. Other visits may shift, but keep their people."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import Self

import numpy as np

from ghhc_dist.suggesting.slots import Minutes, start_prices
from instances.editing import EditablePlan
from instances.editing.slack import Opening, Slack
from instances.model.baseline import Baseline, Task
from instances.model.plan import NOISE, Visit
from instances.model.problem import Problem
from instances.model.records import DAYS, Window


class Draft(EditablePlan):
    def __init__(self, problem: Problem, baseline: Baseline) -> None:
        super().__init__(problem, baseline.start)
        self.baseline = baseline
        self.added: dict[Task, tuple[int, ...]] = {}
        """With their caregivers."""
        self.awaited = frozenset[int]()
        """The cares that are yet to be placed."""
        self._tables = {who: dict[int, Minutes]() for who in range(len(problem.caregivers))}
        """By caregiver and care. A copy shares each entry until that caregiver's room changes."""

    def copy(self) -> Self:
        twin = super().copy()
        twin.added, twin._tables = dict(self.added), dict(self._tables)
        return twin

    def as_base(self) -> Draft:
        """A copy in which what was added counts as part of the plan."""
        twin = self.copy()
        twin.added = {}
        return twin

    def starts_of(self, care: int) -> dict[int, float]:
        return self.home(care).starts[care]

    def faces_of(self, patient: int) -> set[int]:
        return self.faces(self.problem.cares_of[patient][0])

    def lacking_days(self, care: int) -> list[int]:
        """Those on which it is not given, and which the past leaves open."""
        days = (day for day in self.problem.cares[care].days if day not in self.starts_of(care))
        return [day for day in days if (day, care) not in self.baseline.settled]

    def is_awaited(self, care: int, day: int) -> bool:
        return care in self.awaited and day in self.lacking_days(care)

    def leeway(self, visit: Visit) -> Window:
        """What has been added stays where it is."""
        is_new = (visit.day, visit.care) in self.added
        return (visit.start, visit.start) if is_new else super().leeway(visit)

    def prices(self, care: int, who: int, starts: Minutes) -> Minutes:
        """By day and start, infinite where there is no room. A care keeps to one `starts`."""
        known = self._tables[who]
        if care not in known:
            known[care] = table = np.full((len(DAYS), len(starts)), inf)
            for day in self.lacking_days(care) if self.problem.may_serve(who, care) else ():
                for slack, opening in self._openings(care, day, who, (starts[0], starts[-1])):
                    edges = opening.first - NOISE, opening.last + NOISE
                    fit = slice(*np.searchsorted(starts, edges))
                    prices = start_prices(slack, opening, starts[fit], self.baseline.prices.time)
                    table[day, fit] = np.minimum(table[day, fit], prices)
        return known[care]

    def add(self, care: int, day: int, who: int, start: float) -> bool:
        """Add the visit in its cheapest place that breaks no rule, if any. Faces are not judged."""
        at, price = np.array([start]), self.baseline.prices.time
        ways = self._openings(care, day, who, (start, start))
        for slack, opening in sorted(
            ways, key=lambda way: start_prices(way[0], way[1], at, price)[0]
        ):
            old, new = slack.route, slack.with_visit(opening, care, start)
            broken = self.obstacles(Visit(day, care, who, start), old, new)
            if all(violation.rule in ("continuity", "only_after") for violation in broken):
                self.replace([old], [new])
                self.added[day, care] = (*self.added.get((day, care), ()), who)
                moved = {visit.care for visit in {*old.visits} - {*new.visits}}
                for person in {who}.union(*map(self.faces, moved)):
                    self._tables[person] = {}
                return True
        return False

    def _openings(
        self, care: int, day: int, who: int, within: Window
    ) -> Iterator[tuple[Slack, Opening]]:
        for route in self.open_routes(who, day, within):
            slack = self.slack(route, inf)
            yield from ((slack, opening) for opening in slack.openings(care, within))
