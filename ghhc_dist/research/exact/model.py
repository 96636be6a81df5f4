"""The week's MILP: the packages, and the rules that tie them together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import isfinite
from typing import Any

import pulp

from ghhc_dist.research.exact.route import RouteModel
from ghhc_dist.research.exact.scope import Package
from ghhc_dist.research.exact.timing import DayTiming, Values
from instances.model.plan import Plan, Route
from instances.model.problem import Problem


class WeekModel:
    """It has the constraints in `lp`, and `cost` and `co2` for the caller to minimise or cap."""

    def __init__(self, problem: Problem, packages: Sequence[Package]) -> None:
        self.problem = problem
        self.lp = lp = pulp.LpProblem("week", pulp.LpMinimize)
        self._served: dict[int, dict[int, Any]] = defaultdict(dict)
        for day, care in sorted({(p.day, care) for p in packages for care in p.cares}):
            self._served[day][care] = lp.add_variable(f"served_{day}_{care}", cat="Binary")
        self._timings = {d: DayTiming(lp, problem, d, cares) for d, cares in self._served.items()}
        self._routes = [RouteModel(lp, problem, p, self._timings[p.day]) for p in packages]
        self._staff_cares()
        self._limit_caregivers()
        self._keep_continuity()
        self.cost = pulp.lpSum(route.cost for route in self._routes)
        self.cost += pulp.lpSum(timing.lateness_cost() for timing in self._timings.values())
        self.co2 = pulp.lpSum(route.co2 for route in self._routes)

    def served_by_priority(self) -> list[list[Any]]:
        """The binaries that say whether a care-day is served, the highest priority's first."""
        levels = defaultdict(list)
        for served in self._served.values():
            for care, binary in served.items():
                levels[self.problem.cares[care].priority].append(binary)
        return [levels[priority] for priority in sorted(levels, reverse=True)]

    def plan(self, values: Values) -> Plan:
        starts = {day: timing.earliest_starts(values) for day, timing in self._timings.items()}
        routes = []
        for route in self._routes:
            day, caregiver, vehicle, _ = route.package
            if stops := route.stops(values):
                times = tuple(starts[day][care] for care in stops)
                routes.append(Route(day, caregiver, vehicle, stops, times))
        return tuple(sorted(routes))

    @contextmanager
    def held_to(self, plan: Plan) -> Iterator[None]:
        """Force the plan's arcs, so that a solve fills in all other variables for it."""
        stops = {(route.day, route.caregiver, route.vehicle): route.cares for route in plan}
        visited = {(route.day, care) for route in plan for care in route.cares}
        fixed = [(x, 1) for r in self._routes for x in r.arcs_through(stops.get(r.package[:3], ()))]
        for day, served in self._served.items():
            fixed += [(binary, int((day, care) in visited)) for care, binary in served.items()]
        for binary, value in fixed:
            binary.lowBound = binary.upBound = value
        try:
            yield
        finally:
            for binary, _ in fixed:
                binary.lowBound, binary.upBound = 0, 1

    def _staff_cares(self) -> None:
        heads, at_once = defaultdict(list), defaultdict(list)
        for route in self._routes:
            day, caregiver, _, _ = route.package
            for care, visit in route.visits.items():
                heads[day, care].append(visit)
                at_once[day, caregiver, self.problem.start_groups[day][care]].append(visit)
                self.lp += visit <= self._served[day][care]
        for (day, care), visits in heads.items():
            needed = self.problem.cares[care].caregivers
            self.lp += pulp.lpSum(visits) == needed * self._served[day][care]
        for visits in at_once.values():
            self._at_most(visits, 1)

    def _limit_caregivers(self) -> None:
        staff = self.problem.caregivers
        owned = Counter((person.depot, person.vehicle) for person in staff)
        a_day, a_type, a_week = defaultdict(list), defaultdict(list), defaultdict(list)
        for route in self._routes:
            day, caregiver, vehicle, _ = route.package
            a_day[day, caregiver].append(route.driven)
            a_type[day, staff[caregiver].depot, vehicle].append(route.driven)
            a_week[caregiver].append(route.workload)
        for driven in a_day.values():
            self.lp += pulp.lpSum(driven) <= 1
        for (_, depot, vehicle), driven in a_type.items():
            self._at_most(driven, owned[depot, vehicle])
        for caregiver, workloads in a_week.items():
            if isfinite(staff[caregiver].max_weekly_minutes):
                self.lp += pulp.lpSum(workloads) <= staff[caregiver].max_weekly_minutes

    def _keep_continuity(self) -> None:
        problem = self.problem
        faces: dict[int, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
        teams: dict[int, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for route in self._routes:
            caregiver = route.package.caregiver
            for care, visit in route.visits.items():
                patient = problem.cares[care].patient
                faces[patient][caregiver].append(visit)
                teams[patient][problem.caregivers[caregiver].team].append(visit)
        for patient in faces:
            self._choose(f"face_{patient}", faces[patient], problem.face_limit(patient))
            if problem.has_teams:
                self._choose(f"team_{patient}", teams[patient], 1)

    def _choose(self, name: str, visits_by_option: dict[Any, list[Any]], most: int) -> None:
        """Let the visits come from at most so many of the options."""
        if len(visits_by_option) <= most:
            return
        chosen = []
        for number, visits in enumerate(visits_by_option.values()):
            chosen.append(self.lp.add_variable(f"{name}_{number}", cat="Binary"))
            for visit in visits:
                self.lp += visit <= chosen[-1]
        self._at_most(chosen, most)

    def _at_most(self, binaries: list[Any], most: int) -> None:
        if len(binaries) > most:
            self.lp += pulp.lpSum(binaries) <= most
