"""When each visit of a route may start while all other routes stay as they are."""

from __future__ import annotations

from collections import Counter, defaultdict
from math import inf

from instances.model.baseline import Task
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Window
from instances.timing.cares import is_settled, start_group


class Leeway:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._starts: dict[Task, float] = {}
        for route in plan:
            self.note(route)
        self._patients: dict[int, list[Task]] = defaultdict(list)
        for day, care in self._starts:
            self._patients[problem.cares[care].patient].append((day, care))
        self._crews = Counter(start_group(problem, r.day, care) for r in plan for care in r.cares)
        self._linked = {
            (day, each)
            for day, care in self._starts
            if (before := problem.cares[care].after) is not None and (day, before) in self._starts
            for each in (care, before)
        }

    def note(self, route: Route) -> None:
        for care, start in zip(route.cares, route.starts, strict=True):
            self._starts[route.day, care] = start

    def spans(self, route: Route, care: int) -> list[Window]:
        """In order. One holds its present start, and in none is it later than it is now."""
        problem, day = self._problem, route.day
        start = self._starts[day, care]
        if (
            self._crews[start_group(problem, day, care)] > 1
            or (day, care) in self._linked
            or care in problem.partners
            or is_settled(problem, day, care, start)
        ):
            return [(start, start)]
        low, high = self._among_patients_cares(route, care)
        own, spans = problem.window_at(care, day, start), []
        for window in problem.windows(care, day):
            first, last = max(window[0], low), min(window[1], high)
            if window == own:
                spans.append((min(first, start), max(last, start)))
            elif first <= last:
                spans.append((first, last))
        return spans

    def latest_opening(self, care: int) -> float:
        """Of the windows that the care is in on its days."""
        starts = ((day, self._starts.get((day, care))) for day in self._problem.cares[care].days)
        used = (self._problem.window_at(care, day, at) for day, at in starts if at is not None)
        return max((opens for opens, _ in used), default=-inf)

    def _among_patients_cares(self, route: Route, care: int) -> Window:
        problem, low, high = self._problem, -inf, inf
        start, minutes = self._starts[route.day, care], problem.duration(care, route.day)
        for day, other in self._patients[problem.cares[care].patient]:
            if day == route.day and other in route.cares:
                continue
            begins, length = self._starts[day, other], problem.duration(other, day)
            if other == care:
                spread = problem.time_spread(care)
                low, high = max(low, begins - spread), min(high, begins + spread)
            begins += (day - route.day) * MINUTES_A_DAY
            if begins + length / 2 < start + minutes / 2:
                low = max(low, begins + length)
            else:
                high = min(high, begins - minutes)
        return low, high
