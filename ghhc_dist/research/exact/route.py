"""One package's part of the MILP: a path from the depot and back, with its load."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations, pairwise, permutations
from math import isfinite
from typing import Any

import pulp

from ghhc_dist.research.exact.scope import Package
from ghhc_dist.research.exact.timing import Event, Timing, Values, start_of
from instances.model.problem import Problem
from instances.rules.lags import after_lag, busy_minutes
from instances.rules.pay import rate_factor

Arc = tuple[int | None, int | None]
"""From one care to the next. None is the depot."""

_INSTANT = 0.1
"""Minutes. Times alone do not rule out a loop of arcs that are shorter."""


class RouteModel:
    def __init__(
        self, lp: Any, problem: Problem, package: Package, timing: Timing, horizon: float
    ) -> None:
        self.package = package
        self._lp, self._problem = lp, problem
        self._person = problem.caregivers[package.caregiver]
        self._shift = shift = problem.shift_at(*package.duty)
        self._vehicle = problem.vehicles[package.vehicle]
        self._name = "{}_{}_{}_{}".format(*package[:4])
        self.depart = Event(package.day, f"depart_{self._name}")
        self.back = Event(package.day, f"back_{self._name}")
        for event in (self.depart, self.back):
            timing.add(event, shift.start, min(shift.last_return, horizon))
        self._arcs: dict[Arc, Any] = {}
        self._into: dict[int | None, list[Arc]] = defaultdict(list)
        self._out_of: dict[int | None, list[Arc]] = defaultdict(list)
        self._add_arcs(timing)

        self.visits = {care: self._sum(self._into[care]) for care in package.cares}
        self.driven = self._sum(self._out_of[None])
        for care, visit in self.visits.items():
            lp += visit == self._sum(self._out_of[care])
            lp += visit <= self.driven
        self._cut_loops()
        self.workload = pulp.lpSum(self._work(arc) * x for arc, x in self._arcs.items())
        if isfinite(self._person.max_route_minutes):
            lp += self.workload <= self._person.max_route_minutes * self.driven

        km = pulp.lpSum(self._leg(arc)[0] * x for arc, x in self._arcs.items())
        rules = problem.pay_rules[package.caregiver]
        unpaid = {arc: x for arc, x in self._arcs.items() if None in arc and not rules.commute_paid}
        paid_km = km - pulp.lpSum(self._leg(arc)[0] * x for arc, x in unpaid.items())
        self.cost = paid_km * self._vehicle.cost_per_km + self._person.cost_per_shift * self.driven
        self.cost += pulp.lpSum(
            problem.preference_cost(package.caregiver, care) * visit
            for care, visit in self.visits.items()
        )
        self.co2 = km * self._vehicle.co2_per_km + self._carry_load()

        time_out = timing.times[self.back] - timing.times[self.depart]
        self.paid = time_out - pulp.lpSum(self._leg(arc)[1] * x for arc, x in unpaid.items())
        if self._person.cost_per_hour:
            lp += time_out >= self.workload
            if rules.min_shift_minutes:
                earned, self.paid = self.paid, lp.add_variable(f"paid_{self._name}", 0)
                lp += self.paid >= earned
                lp += self.paid >= rules.min_shift_minutes * self.driven
            if (factor := rate_factor(problem, shift)) != 1:
                self.cost += self._person.cost_per_hour / 60 * (factor - 1) * self.paid
        if self._person.overtime_cost_per_hour and shift.end < timing.bounds[self.back][1]:
            overtime = lp.add_variable(f"overtime_{self._name}", 0)
            lp += overtime >= timing.times[self.back] - shift.end
            self.cost += self._person.overtime_cost_per_hour / 60 * overtime

    def stops(self, values: Values) -> tuple[int, ...]:
        following = dict(arc for arc, x in self._arcs.items() if values.get(x.name, 0.0) > 0.5)
        stops: list[int] = []
        while (care := following.pop(stops[-1] if stops else None, None)) is not None:
            stops.append(care)
        return tuple(stops)

    def arcs_through(self, stops: tuple[int, ...]) -> list[Any]:
        return [self._arcs[arc] for arc in pairwise([None, *stops, None]) if arc in self._arcs]

    def _add_arcs(self, timing: Timing) -> None:
        cares, ranks = self.package.cares, {}
        for arc in permutations([None, *cares], 2):
            (first, second), minutes = arc, self._lag(arc)
            origin = self.depart if first is None else start_of(self.package.day, first)
            target = self.back if second is None else start_of(self.package.day, second)
            if not timing.allows(origin, target, minutes) or self._against_a_link(arc, minutes):
                continue
            x = self._lp.add_variable(f"arc_{self._name}_{first}_{second}", cat="Binary")
            self._arcs[arc] = x
            self._out_of[first].append(arc)
            self._into[second].append(arc)
            timing.require(origin, target, minutes, x)
            if None not in arc and minutes < _INSTANT:
                for care in arc:
                    if care not in ranks:
                        ranks[care] = self._lp.add_variable(f"rank_{self._name}_{care}", 0)
                self._lp += ranks[second] >= ranks[first] + 1 - len(cares) * (1 - x)

    def _cut_loops(self) -> None:
        """Times forbid going there and back, but not a fraction of it, which weakens the bound."""
        for pair in combinations(self.package.cares, 2):
            if pair in self._arcs and pair[::-1] in self._arcs:
                for care in pair:
                    self._lp += self._sum([pair, pair[::-1]]) <= self.visits[care]

    def _against_a_link(self, arc: Arc, minutes: float) -> bool:
        first, second = arc
        if first is None or second is None or self._problem.cares[first].after != second:
            return False
        lag = after_lag(self._problem, (self.package.day, first))
        return lag is not None and minutes + lag.least > _INSTANT

    def _carry_load(self) -> Any:
        """Keeps the load within capacity, and returns the CO2 that it causes."""
        lp, vehicle = self._lp, self._vehicle
        demand = {care: self._problem.cares[care].demand for care in self.visits}
        most = min(vehicle.capacity, sum(demand.values()))
        lp += pulp.lpSum(demand[care] * y for care, y in self.visits.items()) <= most * self.driven
        if not (most and vehicle.co2_per_load_km):
            return 0.0
        loads: dict[Arc, Any] = {}
        for (first, second), x in self._arcs.items():
            if second is not None:
                load = lp.add_variable(f"load_{self._name}_{first}_{second}", 0)
                loads[first, second] = load
                lp += load >= demand[second] * x
                lp += load <= (most - (0.0 if first is None else demand[first])) * x
        for care, visit in self.visits.items():
            brought = pulp.lpSum(loads[arc] for arc in self._into[care])
            taken_on = pulp.lpSum(loads[arc] for arc in self._out_of[care] if arc in loads)
            lp += brought - taken_on == demand[care] * visit
        load_km = pulp.lpSum(self._leg(arc)[0] * load for arc, load in loads.items())
        return vehicle.co2_per_load_km * load_km

    def _sum(self, arcs: list[Arc]) -> Any:
        return pulp.lpSum(self._arcs[arc] for arc in arcs)

    def _leg(self, arc: Arc) -> tuple[float, float]:
        (first, second), place_of = arc, self._problem.place_of
        origin = self._shift.depot if first is None else place_of(first)
        target = self._shift.end_depot if second is None else place_of(second)
        km, minutes = self._problem.travel.leg(origin, target)
        return km, minutes / self._vehicle.speed_factor

    def _work(self, arc: Arc) -> float:
        """The care at the arc's start, and the drive."""
        service = 0.0 if arc[0] is None else self._problem.duration(arc[0], self.package.day)
        return service + self._leg(arc)[1]

    def _lag(self, arc: Arc) -> float:
        if arc[0] is None or arc[1] is None:
            return self._work(arc)
        return busy_minutes(self._problem, arc[0], self.package.day) + self._leg(arc)[1]
