"""Reason codes, and the small phrases that explanations share."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from instances.model.records import DAYS, MINUTES_A_DAY, Caregiver, Patient

if TYPE_CHECKING:  # the commands import this file before they know that they have work
    from instances.model.baseline import Moment
    from instances.model.problem import Problem


class Reason(StrEnum):
    NOBODY_QUALIFIED = "nobody_qualified"
    NOBODY_ON_DUTY = "nobody_on_duty"
    TOO_FEW_CAREGIVERS = "too_few_caregivers"
    WINDOW_UNREACHABLE = "window_unreachable"
    TOO_LONG = "too_long"
    TOO_HEAVY = "too_heavy"
    CONTINUITY_FORBIDS = "continuity_forbids"
    COVERS_BREAK = "covers_break"
    PIN_UNREACHABLE = "pin_unreachable"
    LINKED_IMPOSSIBLE = "linked_impossible"
    TOO_SOON = "too_soon"

    MISSED = "missed"
    OPTIONAL = "optional"

    CONFLICT = "conflict"
    TOO_FEW_FACES = "too_few_faces"

    CONTINUITY_FULL = "continuity_full"
    NEEDS_EXTRA_FACE = "needs_extra_face"
    VEHICLES_FULL = "vehicles_full"
    SHIFTS_FULL = "shifts_full"
    WORKING_LIMITS = "working_limits"
    TIMES_TAKEN = "times_taken"
    LINKED_UNSERVED = "linked_unserved"
    NOT_FOUND = "not_found"
    NOT_IN_PLAN = "not_in_plan"


EITHER_OR = (Reason.CONFLICT, Reason.TOO_FEW_FACES)
"""Every plan leaves some care out for such a reason, though it need not be this one."""

UNPROVEN = (
    Reason.CONTINUITY_FULL,
    Reason.NEEDS_EXTRA_FACE,
    Reason.VEHICLES_FULL,
    Reason.SHIFTS_FULL,
    Reason.WORKING_LIMITS,
    Reason.TIMES_TAKEN,
    Reason.LINKED_UNSERVED,
    Reason.NOT_FOUND,
    Reason.NOT_IN_PLAN,
)


EVEN_THEN = " Even then, "
"""In a detail, it comes before an obstacle that the first remedy would leave."""
NOT_ENOUGH = " That is not proven to be enough."


class Limit(NamedTuple):
    setting: str
    reason: Reason
    """Of a care that it keeps out."""
    remedy: str


LIMITS = {
    rule: Limit(setting, reason, remedy.format(setting))
    for rule, setting, reason, remedy in (
        ("daily_limit", "max_daily_minutes", Reason.SHIFTS_FULL, "Raise {}."),
        ("weekly_limit", "max_weekly_minutes", Reason.SHIFTS_FULL, "Raise {}."),
        (
            "max_days_in_row",
            "max_days_in_row",
            Reason.WORKING_LIMITS,
            "Raise {}, or add a caregiver.",
        ),
        ("max_days", "max_days", Reason.WORKING_LIMITS, "Raise {}, or add a caregiver."),
        ("rest", "min_rest_minutes", Reason.WORKING_LIMITS, "Add a caregiver, or lower {}."),
        ("span", "max_span_minutes", Reason.WORKING_LIMITS, "Add a caregiver, or raise {}."),
        ("time_spread", "max_time_spread", Reason.TIMES_TAKEN, "Raise {}."),
        ("days_apart", "min_days_apart", Reason.TIMES_TAKEN, "Lower {}."),
    )
}
"""By the checker's name for a rule: the column that sets it, and how to ease that."""


class Why(NamedTuple):
    reason: Reason
    detail: str


def time_of_day(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def clock_time(minutes: float) -> str:
    """As people say it on the phone: 01:30 of Monday night, and not 25:30."""
    return time_of_day(round(minutes) % MINUTES_A_DAY)


def moment_text(moment: Moment) -> str:
    """As a calendar has it, whichever day's clock the moment is on."""
    day = min(moment.day + int(moment.minute // MINUTES_A_DAY), len(DAYS) - 1)
    return f"{DAYS[day]} {time_of_day(moment.on(day).minute)}"


def hours_and_minutes(minutes: float) -> str:
    return "{} h {:02}".format(*divmod(round(minutes), 60))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def some_of(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:4]) + (f" and {len(listed) - 4} more" if len(listed) > 4 else "")


def label(person: Caregiver | Patient) -> str:
    return person.name or person.id


def staff_list(problem: Problem, caregivers: Iterable[int]) -> str:
    return some_of(problem.caregivers[person].id for person in caregivers)


def face_setting(problem: Problem, patient: int) -> str:
    """The column or setting that limits how many caregivers the patient sees."""
    has_own = problem.patients[patient].max_caregivers is not None
    return "max_caregivers" if has_own else "max_caregivers_per_patient"
