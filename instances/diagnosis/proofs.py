"""What is impossible: a care by itself, with the cares that it needs, or beside a rival."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, product
from math import inf

from instances.diagnosis.alone import why_impossible
from instances.diagnosis.screen import Screen
from instances.diagnosis.wording import (
    NOT_ENOUGH,
    Reason,
    Why,
    face_setting,
    moment_text,
    some_of,
    staff_list,
)
from instances.model.baseline import Task
from instances.model.plan import SLACK
from instances.model.problem import Problem
from instances.rules.fit import allowed_starts
from instances.rules.lags import care_lags, window_lag

_CAUSES = {
    "after": "their windows leave no room for the gap between them. Widen a window or the gap.",
    "with": "they start together, but their windows do not meet. Change a window.",
    "overlap": "their windows make them overlap. Widen a window, or link them by `with`.",
}


class Conflicts:
    def __init__(self, screen: Screen) -> None:
        self.screen, self.problem = screen, screen.problem

    @cached_property
    def rivals(self) -> list[list[int]]:
        """For each care, those of the same patient and those linked to it."""
        cares = self.problem.cares
        found = [set(self.problem.cares_of[care.patient]) for care in cares]
        for index, care in enumerate(cares):
            for other in (care.with_care, care.after, care.partner):
                if other is not None:
                    found[index].add(other)
                    found[other].add(index)
        return [sorted(others - {index}) for index, others in enumerate(found)]

    def between(self, care: int, other: int, day: int) -> str | None:
        """Why their times keep the two from both being served. Both are due on that day."""
        problem = self.problem
        for lag in care_lags(problem, [(day, other), (day, care)]):
            ends = filter(None, (lag.first, lag.second))
            ranges = product(*(allowed_starts(problem, event.of, day) for event in ends))
            if all(lag.missed_by(*pair) > SLACK for pair in ranges):
                return _CAUSES[lag.rule]
        return None

    def too_few_for(self, cares: Sequence[int], day: int) -> str | None:
        """Why cares that may share no caregiver cannot all have theirs."""
        problem, screen = self.problem, self.screen
        records = [problem.cares[care] for care in cares]
        needed = sum(record.caregivers for record in records)
        lacking = f"they need {needed} different caregivers"
        some = screen.people(screen.chances(cares[0], day, sampled=True).rows)
        if len(some) < needed:
            able = sorted({who for care in cares for who in screen.able(care, day).tolist()})
            if len(able) < needed:
                only = f"only {staff_list(problem, able)}" if able else "nobody"
                return f"{lacking}, and {only} can come. Put another who qualifies on duty."
        for patient in sorted({record.patient for record in records}):
            at_home = sum(record.caregivers for record in records if record.patient == patient)
            if at_home > (faces := problem.face_limit(patient)):
                setting = face_setting(problem, patient)
                return f"{lacking}, and the patient may see {faces}. Raise {setting}."
        return None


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
