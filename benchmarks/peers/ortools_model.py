"""An HHCRSP day as an OR-Tools routing model. Only a peer's own process may import this."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp

from benchmarks.peers.schedule import Stops, kept_apart, link_lags
from instances.model.problem import Problem

_SCALE = 1000  # the files give three decimals at most
_DROP_PRICE = 1000


def _whole(value: float) -> int:
    return round(value * _SCALE)


class Day:
    """A node is a care. With `soft` the objective is ghhc's cost, and every care is served.

    Without it windows are hard, only distance counts, and a care can be dropped at a price.
    """

    def __init__(self, problem: Problem, soft: bool) -> None:
        self.problem = problem
        cares, people = problem.cares, problem.caregivers
        # One more node, on a vehicle of its own, starts at the worst lateness and pays for it.
        self._worst = len(cares)
        self._manager = pywrapcp.RoutingIndexManager(
            len(cares) + 2, len(people) + 1, len(cares) + 1
        )
        self.routing = routing = pywrapcp.RoutingModel(self._manager)

        places = [*map(problem.place_of, range(len(cares))), 0, 0]
        legs = np.array([[problem.travel.leg(a, b) for b in places] for a in places])
        durations = np.array([*(care.duration for care in cares), 0, 0])
        routing.SetArcCostEvaluatorOfAllVehicles(self._matrix(legs[..., 0]))
        # A short horizon ends propagation around a circle of links sooner.
        horizon = _whole(2 * max(care.latest for care in cares) + 1440)
        transit = self._matrix(legs[..., 1] + durations[:, None])
        routing.AddDimension(transit, horizon, horizon, True, "time")
        self._time = routing.GetDimensionOrDie("time")

        routing.VehicleVar(self._worst).SetValues([len(people)])
        for node, care in enumerate(cares):
            able = [who for who in range(len(people)) if problem.may_serve(who, node)]
            routing.VehicleVar(node).SetValues([-1, *able])
            self._time.CumulVar(node).SetMin(_whole(care.earliest))
        for one, other in kept_apart(problem):
            first, second = routing.VehicleVar(one), routing.VehicleVar(other)
            dropped = routing.solver().IsEqualCstVar(first, -1)
            routing.solver().Add(routing.solver().IsDifferentVar(first, second) + dropped >= 1)
        if soft:
            self._price_lateness()
        else:
            self._forbid_lateness()

    def search(
        self,
        parameters: Any,
        start: Stops | None = None,
        on_cost: Callable[..., None] | None = None,
    ) -> Stops | None:
        routing = self.routing
        if on_cost:
            routing.AddAtSolutionCallback(lambda: on_cost(routing.CostVar().Min() / _SCALE))
        routing.CloseModelWithParameters(parameters)
        if start is not None:
            first = routing.ReadAssignmentFromRoutes([*map(list, start), [self._worst]], False)
            found = first and routing.SolveFromAssignmentWithParameters(first, parameters)
        elif parameters.use_iterated_local_search:
            found = routing.SolveWithIteratedLocalSearch(parameters)
        else:
            found = routing.SolveWithParameters(parameters)
        if not found:
            return None
        return [self._route(found, who) for who in range(len(self.problem.caregivers))]

    def _matrix(self, values: Any) -> int:
        whole = np.rint(values * _SCALE).astype(np.int64)
        return int(self.routing.RegisterTransitMatrix(whole.tolist()))

    def _forbid_lateness(self) -> None:
        for node, care in enumerate(self.problem.cares):
            self._time.CumulVar(node).SetMax(_whole(care.latest))
            self.routing.AddDisjunction([node], _whole(_DROP_PRICE))
        for first, second, lag in link_lags(self.problem):
            self._time.AddNodePrecedence(first, second, _whole(lag))

    def _price_lateness(self) -> None:
        """Links are plain constraints here: precedences would solve an LP for every move."""
        solver, start = self.routing.solver(), self._time.CumulVar
        self._time.SetCumulVarSoftUpperBound(self._worst, 0, 1)
        for node, care in enumerate(self.problem.cares):
            self._time.SetCumulVarSoftUpperBound(node, _whole(care.latest), 1)
            solver.Add(start(self._worst) >= start(node) - _whole(care.latest))
        for first, second, lag in link_lags(self.problem):
            solver.Add(start(second) >= start(first) + _whole(lag))

    def _route(self, found: Any, who: int) -> list[int]:
        route, node = [], self.routing.Start(who)
        while not self.routing.IsEnd(node := found.Value(self.routing.NextVar(node))):
            route.append(node)
        return route
