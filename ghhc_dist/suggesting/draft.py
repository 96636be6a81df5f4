"""A plan to which visits are added one by one. Other visits may shift, but keep their people."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from math import inf

import numpy as np

from ghhc_dist.checker import Violation
from ghhc_dist.suggesting.slots import NOISE, Minutes, Spare, Stretch
from instances.checker.routes import route_violations
from instances.checker.timeline import timeline_violations
from instances.diagnosis.gaps import Gaps
from instances.diagnosis.taken import Taken
from instances.editing.routes import behind_its_past
from instances.model.baseline import Baseline, Task
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS, Shift, Window
from instances.rules.fit import allowed_starts
from instances.rules.itinerary import itinerary
from instances.rules.owed import given_days, open_windows
from instances.rules.pay import week_pay


class Draft:
    def __init__(self, problem: Problem, baseline: Baseline) -> None:
        self.problem, self.baseline = problem, baseline
        self.routes = {route.duty: route for route in baseline.start}
        self.taken, self._windows = Taken(problem, baseline.start), open_windows(problem)
        self.added: dict[Task, tuple[int, ...]] = {}
        """With their caregivers."""
        self.awaited = frozenset[int]()
        """The cares that are yet to be placed."""
        self.faces: dict[int, frozenset[int]] = defaultdict(frozenset)
        for route in baseline.start:
            for care in route.cares:
                self.faces[problem.cares[care].patient] |= {route.caregiver}
        self._shifts: dict[int, list[Shift]] = defaultdict(list)
        for shift in problem.shifts:
            self._shifts[shift.caregiver].append(shift)
        self._joined = set(problem.partners)
        for index, record in enumerate(problem.cares):
            self._joined.update(() if record.with_care is None else (index, record.with_care))
        self._leeways: dict[Task, Window] = {}
        # By caregiver. A copy shares each entry until that caregiver's week changes.
        self._stretches = {who: dict[int, list[Stretch]]() for who in self._shifts}
        self._prices = {who: dict[int, Minutes]() for who in self._shifts}

    def copy(self) -> Draft:
        twin = copy(self)
        twin.taken = copy(self.taken)
        twin.taken.starts = copy(self.taken.starts)
        twin.routes, twin.added, twin.faces = copy(self.routes), copy(self.added), copy(self.faces)
        twin._stretches, twin._prices = copy(self._stretches), copy(self._prices)
        return twin

    def as_base(self) -> Draft:
        """A copy in which what was added counts as part of the plan."""
        twin = self.copy()
        twin.added = {}
        return twin

    @property
    def plan(self) -> Plan:
        return tuple(self.routes[duty] for duty in sorted(self.routes))

    def starts_of(self, care: int) -> dict[int, float]:
        return self.taken.starts[care]

    def lacking_days(self, care: int) -> list[int]:
        """Those on which it is not given, and which the past leaves open."""
        days = (day for day in self.problem.cares[care].days if day not in self.starts_of(care))
        return [day for day in days if (day, care) not in self.baseline.settled]

    def is_awaited(self, care: int, day: int) -> bool:
        return care in self.awaited and day in self.lacking_days(care)

    def limits(self, care: int, day: int) -> Iterator[list[Window]]:
        """Lists of windows. Whoever goes, the care must start within one of each list."""
        yield allowed_starts(self.problem, care, day)
        if (day, care) in self._windows:
            yield [self._windows[day, care]]
        # What the care's own past asks of it is in the line above.
        own, hidden = self.starts_of(care), (day, *given_days(self.problem, care))
        self.taken.starts[care] = {then: start for then, start in own.items() if then not in hidden}
        found = [windows for _, windows in self.taken.starts_left(care, day)]
        self.taken.starts[care] = own
        yield from found

    def prices(self, care: int, who: int, starts: Minutes) -> Minutes:
        """By day and start, infinite where there is no room. A care keeps to one `starts`."""
        known = self._prices.get(who, {})
        if care not in known:
            known[care] = table = np.full((len(DAYS), len(starts)), inf)
            for day in self.lacking_days(care) if self.problem.may_serve(who, care) else ():
                for stretch in self._on(day, who):
                    for slot in stretch.slots(care, (starts[0], starts[-1])):
                        fit = slice(
                            *np.searchsorted(starts, (slot.first - NOISE, slot.last + NOISE))
                        )
                        prices = stretch.prices(slot, starts[fit], self.baseline.prices.time)
                        table[day, fit] = np.minimum(table[day, fit], prices)
        return known[care]

    def add(self, care: int, day: int, who: int, start: float) -> bool:
        """Add the visit in its cheapest place that breaks no rule of that caregiver's, if any."""
        at, price = np.array([start]), self.baseline.prices.time
        ways = [(s, slot) for s in self._on(day, who) for slot in s.slots(care, (start, start))]
        for stretch, slot in sorted(ways, key=lambda way: way[0].prices(way[1], at, price)[0]):
            stops = stretch.with_visit(slot, care, start)
            route = behind_its_past(self.problem, stops, stretch.route.break_start)
            if self._breaches(route) <= self._breaches(stretch.route) and self._suits(route, care):
                self._keep(route, care)
                return True
        return False

    def _suits(self, route: Route, care: int) -> bool:
        """Each visit's leeway assumed that the others stay, which need not be so."""
        after, day = self.copy(), route.day
        after._keep(route, care)
        return all(
            any(first - TOLERANCE <= start <= last + TOLERANCE for first, last in windows)
            for other, start in zip(route.cares, route.starts, strict=True)
            if start != self.starts_of(other).get(day)
            for windows in after.limits(other, day)
        )

    def _breaches(self, route: Route) -> set[Violation]:
        """The past may have some already."""
        week = [other for other in self._week(route.caregiver) if other.duty != route.duty]
        if not route.cares:
            return set(timeline_violations(self.problem, tuple(week)))
        own = route_violations(self.problem, route)
        return {*own, *timeline_violations(self.problem, (*week, route))}

    def _keep(self, route: Route, care: int) -> None:
        day, who, cares = route.day, route.caregiver, self.problem.cares
        if cares[care].patient in self.baseline.acquaintances:  # it narrows the patient's others
            self._leeways = {}
        self.routes[route.duty] = route
        self.added[day, care] = (*self.added.get((day, care), ()), who)
        self.faces[cares[care].patient] |= {who}
        touched = {who}
        for other, start in zip(route.cares, route.starts, strict=True):
            if self.starts_of(other).get(day) != start:
                self.taken.starts[other] = self.starts_of(other) | {day: start}
                if other != care:
                    touched |= self.faces[cares[other].patient]
                    self._leeways = {}
        for person in touched & self._shifts.keys():
            self._stretches[person], self._prices[person] = {}, {}

    def _week(self, who: int) -> Plan:
        return tuple(route for route in self.routes.values() if route.caregiver == who)

    def _on(self, day: int, who: int) -> list[Stretch]:
        known = self._stretches.get(who, {})
        if not known:
            known |= {then: [] for then in range(len(DAYS))}
            for stretch in self._stretched(who):
                known[stretch.route.day].append(stretch)
        return known[day]

    def _stretched(self, who: int) -> Iterator[Stretch]:
        problem, person, week = self.problem, self.problem.caregivers[who], self._week(who)
        trips, gaps = [(r.day, itinerary(problem, r)) for r in week], Gaps(problem, week, None)
        weekly = person.max_weekly_minutes - sum(trip.workload for _, trip in trips)
        unworked = week_pay(problem, who, [(r, itinerary(problem, r)) for r in week]).top_up
        for shift in self._shifts.get(who, ()):
            day, duty = shift.day, (shift.day, who, shift.turn)
            if duty in self.baseline.finished or (problem.past and day < problem.past.moment.day):
                continue
            vehicle = self.baseline.vehicles.get(duty, person.vehicle)
            route = self.routes.get(duty, Route(day, who, vehicle, (), (), None, shift.turn))
            daily = person.max_daily_minutes - sum(t.workload for d, t in trips if d == day)
            firsts, lasts = zip(*gaps.bounds(shift), strict=True)
            spare = Spare((max(firsts), min(lasts)), min(daily, weekly), unworked)
            yield Stretch(problem, route, spare, [self._leeway(care, day) for care in route.cares])

    def _leeway(self, care: int, day: int) -> Window:
        """How far a visit could shift if no other did. One that others attend stays."""
        start, problem = self.starts_of(care)[day], self.problem
        is_shared = problem.cares[care].caregivers > 1 or care in self._joined
        if is_shared or (day, care) in self.added or (day, care) in self.baseline.settled:
            return start, start
        if (day, care) not in self._leeways:
            low, high = problem.window_at(care, day, start)
            for windows in self.limits(care, day):
                around = (w for w in windows if w[0] - TOLERANCE <= start <= w[1] + TOLERANCE)
                first, last = next(around, (start, start))
                low, high = max(low, first), min(high, last)
            self._leeways[day, care] = low, high
        return self._leeways[day, care]
