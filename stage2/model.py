"""The staffing MILP, in PuLP.

It has a binary for each route and caregiver who may take it, and one for each group and caregiver
who may appear in it. Utilisations are scaled by the largest contract, so they read as workloads.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import floor, inf, isfinite
from statistics import fmean
from typing import Any, NamedTuple

import pulp

from stage2.highs import minimise
from stage2.staffing import EPSILON, Holders, Staffing
from stage2.term_rows import TermRows


class Answer(NamedTuple):
    holders: Holders | None
    finished: bool
    bound: float
    """The utilisation that the objective cannot pass."""


class StaffingModel:
    """The rules, to which one call of `raise_lowest` or `lower_highest` adds an objective."""

    def __init__(
        self,
        staffing: Staffing,
        takers: Sequence[Sequence[int]],
        known: Holders | None = None,
        allowed_shortfall: float = inf,
    ) -> None:
        self._staffing, self._known = staffing, known
        self._lp = pulp.LpProblem("staffing", pulp.LpMinimize)
        self._start: dict[str, float] = {}
        self._scale = max(staffing.contracts)
        self._takes = [
            {
                person: self._binary(f"take_{route}_{person}", self._holds(person, [route]))
                for person in people
            }
            for route, people in enumerate(takers)
        ]
        self._seen: dict[int, dict[int, Any]] = {}
        self._used = self._assign_routes()
        self._limit_faces()
        self._keep_teams()
        if staffing.terms:
            rows = TermRows(self._lp, staffing.terms, known)
            rows.add(self._takes)
            self._start |= rows.start
        if staffing.fair_share and isfinite(allowed_shortfall):
            self._limit_shortfall(allowed_shortfall)

    def raise_lowest(self, deadline: float) -> Answer:
        known = self._staffing.extremes(self._known)[0] if self._known else 0.0
        lowest = self._extreme("lowest", known)
        for used in self._used.values():
            self._lp += used >= lowest
        self._spread_groups(lowest)
        answer = self._solve(-lowest, deadline)
        return answer._replace(bound=-answer.bound)

    def lower_highest(self, deadline: float) -> Answer:
        """Keeps the lowest utilisation of the known answer."""
        assert self._known is not None
        low, high = self._staffing.extremes(self._known)
        lowest = self._lp.add_variable("lowest", (low - EPSILON) * self._scale)
        self._start["lowest"] = low * self._scale
        highest = self._extreme("highest", high)
        for used in self._used.values():
            self._lp += used >= lowest
            self._lp += used <= highest
        return self._solve(highest, deadline)

    def _holds(self, person: int, routes: Sequence[int] | frozenset[int]) -> bool:
        return self._known is not None and any(self._known[route] == person for route in routes)

    def _binary(self, name: str, start: bool) -> Any:
        self._start[name] = float(start)
        return self._lp.add_variable(name, cat="Binary")

    def _extreme(self, name: str, start: float) -> Any:
        """A whole number where it must be one, which lets HiGHS round its bound."""
        self._start[name] = start * self._scale
        return self._lp.add_variable(name, 0, cat="Integer" if self._is_whole() else "Continuous")

    def _is_whole(self) -> bool:
        staffing = self._staffing
        alike = all(staffing.contracts[person] == self._scale for person in staffing.staff)
        return alike and all(float(workload).is_integer() for workload in staffing.workloads)

    def _spread_groups(self, lowest: Any) -> None:
        """Tighten the relaxation: work beyond the best possible lowest utilisation is no help.

        Without this, a sliver of a heavy group makes up for a light one. It needs groups that
        share no route, as the paper's categories do.
        """
        staffing, scale = self._staffing, self._scale
        grouped = [route for index in self._seen for route in staffing.groups[index].routes]
        if not grouped or len(grouped) > len(set(grouped)):
            return
        enough = staffing.even_utilisation * scale
        enough = floor(enough + EPSILON) if self._is_whole() else enough
        for person, used in self._used.items():
            rate, surpluses = scale / staffing.contracts[person], []
            for index, seen in self._seen.items():
                if person not in seen:
                    continue
                work = [
                    (self._takes[route][person], staffing.workloads[route] * rate)
                    for route in sorted(staffing.groups[index].routes)
                    if person in self._takes[route]
                ]
                surplus = self._lp.add_variable(f"surplus_{index}_{person}", 0)
                known = sum(self._start[take.name] * amount for take, amount in work)
                self._start[surplus.name] = max(0.0, known - enough)
                total = pulp.lpSum(take * amount for take, amount in work)
                self._lp += total - surplus <= enough * seen[person]
                surpluses.append(surplus)
            self._lp += used - pulp.lpSum(surpluses) >= lowest

    def _assign_routes(self) -> dict[int, Any]:
        """Returns the scaled utilisation of each caregiver who counts."""
        staffing = self._staffing
        in_shift, work = defaultdict(list), defaultdict(list)
        for route, takes in enumerate(self._takes):
            self._lp += pulp.lpSum(takes.values()) == 1
            for person, take in takes.items():
                in_shift[person, staffing.shift(route, person)].append(take)
                work[person].append((take, staffing.workloads[route]))
        for choices in in_shift.values():
            if len(choices) > 1:
                self._lp += pulp.lpSum(choices) <= 1

        used = {}
        for person, contract in enumerate(staffing.contracts):
            load = pulp.lpSum(take * workload for take, workload in work[person])
            if work[person] and isfinite(staffing.weekly_limits[person]):
                self._lp += load <= staffing.weekly_limits[person]
            if contract > 0:
                used[person] = load * (self._scale / contract)
        return used

    def _limit_faces(self) -> None:
        for index, (routes, faces) in enumerate(self._staffing.groups):
            visits: dict[int, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
            for route in sorted(routes):
                for person, take in self._takes[route].items():
                    visits[person][self._staffing.shift(route, person)].append(take)
            if len(visits) <= faces:
                continue
            seen = self._seen[index] = {}
            for person, by_shift in visits.items():
                seen[person] = self._binary(f"seen_{index}_{person}", self._holds(person, routes))
                for takes in by_shift.values():
                    self._lp += pulp.lpSum(takes) <= seen[person]
            self._lp += pulp.lpSum(seen.values()) <= faces

    def _keep_teams(self) -> None:
        teams = self._staffing.teams
        for index, routes in enumerate(self._staffing.team_groups):
            options = sorted({teams[person] for route in routes for person in self._takes[route]})
            current = None if self._known is None else teams[self._known[min(routes)]]
            for number, team in enumerate(options):
                chosen = self._binary(f"team_{index}_{number}", team == current)
                for route in sorted(routes):
                    takes = self._takes[route].items()
                    members = [take for person, take in takes if teams[person] == team]
                    self._lp += pulp.lpSum(members) == chosen

    def _limit_shortfall(self, allowed: float) -> None:
        staffing, scale = self._staffing, self._scale
        count = len(staffing.contracts)
        known = staffing.utilisations(self._known) if self._known else [0.0] * count
        share = self._lp.add_variable("share", 0)
        self._start["share"] = staffing.fair_share * fmean(known) * scale
        self._lp += share == pulp.lpSum(self._used.values()) * (staffing.fair_share / count)
        lacks = []
        for person in range(count):
            lacks.append(self._lp.add_variable(f"lack_{person}", 0))
            self._start[lacks[-1].name] = max(0.0, self._start["share"] - known[person] * scale)
            self._lp += lacks[-1] + self._used.get(person, 0) >= share
        self._lp += pulp.lpSum(lacks) <= (allowed + EPSILON) * scale

    def _solve(self, objective: Any, deadline: float) -> Answer:
        self._lp.setObjective(pulp.lpSum([objective]))
        values, finished, bound = minimise(self._lp, self._start if self._known else None, deadline)
        holders = None
        if values is not None:
            holders = tuple(
                max((values[take.name], person) for person, take in takes.items())[1]
                for takes in self._takes
            )
        return Answer(holders, finished, bound / self._scale)
