"""The week's MILP: the packages, and the rules that tie them together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import inf
from typing import Any

import pulp

from ghhc_dist.research.exact.cares import CareModel
from ghhc_dist.research.exact.rotas import choose, limit_rotas
from ghhc_dist.research.exact.route import RouteModel
from ghhc_dist.research.exact.scope import Package
from ghhc_dist.research.exact.timing import Timing, Values, horizons, start_of
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.timing import timed


class WeekModel:
    """It has the constraints in `lp`, and `cost` and `co2` for the caller to minimise or cap."""

    def __init__(self, problem: Problem, packages: Sequence[Package]) -> None:
        self.problem = problem
        self.lp = lp = pulp.LpProblem("week", pulp.LpMinimize)
        self._timing = timing = Timing(lp)
        tasks, ends = {(p.day, care) for p in packages for care in p.cares}, horizons(problem)
        cares = CareModel(lp, problem, timing, tasks, ends)
        self._served = cares.served
        self._routes = [RouteModel(lp, problem, p, timing, ends[p.day]) for p in packages]
        self._staff_cares()
        self.cost = pulp.lpSum(route.cost for route in self._routes) + cares.cost
        self.cost += limit_rotas(lp, problem, timing, self._routes) + self._keep_continuity()
        self.co2 = pulp.lpSum(route.co2 for route in self._routes)

    def served_by_priority(self) -> list[list[Any]]:
        """The binaries that say whether a required care-day is served: pinned, then by priority."""
        levels: dict[float, list[Any]] = defaultdict(list)
        for (day, care), binary in self._served.items():
            if not self.problem.is_optional(care, day):
                levels[self.problem.cares[care].priority].append(binary)
            if self.problem.pinned(care, day):
                levels[inf].append(binary)
        return [levels[priority] for priority in sorted(levels, reverse=True)]

    def serve_all_required(self) -> None:
        """As far as some shift could hold it."""
        days: dict[int, list[Any]] = defaultdict(list)
        for (day, care), binary in self._served.items():
            if not self.problem.is_optional(care, day):
                days[care].append(binary)
        for care, binaries in days.items():
            self.lp += pulp.lpSum(binaries) >= min(len(binaries), self.problem.times_due(care))

    def plan(self, values: Values) -> Plan:
        times, routes = self._timing.earliest(values), []
        for route in self._routes:
            day, caregiver, shift, vehicle, _ = route.package
            if stops := route.stops(values):
                starts = tuple(times[start_of(day, care)] for care in stops)
                routes.append(Route(day, caregiver, vehicle, stops, starts, None, shift))
        return timed(self.problem, tuple(sorted(routes, key=lambda route: route.duty)))

    @contextmanager
    def held_to(self, plan: Plan) -> Iterator[None]:
        """Force the plan's arcs, so that a solve fills in all other variables for it."""
        stops = {(*route.duty, route.vehicle): route.cares for route in plan}
        visited = {(route.day, care) for route in plan for care in route.cares}
        fixed = [(x, 1) for r in self._routes for x in r.arcs_through(stops.get(r.package[:4], ()))]
        fixed += [(binary, int(task in visited)) for task, binary in self._served.items()]
        for binary, value in fixed:
            binary.lowBound = binary.upBound = value
        try:
            yield
        finally:
            for binary, _ in fixed:
                binary.lowBound, binary.upBound = 0, 1

    def _staff_cares(self) -> None:
        problem = self.problem
        visits_by: dict[Any, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
        only_one = defaultdict(list)
        for route in self._routes:
            day, caregiver, _ = route.package.duty
            for care, visit in route.visits.items():
                visits_by[day, care][caregiver].append(visit)
                only_one[day, caregiver, "with", problem.start_groups[day][care]].append(visit)
                if care in problem.partners:
                    only_one[day, caregiver, "pair", min(care, problem.partners[care])].append(
                        visit
                    )
        for (day, care), served in self._served.items():
            heads = {who: pulp.lpSum(visits) for who, visits in visits_by[day, care].items()}
            self.lp += pulp.lpSum(heads.values()) == problem.cares[care].caregivers * served
            for head in heads.values():
                self.lp += head <= served
            for who in pin.caregivers if (pin := problem.pinned(care, day)) else ():
                self.lp += served <= heads.get(who, 0)
        for visits in only_one.values():
            if len(visits) > 1:
                self.lp += pulp.lpSum(visits) <= 1

    def _keep_continuity(self) -> Any:
        """Returns the price of the faces."""
        lp, problem, price = self.lp, self.problem, self.problem.settings.cost_per_face
        faces: dict[int, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
        teams: dict[int, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for route in self._routes:
            caregiver = route.package.caregiver
            for care, visit in route.visits.items():
                patient = problem.cares[care].patient
                faces[patient][caregiver].append(visit)
                teams[patient][problem.caregivers[caregiver].team].append(visit)
        further = []
        for patient, visits in faces.items():
            if price or len(visits) > problem.face_limit(patient):
                seen = choose(lp, f"face_{patient}", visits, problem.face_limit(patient))
                further.append(lp.add_variable(f"further_faces_{patient}", 0))
                lp += further[-1] >= pulp.lpSum(seen) - 1
            if problem.has_teams and len(teams[patient]) > 1:
                choose(lp, f"team_{patient}", teams[patient], 1)
        return price * pulp.lpSum(further)
