"""The week as it would be with a reason's remedy, in which to look for a further obstacle."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from instances.diagnosis.wording import LIMITS, Reason, Why
from instances.model.problem import Problem
from instances.model.records import DAYS, Hours

Remedy = Callable[[Problem], Problem]


def _with_all(table: str, problem: Problem, **values: Any) -> Problem:
    rows: Any = {table: tuple(replace(row, **values) for row in getattr(problem, table))}
    return replace(problem, **rows)


def _every_day(problem: Problem) -> Problem:
    """Each caregiver also works their days off, at the hours of their first shift."""
    staff = []
    for who, person in enumerate(problem.caregivers):
        usual = Hours(person.days, person.shift_start, person.shift_end, person.depot, person.depot)
        rows = person.hours or (usual,)
        off = tuple(day for day in range(len(DAYS)) if not problem.shifts_on(day, who))
        staff.append(replace(person, hours=(*rows, replace(rows[0], days=off))))
    return replace(problem, caregivers=tuple(staff))


def _more_staff(problem: Problem) -> Problem:
    return _every_day(replace(problem, caregivers=problem.caregivers * 2))


def _no_skills(problem: Problem) -> Problem:
    problem = _with_all("cares", problem, skills=frozenset(), skill_level=1)
    return _with_all("patients", problem, requires=frozenset())


def _no_teams(problem: Problem) -> Problem:
    return _with_all("patients", _with_all("caregivers", problem, team=""), team="")


def _no_week_before(problem: Problem) -> Problem:
    return _with_all("patients", _with_all("cares", problem, days_since=None), away=())


_NO_LIMITS: dict[str, Any] = {
    LIMITS[rule].setting: inf for rule in ("daily_limit", "weekly_limit", "span")
}
_BY_WORDS: dict[str, Remedy] = {
    "no caregiver has": _no_skills,
    "different teams": _no_teams,
}
_BY_REASON: dict[Reason, Remedy] = {
    Reason.NOBODY_QUALIFIED: partial(
        _with_all, "patients", excluded_caregivers=frozenset(), team=""
    ),
    Reason.NOBODY_ON_DUTY: _every_day,
    Reason.TOO_FEW_CAREGIVERS: _more_staff,
    Reason.WINDOW_UNREACHABLE: partial(_with_all, "cares", earliest=0.0, latest=inf, windows=()),
    Reason.TOO_LONG: partial(_with_all, "caregivers", **_NO_LIMITS),
    Reason.TOO_HEAVY: partial(_with_all, "vehicles", capacity=inf),
    Reason.CONTINUITY_FORBIDS: partial(_with_all, "patients", max_caregivers=1_000_000),
    Reason.COVERS_BREAK: partial(_with_all, "caregivers", break_minutes=0.0),
    Reason.PIN_UNREACHABLE: partial(replace, pins=()),
    Reason.TOO_SOON: _no_week_before,
}


def remedy_for(why: Why) -> Remedy:
    """For a care that is impossible by itself. Equal causes get the very same function."""
    named = (remedy for words, remedy in _BY_WORDS.items() if words in why.detail)
    return next(named, _BY_REASON[why.reason])
