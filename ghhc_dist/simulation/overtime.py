"""How far played routes run past the ends of shifts and the limits on work."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean

import numpy as np

from ghhc_dist.runs.schemas import Row
from ghhc_dist.simulation.week import PlayedRoute, Times
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.rules.itinerary import itinerary

Days = dict[int, dict[int, Times | float]]
"""Minutes, by caregiver and day."""


class Overtime:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.shares = problem, list[float]()
        self.worked, self.past_end, self.past_allowed = _days(), _days(), _days()
        self.last = {route.duty[:2]: route for route in sorted(plan, key=lambda r: r.starts[0])}
        for route in plan:
            self.worked[route.caregiver][route.day] += itinerary(problem, route).workload

    def add(self, played: PlayedRoute) -> None:
        """A caregiver's routes must come in the order in which they are driven."""
        route, shift = played.route, self.problem.shift_of(played.route)
        who, day = route.caregiver, route.day
        self.worked[who][day] += played.workload - itinerary(self.problem, route).workload
        self.past_end[who][day] += (over := _excess(played.back - shift.end))
        self.past_allowed[who][day] += _excess(played.back - shift.last_return)
        if route == self.last[day, who]:
            over = over + self._past_daily_limit(who, day)
        self.shares.append(float(np.mean(over > 0)))

    def figures(self) -> Row:
        return {
            "overtime_minutes": self._a_week(self.past_end),
            "excess_overtime_minutes": self._a_week(self.past_allowed),
            "overtime_share": fmean(self.shares) if self.shares else 0.0,
        }

    def _past_daily_limit(self, who: int, day: int) -> Times:
        return _excess(
            -self.problem.caregivers[who].minutes_left(np.asarray(self.worked[who][day]))
        )

    def _a_week(self, late: Days) -> float:
        """A minute that passes several limits counts once."""
        total = 0.0
        for who, days in late.items():
            by_day = sum(np.maximum(days[day], self._past_daily_limit(who, day)) for day in days)
            person, worked = (
                self.problem.caregivers[who],
                np.asarray(sum(self.worked[who].values())),
            )
            total += np.maximum(
                by_day, _excess(-person.minutes_left(worked, in_the_week=True))
            ).mean()
        return float(total)


def _days() -> Days:
    return defaultdict(lambda: defaultdict(float))


def _excess(minutes: Times | float) -> Times:
    return np.where(minutes > TOLERANCE, minutes, 0.0)
