"""Cares of which no plan can serve all on one day."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product

from instances.diagnosis.screen import Screen
from instances.diagnosis.wording import face_setting, staff_list
from instances.model.plan import SLACK
from instances.rules.fit import allowed_starts
from instances.rules.lags import care_lags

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
