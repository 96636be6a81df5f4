"""Why cares are unserved, telling what is impossible from what a search did not find."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from math import inf
from typing import NamedTuple

from instances.diagnosis.faces import Faces
from instances.diagnosis.proofs import Proofs
from instances.diagnosis.room import Room
from instances.diagnosis.wording import (
    EITHER_OR,
    LIMITS,
    NOT_ENOUGH,
    UNPROVEN,
    Reason,
    Why,
    face_setting,
)
from instances.editing import EditablePlan
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.days import fixed_days, may_have, most_times
from instances.rules.score import unserved_tasks


class Unserved(NamedTuple):
    day: int
    care: int
    reason: str
    detail: str

    @property
    def impossible(self) -> bool:
        """Whether it is proven that no plan serves this care-day. Never so for an optional one."""
        return self.reason not in (*UNPROVEN, *EITHER_OR, Reason.OPTIONAL)


def impossible_cares(problem: Problem) -> list[Unserved]:
    """The care-days that no plan can serve: optional ones too, and each that may be chosen."""
    proofs = Proofs(problem)
    return sorted(
        _unserved(day, index, why)
        for index, care in enumerate(problem.cares)
        for day in care.days
        if (why := proofs.why_impossible(index, day))
    )


def certainly_unserved(proofs: Proofs) -> list[Unserved]:
    """Like `impossible_cares`, but of days to choose from only as many as every plan is short."""
    cares = range(len(proofs.problem.cares))
    return sorted(_unserved(day, c, why) for c in cares for day, why in _certain(proofs, c).items())


def _certain(proofs: Proofs, care: int) -> dict[int, Why]:
    problem, record = proofs.problem, proofs.problem.cares[care]
    barred = {day: why for day in record.days if (why := proofs.why_impossible(care, day))}
    if not (barred and problem.has_chosen_days(care)):
        return barred
    fixed, due = fixed_days(problem, care), problem.times_due(care)
    most = most_times(problem, care, set(record.days) - barred.keys())
    short = max(due - most, len(barred.keys() & fixed))
    days = sorted(barred, key=lambda day: (day not in fixed, barred[day].reason == Reason.MISSED))
    return {day: barred[day] for day in days[:short]}


def conflicting_cares(problem: Problem, proofs: Proofs | None = None) -> list[Unserved]:
    """One care of each pair of which every plan must leave out one, though not which."""
    proofs = proofs or Proofs(problem)
    required = [
        {day for day in fixed_days(problem, care) if not problem.is_optional(care, day)}
        for care in range(len(problem.cares))
    ]
    return sorted(
        _unserved(day, care, why)
        for care, days in enumerate(required)
        for other in proofs.conflicts.rivals[care]
        for day in (days & required[other] if other < care else ())
        if (why := _conflict(proofs, care, other, day))
        and not (proofs.why_impossible(care, day) or proofs.why_impossible(other, day))
    )


def explain_unserved(
    problem: Problem, plan: Plan, kind: type[Explainer] | None = None
) -> list[Unserved]:
    """A reason for each care-day that the plan leaves out, by day and then by care."""
    left_out = defaultdict(list)
    for day, care in unserved_tasks(problem, plan):
        left_out[care].append(day)
    if not left_out:
        return []
    explainer = (kind or Explainer)(Proofs(problem), EditablePlan(problem, plan))
    return sorted(row for care, days in left_out.items() for row in explainer.rows(care, days))


class Explainer:
    """Why one plan leaves cares out."""

    def __init__(self, proofs: Proofs, plan: EditablePlan) -> None:
        self.problem, self.proofs, self.plan = proofs.problem, proofs, plan
        self.room = Room(proofs.screen, plan)

    def served(self, care: int) -> Collection[int]:
        return self.plan.home(care).starts[care]

    @cached_property
    def faces(self) -> Faces:
        return Faces(self.proofs)

    def rows(self, care: int, days: list[int]) -> Iterator[Unserved]:
        """Where days are chosen, a row stands for one time that the care is short."""
        problem, certain = self.problem, _certain(self.proofs, care)
        spare = [(day, why) for day, why in certain.items() if day not in days]
        for day in days:
            why = certain.get(day)
            if why is None and spare:
                other, why = spare.pop()
                why = Why(
                    why.reason, f"too few of its days are possible. {DAYS[other]}: {why.detail}"
                )
            if problem.is_optional(care, day):
                price = f"its unserved_cost of {problem.cares[care].unserved_cost:g}"
                detail = f"no plan can serve it: {why.detail}" if why else f"left out at {price}."
                why = Why(Reason.OPTIONAL, detail)
            yield _unserved(day, care, why or self._in_this_plan(care, day))

    def _in_this_plan(self, care: int, day: int) -> Why:
        problem, record, given = self.problem, self.problem.cares[care], self.served(care)
        if day in fixed_days(problem, care):
            return self.on_day(care, day)
        for other in (day, *record.days):
            fits = other not in given and may_have(problem, care, [other], given)
            if fits and not self.proofs.why_impossible(care, other):
                return self.on_day(care, other)
        remedy = LIMITS["days_apart"].remedy
        detail = f"in this plan its other days are too near to those it has. {remedy}"
        if record.day_patterns:
            detail = "in this plan no pattern with the days that it has can be completed. Add one."
        return Why(Reason.TIMES_TAKEN, detail)

    def on_day(self, care: int, day: int) -> Why:
        """For a care-day that is not impossible by itself."""
        problem, patient = self.problem, self.problem.cares[care].patient
        for other in self.proofs.conflicts.rivals[care]:
            if day in self.served(other) and (why := _conflict(self.proofs, care, other, day)):
                return why
        why = self.room.why_left_out(care, day)
        is_required = day in fixed_days(problem, care)
        if is_required and why.reason == Reason.CONTINUITY_FULL:
            least = self.faces.needed_beyond_limit(patient)
            if least is not None and least < inf:
                detail = (
                    f"No plan serves all of this patient's cares: they take at least {least} "
                    f"different caregivers, and {problem.face_limit(patient)} are allowed. "
                    f"Raise {face_setting(problem, patient)} to {least} or more."
                )
                return Why(Reason.TOO_FEW_FACES, detail + NOT_ENOUGH)
        others = [c for c in self.proofs.needed_with(care, day)[1:] if day not in self.served(c)]
        if others and why.reason == Reason.NOT_FOUND:
            return self._held_back(others, day)
        return why

    def _held_back(self, others: list[int], day: int) -> Why:
        cares = self.problem.cares
        for other in others:
            reason, detail = self.room.why_left_out(other, day)
            if reason != Reason.NOT_FOUND:
                return Why(
                    reason, f"it is served only if {cares[other].id} is, and for that care {detail}"
                )
        detail = (
            f"it is served only if {cares[others[0]].id} is. This plan has room for each, but the "
            "search found none for all at once. Widen their windows, or add a caregiver."
        )
        return Why(Reason.LINKED_UNSERVED, detail)


def _conflict(proofs: Proofs, care: int, other: int, day: int) -> Why | None:
    cause, name = proofs.conflicts.between(care, other, day), proofs.problem.cares[other].id
    detail = f"Only one of this care and {name} can be served: {cause}"
    return Why(Reason.CONFLICT, detail + NOT_ENOUGH) if cause else None


def _unserved(day: int, care: int, why: Why) -> Unserved:
    verdict = "Not proven impossible: " if why.reason in UNPROVEN else "Impossible: "
    if why.reason in (*EITHER_OR, Reason.OPTIONAL):
        verdict = "Optional: " * (why.reason == Reason.OPTIONAL)
    if why.reason == Reason.MISSED:
        verdict = "Missed: "
    return Unserved(day, care, why.reason.value, verdict + why.detail)
