"""The rules on which days go together, as `layout.DaySets` in which kernels look days up."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from instances.model.problem import Problem
from instances.rules.days import barred_runs, may_have, may_work_in_row
from instances.rules.owed import given_days

Words = tuple[int, ...]
NONE_BARRED = 0, 0, 0, 0


class BarredDays:
    """Each different rule is worked out once."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[object, Words] = {}

    def of_care(self, care: int) -> Words:
        record, given = self._problem.cares[care], tuple(given_days(self._problem, care))
        terms = record.day_patterns, record.min_days_apart, record.days_since, given
        return self._words(terms, partial(may_have, self._problem, care, given=given))

    def of_caregiver(self, caregiver: int) -> Words:
        problem = self._problem
        if not (runs := tuple(barred_runs(problem, caregiver))):
            return NONE_BARRED
        past = problem.past.plan if problem.past else ()
        given = frozenset(route.day for route in past if route.caregiver == caregiver)
        return self._words((runs, given), partial(may_work_in_row, problem, caregiver, given=given))

    def _words(self, terms: object, allows: Callable[[list[int]], bool]) -> Words:
        if terms not in self._known:
            days, words = self._problem.days, list(NONE_BARRED)
            for bits in range(1 << len(days)):
                if not allows([day for slot, day in enumerate(days) if bits >> slot & 1]):
                    words[bits >> 5] |= 1 << (bits & 31)
            self._known[terms] = tuple(words)
        return self._known[terms]
