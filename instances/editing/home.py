"""The visits to one household. It never changes, so all that follows from it is worked out once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from instances.checker import Violation
from instances.checker.cares import care_violations
from instances.checker.repeats import repeat_violations
from instances.checker.week import continuity_violations
from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Visit
from instances.model.problem import Problem
from instances.model.records import Window
from instances.rules.days import days_left_out
from instances.rules.events import Lag, common, start_of
from instances.rules.lags import care_lags, partner_starts, start_lags
from instances.rules.owed import open_windows


class Limit(NamedTuple):
    """The starts that one rule leaves to a care-day, because of another or by itself."""

    rule: str
    other: Task | None
    starts: Sequence[Window]


class CareRules:
    """The lags on each care-day, and what the past leaves it. They hold for any plan."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._lags: dict[Task, list[Lag]] = {}

    @cached_property
    def after_the_past(self) -> dict[Task, Window]:
        return open_windows(self.problem)

    def lags(self, task: Task) -> list[Lag]:
        if task not in self._lags:
            cares = self.problem.cares
            due = [(day, c) for c in self.problem.households[task[1]] for day in cares[c].days]
            self._lags |= {one: list(start_lags(self.problem, one)) for one in (*due, task)}
            for lag in care_lags(self.problem, due):
                for event in filter(None, (lag.first, lag.second)):
                    self._lags[event.task].append(lag)
        return self._lags[task]


@lru_cache(maxsize=2)
def care_rules(problem: Problem) -> CareRules:
    return CareRules(problem)


class Home:
    def __init__(self, rules: CareRules, cares: Sequence[int], visits: Iterable[Visit]) -> None:
        self.rules, self.problem, self.cares = rules, rules.problem, cares
        self.visits = sorted(visits, key=lambda visit: (visit.day, visit.caregiver, visit.start))
        self._leeways: dict[Task, Window] = {}

    def under(self, rules: CareRules) -> Home:
        return Home(rules, self.cares, self.visits)

    def edited(self, removed: Iterable[Visit], added: Iterable[Visit]) -> Home:
        visits = list(self.visits)
        for visit in removed:
            visits.remove(visit)
        return Home(self.rules, self.cares, [*visits, *added])

    @cached_property
    def starts(self) -> dict[int, dict[int, float]]:
        """For each care, its start on each day that it is served."""
        found: dict[int, dict[int, float]] = {care: {} for care in self.cares}
        for visit in self.visits:
            found[visit.care][visit.day] = visit.start
        return found

    @cached_property
    def faces(self) -> dict[int, set[int]]:
        """For each patient who has a visit."""
        found = defaultdict(set)
        for visit in self.visits:
            found[self.problem.cares[visit.care].patient].add(visit.caregiver)
        return dict(found)

    @cached_property
    def late(self) -> dict[Task, float]:
        return {
            (visit.day, visit.care): minutes
            for visit in self.visits
            if (minutes := self.problem.lateness(visit.care, visit.day, visit.start))
        }

    @cached_property
    def unserved(self) -> list[Task]:
        return [(d, c) for c in self.cares for d in days_left_out(self.problem, c, self.starts[c])]

    @cached_property
    def breaches(self) -> list[Violation]:
        """As if the week had no past."""
        checks = care_violations, repeat_violations, continuity_violations
        return [violation for check in checks for violation in check(self.problem, self.visits)]

    def limits(self, task: Task) -> Iterator[Limit]:
        """Whoever goes, and while the other care-days stay as they are."""
        problem, event, (day, care) = self.problem, start_of(task), task
        fixed = problem.past.starts if problem.past else {}
        if task in self.rules.after_the_past:
            yield Limit("moment", None, [self.rules.after_the_past[task]])
        for lag in self.rules.lags(task):
            if (other := lag.other(event)) is None:
                yield Limit(lag.rule, None, lag.gaps)
            elif other.day in self.starts[other.of] and other.task not in fixed:
                starts = lag.leaves(event, self.starts[other.of][other.day])
                yield Limit(lag.rule, other.task, starts)
        if (partner := problem.partners.get(care)) is not None and day in self.starts[partner]:
            starts = [partner_starts(problem, task, self.starts[partner][day], 2 * TOLERANCE)]
            yield Limit("partner", (day, partner), starts)

    def starts_left(self, task: Task) -> list[Window]:
        """What all of its `limits` leave, in order, on the step or not."""
        return common(limit.starts for limit in self.limits(task))

    def leeway(self, task: Task) -> Window:
        """How far a visit could shift if no other did, in its window. A shared one stays."""
        if task not in self._leeways:
            problem, (day, care) = self.problem, task
            start, need = self.starts[care][day], problem.cares[care]
            is_free = need.caregivers == 1 and care not in problem.partners and day in need.days
            opens, closes = problem.window_at(care, day, start)
            self._leeways[task] = start, start
            for first, last in self.starts_left(task) if is_free else ():
                if first - TOLERANCE <= start <= last + TOLERANCE:
                    self._leeways[task] = max(first, opens), min(last, closes)
        return self._leeways[task]
