"""Broken rules in a coordinator's words: the reason that each gives, and what to ease."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from instances.checker import Violation
from instances.diagnosis.wording import LIMITS, Reason, face_setting
from instances.model.problem import Problem


class Obstacle(NamedTuple):
    reason: Reason
    words: str
    """They follow "it would break"."""


TEAM = Obstacle(Reason.CONTINUITY_FULL, "the patient's team")
_OTHERS = {
    "capacity": Obstacle(Reason.VEHICLES_FULL, "their vehicle's capacity"),
    "team": TEAM,
    "after": Obstacle(Reason.TIMES_TAKEN, "its gap to {other}"),
    "overlap": Obstacle(Reason.TIMES_TAKEN, "the window of the patient's {other}, or its own"),
    "with": Obstacle(Reason.TIMES_TAKEN, "its link to {other}"),
    "partner": Obstacle(Reason.TIMES_TAKEN, "its link to {other}"),
    "pin": Obstacle(Reason.TIMES_TAKEN, "its pin"),
    "break": Obstacle(Reason.SHIFTS_FULL, "the window of their break"),
}
_ORDER = [rule for rule, limit in LIMITS.items() if limit.reason != Reason.TIMES_TAKEN]
_ORDER += ["capacity", "continuity", "team"]
"""Of several rules, the first gives the reason."""


def obstacles(problem: Problem, care: int, violations: Iterable[Violation]) -> list[Obstacle]:
    """One for each rule that a visit of the care would break."""

    def rank(violation: Violation) -> int:
        return _ORDER.index(violation.rule) if violation.rule in _ORDER else len(_ORDER)

    found = (_obstacle(problem, care, violation) for violation in sorted(violations, key=rank))
    return list(dict.fromkeys(found))


def _obstacle(problem: Problem, care: int, violation: Violation) -> Obstacle:
    need, rule = problem.cares[care], violation.rule
    if rule == "continuity":
        words = f"the patient's {face_setting(problem, need.patient)}"
        return Obstacle(Reason.CONTINUITY_FULL, words)
    if rule in LIMITS:
        setting, reason, _ = LIMITS[rule]
        return Obstacle(reason, f"{'its' if reason == Reason.TIMES_TAKEN else 'their'} {setting}")
    reason, words = _OTHERS.get(rule, Obstacle(Reason.SHIFTS_FULL, f"the rule `{rule}`"))
    others = (visit.care_id for visit in violation.visits if visit.care_id != need.id)
    return Obstacle(reason, words.format(other=next(others, "other day")))
