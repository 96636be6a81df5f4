"""The rows that hold a staffing MILP to its terms: rest, span, days, daily limits and cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import pulp

from instances.rules.fit import TimeOut, may_follow
from stage2.staffing import Holders
from stage2.terms import ROUNDING, Terms

Takes = Mapping[int, Any]
"""One caregiver's binary for each route that they may take."""


class TermRows:
    def __init__(self, lp: Any, terms: Terms, known: Holders | None) -> None:
        self._lp, self._terms, self._known = lp, terms, known or ()
        self.start: dict[str, float] = {}
        """The known answer's values of the variables that are added here."""

    def add(self, takes: Sequence[Mapping[int, Any]]) -> None:
        """`takes` has, for each route, the binary of each caregiver who may take it."""
        weeks: list[dict[int, Any]] = [{} for _ in self._terms.people]
        for route, options in enumerate(takes):
            for person, take in options.items():
                weeks[person][route] = take
        for person, week in enumerate(weeks):
            self._limit_days(person, week)
            self._keep_clashes_apart(person, week)
        for route, other in sorted(self._terms.apart) if self._terms.split else ():
            for person in sorted(takes[route].keys() & takes[other].keys()):
                if self._terms.clash(person, route, other):
                    self._lp += takes[route][person] + takes[other][person] <= 1
        self._limit_cost(weeks)

    def _held(self, person: int) -> list[int]:
        return [route for route, holder in enumerate(self._known) if holder == person]

    def _by_shift(self, person: int, week: Takes) -> dict[tuple[int, int], list[int]]:
        shifts = defaultdict(list)
        for route in week:
            shifts[self._terms.stint(route, person).out[:2]].append(route)
        return dict(sorted(shifts.items()))

    def _limit_days(self, person: int, week: Takes) -> None:
        terms, shifts = self._terms, self._by_shift(person, week)
        days = defaultdict(list)
        for (day, _), routes in shifts.items():
            days[day].append(routes)
        for day, turns in days.items():
            if len(turns) > 1:
                load = pulp.lpSum(week[r] * terms.workloads[r] for turn in turns for r in turn)
                limit = terms.daily_limit(person, day)
                if sum(max(terms.workloads[r] for r in turn) for turn in turns) > limit:
                    self._lp += load <= limit
        runs = [run for run in terms.barred_runs[person] if run <= days.keys()]
        if len(days) <= terms.most_days(person) and not runs:
            return
        worked = {terms.days[route] for route in self._held(person)}
        works = [self._lp.add_variable(f"works_{person}_{day}", cat="Binary") for day in days]
        for on_duty, (day, turns) in zip(works, days.items(), strict=True):
            self.start[on_duty.name] = float(day in worked)
            for turn in turns:
                self._lp += pulp.lpSum(week[route] for route in turn) <= on_duty
        self._lp += pulp.lpSum(works) <= terms.most_days(person)
        for run in runs:
            in_row = (on_duty for on_duty, day in zip(works, days, strict=True) if day in run)
            self._lp += pulp.lpSum(in_row) <= len(run) - 1

    def _keep_clashes_apart(self, person: int, week: Takes) -> None:
        """A route goes with none of another shift's that it clashes with, which is one row."""
        terms, shifts = self._terms, self._by_shift(person, week)
        widest = {}
        for shift, routes in shifts.items():
            outs = [terms.stint(route, person).out for route in routes]
            first, last = min(o.depart for o in outs), max(o.back for o in outs)
            widest[shift] = TimeOut(*shift, first, last)
        for earlier, later in combinations(shifts, 2):
            if may_follow(terms.problem, person, widest[earlier], widest[later], ROUNDING):
                continue
            for route in shifts[earlier]:
                if others := [week[r] for r in shifts[later] if terms.clash(person, route, r)]:
                    self._lp += week[route] + pulp.lpSum(others) <= 1

    def _limit_cost(self, weeks: Sequence[Takes]) -> None:
        terms, costs = self._terms, []
        for person, week in enumerate(weeks):
            who, stints = terms.people[person], {r: terms.stint(r, person) for r in week}
            costs += [week[route] * stint.price for route, stint in stints.items() if stint.price]
            if who.cost_per_hour:
                paid = self._lp.add_variable(f"paid_{person}", who.guaranteed_weekly_minutes)
                known = sum(stints[route].paid for route in self._held(person))
                self.start[paid.name] = max(known, who.guaranteed_weekly_minutes)
                self._lp += paid >= pulp.lpSum(week[r] * stint.paid for r, stint in stints.items())
                costs.append(paid * (who.cost_per_hour / 60))
        if costs:
            self._lp += pulp.lpSum(costs) <= terms.budget
