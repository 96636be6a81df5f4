"""What is impossible: by itself, or through the cares that would have to be served with it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from math import inf

from instances.diagnosis.alone import why_impossible
from instances.diagnosis.conflicts import Conflicts
from instances.diagnosis.screen import Screen
from instances.diagnosis.wording import NOT_ENOUGH, Reason, Why, moment_text, some_of
from instances.model.baseline import Task
from instances.model.problem import Problem
from instances.rules.lags import window_lag


class Proofs:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.screen = problem, Screen(problem)
        self.conflicts = Conflicts(self.screen)
        self._alone: dict[Task, Why | None] = {}
        past = problem.past.plan if problem.past else ()
        self._given = {(route.day, care) for route in past for care in route.cares}
        self._needs: dict[int, list[int]] = defaultdict(list)
        for index, care in enumerate(problem.cares):
            for other in (care.with_care, care.partner):
                if other is not None:
                    self._needs[index].append(other)
                    self._needs[other].append(index)
            if care.only_after and care.after is not None:
                self._needs[index].append(care.after)

    def needed_with(self, care: int, day: int) -> list[int]:
        """The care, and then all that a plan must also serve if it serves this one."""
        found = [care]
        for member in found:
            for other in self._needs.get(member, ()):
                is_open = day in self.problem.cares[other].days and (day, other) not in self._given
                if is_open and other not in found:
                    found.append(other)
        return found

    def why_impossible(self, care: int, day: int) -> Why | None:
        if (day, care) in self._given:
            return None
        if (why := self._by_itself(care, day)) or care not in self._needs:
            return why
        detail = next(self._through_others(self.needed_with(care, day), day), None)
        return (
            Why(Reason.LINKED_IMPOSSIBLE, detail.removesuffix(NOT_ENOUGH) + NOT_ENOUGH)
            if detail
            else None
        )

    def _by_itself(self, care: int, day: int) -> Why | None:
        if (day, care) not in self._alone:
            baseline = self.problem.baseline
            if self.problem.past and baseline and (day, care) in baseline.settled:
                self._alone[day, care] = why_closed(self.problem, care, day)
            else:
                self._alone[day, care] = why_impossible(self.screen, care, day)
        return self._alone[day, care]

    def _through_others(self, group: list[int], day: int) -> Iterator[str]:
        problem = self.problem
        names = {care: problem.cares[care].id for care in group}
        for other in group[1:]:
            if why := self._by_itself(other, day):
                yield f"it is served only if {names[other]} is, and for that care {why.detail}"
        lead = f"it is served only with {some_of(names[other] for other in group[1:])}, and"
        apart = defaultdict(list)
        for care in group:
            apart[problem.start_groups[day][care]].append(care)
        groups = [cares for cares in apart.values() if len(cares) > 1]
        for care, other in combinations(group, 2):
            if cause := self.conflicts.between(care, other, day):
                pair = "" if len(group) == 2 else f" for {names[care]} and {names[other]}"
                yield f"{lead}{pair} {cause}"
            if problem.partners.get(care) == other:
                groups.append([care, other])
        for cares in groups:
            if cause := self.conflicts.too_few_for(cares, day):
                yield f"{lead} {cause}"


def why_closed(problem: Problem, care: int, day: int) -> Why:
    """For a care-day that the past of a replanned week has closed."""
    past = problem.past
    assert past
    called, closes = past.moment.later(-past.notice), window_lag(problem, (day, care)).most
    if day < past.moment.day:
        closes = -inf
    if closes >= past.moment.now(day) and problem.has_chosen_days(care):
        return Why(Reason.MISSED, "the days that it was given leave it no other.")
    if closes >= past.moment.now(day):
        detail = "the visits made so far leave it no start. See its links and max_time_spread."
        return Why(Reason.TIMES_TAKEN if past.moment.now(day) < 0 else Reason.MISSED, detail)
    if closes >= called.now(day):
        detail = (
            f"its time is over before anyone may set off, at {moment_text(past.moment)}. "
            f"If someone needs less than {past.notice:g} minutes, lower --notice."
        )
        return Why(Reason.MISSED, detail)
    detail = f"its time was over when the week was replanned, from {moment_text(called)}."
    return Why(Reason.MISSED, detail)
