"""The starts that a plan's other cares leave to one more."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Window


class Taken:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem = problem
        self.starts: dict[int, dict[int, float]] = defaultdict(dict)
        """For each care, its start on each day that it is served."""
        for route in plan:
            for care, start in zip(route.cares, route.starts, strict=True):
                self.starts[care][route.day] = start
        self._at_home, self._followers = defaultdict(list), defaultdict(list)
        for index, record in enumerate(problem.cares):
            self._at_home[record.patient].append(index)
            self._followers[record.after].append(index)

    def starts_left(self, care: int, day: int) -> Iterator[tuple[str, list[Window]]]:
        """For each care that binds it: words that follow "not", and the starts that it leaves."""
        problem, need = self.problem, self.problem.cares[care]
        duration = problem.duration(care, day)
        if need.after is not None and day in self.starts[need.after]:
            ended = self.starts[need.after][day] + problem.duration(need.after, day)
            cause = f"at its gap after {problem.cares[need.after].id}. Widen the gap or a window"
            yield cause, [(ended + need.min_gap, ended + need.max_gap)]
        for other in self._followers[care]:
            if day in self.starts[other]:
                follower, gapless = problem.cares[other], self.starts[other][day] - duration
                cause = f"at its gap before {follower.id}. Widen the gap or a window"
                yield cause, [(gapless - follower.max_gap, gapless - follower.min_gap)]
        if usual := self.starts[care].values():
            cause = "near enough to its time on other days. Raise max_time_spread"
            spread = problem.time_spread(care)
            yield cause, [(max(usual) - spread, min(usual) + spread)]
        for other in self._at_home[need.patient]:
            cause = f"before or after the patient's {problem.cares[other].id}. Widen a window"
            for its_day, start in self.starts[other].items():
                if its_day != day or not problem.linked(care, other, day):
                    begins = start + (its_day - day) * MINUTES_A_DAY
                    ends = begins + problem.duration(other, its_day)
                    yield cause, [(-inf, begins - duration), (ends, inf)]
