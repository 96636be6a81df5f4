"""Reason codes, and the small phrases that explanations share."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from instances.model.problem import Problem


class Reason(StrEnum):
    NOBODY_QUALIFIED = "nobody_qualified"
    NOBODY_ON_DUTY = "nobody_on_duty"
    TOO_FEW_CAREGIVERS = "too_few_caregivers"
    WINDOW_UNREACHABLE = "window_unreachable"
    TOO_LONG = "too_long"
    TOO_HEAVY = "too_heavy"
    CONTINUITY_FORBIDS = "continuity_forbids"

    MISSED = "missed"

    CONFLICT = "conflict"

    CONTINUITY_FULL = "continuity_full"
    NEEDS_EXTRA_FACE = "needs_extra_face"
    VEHICLES_FULL = "vehicles_full"
    SHIFTS_FULL = "shifts_full"
    NOT_FOUND = "not_found"


UNPROVEN = (
    Reason.CONTINUITY_FULL,
    Reason.NEEDS_EXTRA_FACE,
    Reason.VEHICLES_FULL,
    Reason.SHIFTS_FULL,
    Reason.NOT_FOUND,
)


class Why(NamedTuple):
    reason: Reason
    detail: str


def time_of_day(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def staff_list(problem: Problem, caregivers: Iterable[int]) -> str:
    people = list(caregivers)
    more = f" and {len(people) - 4} more" if len(people) > 4 else ""
    return ", ".join(problem.caregivers[person].id for person in people[:4]) + more
