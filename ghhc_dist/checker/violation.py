"""One breach of one rule."""

from __future__ import annotations

from dataclasses import dataclass

from instances.model.problem import Problem
from instances.model.records import DAYS


@dataclass(frozen=True)
class Violation:
    """A broken rule. Fields that do not apply to the rule are None."""

    rule: str
    day: str | None
    caregiver_id: str | None
    care_id: str | None
    message: str
    solution_id: int | None = None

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
) -> Violation:
    return Violation(
        rule,
        None if day is None else DAYS[day],
        None if caregiver is None else problem.caregivers[caregiver].id,
        None if care is None else problem.cares[care].id,
        message,
    )


def clock(minutes: float) -> str:
    """HH:MM, with seconds where there are any."""
    whole, seconds = divmod(round(abs(minutes) * 60), 60)
    text = f"{'-' if minutes < 0 else ''}{whole // 60:02}:{whole % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text
