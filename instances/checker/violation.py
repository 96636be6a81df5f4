"""One breach of one rule."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from instances.model.plan import Visit
from instances.model.problem import Problem
from instances.model.records import DAYS


@dataclass(frozen=True)
class VisitId:
    """A visit, by the names that users know."""

    day: str
    caregiver_id: str
    care_id: str


@dataclass(frozen=True)
class Violation:
    """A broken rule. Fields that do not apply to the rule are None.

    Attributes:
        visits: The visits that break it, each with `day`, `caregiver_id` and `care_id`.
        amount: By how much, in the rule's own unit: minutes, days, people or load.
    """

    rule: str
    day: str | None
    caregiver_id: str | None
    care_id: str | None
    message: str
    solution_id: int | None = None
    visits: tuple[VisitId, ...] = field(default=(), compare=False)
    amount: float | None = field(default=None, compare=False)

    def __str__(self) -> str:
        plan = None if self.solution_id is None else f"plan {self.solution_id}"
        where = ", ".join(filter(None, [plan, self.day, self.caregiver_id, self.care_id]))
        return f"{where}: {self.message}" if where else self.message


def breach(
    problem: Problem,
    rule: str,
    message: str,
    day: int | None = None,
    caregiver: int | None = None,
    care: int | None = None,
    visits: Iterable[Visit] = (),
    amount: float | None = None,
) -> Violation:
    return Violation(
        rule,
        None if day is None else DAYS[day],
        None if caregiver is None else problem.caregivers[caregiver].id,
        None if care is None else problem.cares[care].id,
        message,
        visits=tuple(dict.fromkeys(visit_id(problem, visit) for visit in visits)),
        amount=amount,
    )


def visit_id(problem: Problem, visit: Visit) -> VisitId:
    who, care = problem.caregivers[visit.caregiver], problem.cares[visit.care]
    return VisitId(DAYS[visit.day], who.id, care.id)


def clock(minutes: float) -> str:
    """HH:MM, with seconds where there are any."""
    whole, seconds = divmod(round(abs(minutes) * 60), 60)
    text = f"{'-' if minutes < 0 else ''}{whole // 60:02}:{whole % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text
