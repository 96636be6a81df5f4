"""What ties a week to its neighbours: rest, overlap, days apart, days in a row, and faces.

Two weeks may number their records differently, so all of it goes by ids.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import takewhile
from math import inf

from instances.calendar.absences import (
    with_cares_on,
    with_pins_released,
    with_shifts_cut,
    with_spell,
)
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, MINUTES_A_WEEK
from instances.rules.itinerary import itinerary

_WEEK = range(len(DAYS))


class _Diary:
    """A plan's days and hours. Times are minutes after its Monday's midnight."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.out: dict[str, list[float]] = defaultdict(list)
        """Each caregiver's departures and returns."""
        self.visited: dict[str, list[float]] = defaultdict(list)
        """The starts and ends of each patient's cares."""
        self.worked: dict[str, set[int]] = defaultdict(set)
        self.given: dict[str, set[int]] = defaultdict(set)
        self.met = _acquaintances(problem)
        for route in plan:
            who, trip = problem.caregivers[route.caregiver].id, itinerary(problem, route)
            midnight = route.day * MINUTES_A_DAY
            self.out[who] += midnight + trip.depart, midnight + trip.back
            self.worked[who].add(route.day)
            for care, start, end in zip(route.cares, route.starts, trip.ends, strict=True):
                patient = problem.patients[problem.cares[care].patient].id
                self.visited[patient] += midnight + start, midnight + end
                self.given[problem.cares[care].id].add(route.day)
                self.met.add((patient, who))


def following(problem: Problem, earlier: Problem, plan: Plan) -> Problem:
    """The problem as the week after `plan`, which is in the terms of `earlier`."""
    diary, people = _Diary(earlier, plan), []
    before = {person.id: person.days_in_row for person in earlier.caregivers}
    for person in problem.caregivers:
        back = max(diary.out[person.id], default=-inf) - MINUTES_A_WEEK
        in_row = len(list(takewhile(diary.worked[person.id].__contains__, reversed(_WEEK))))
        in_row += before[person.id] if in_row == len(DAYS) else 0
        is_recent = back + max(person.min_rest_minutes, MINUTES_A_DAY) > 0
        back_at = round(back, 6) if is_recent else None
        in_row = in_row if person.max_days_in_row else 0
        people.append(replace(person, back_at=back_at, days_in_row=in_row))
    cares = []
    for care in problem.cares:
        since = len(DAYS) - max(diary.given[care.id], default=-len(DAYS))
        cares.append(replace(care, days_since=since if since < care.min_days_apart else None))
    week = replace(problem, caregivers=tuple(people), cares=tuple(cares))
    for index, patient in enumerate(problem.patients):
        if (end := max(diary.visited[patient.id], default=0.0) - MINUTES_A_WEEK) > 0:
            week = with_spell(week, index, (0.0, round(end, 6)))
    return _settled(problem, week, diary.met)


def in_place_of(problem: Problem, earlier: Problem) -> Problem:
    """The problem as another version of the week of `earlier`, with what that had carried in."""
    staff = {person.id: person for person in earlier.caregivers}
    since = {care.id: care.days_since for care in earlier.cares}
    people = (
        replace(person, back_at=was.back_at, days_in_row=was.days_in_row)
        for person in problem.caregivers
        for was in [staff.get(person.id, person)]
    )
    cares = (replace(c, days_since=since.get(c.id, c.days_since)) for c in problem.cares)
    week = replace(problem, caregivers=tuple(people), cares=tuple(cares))
    busy = {home.id: home.away[0] for home in earlier.patients if home.away and not home.away[0][0]}
    for index, patient in enumerate(problem.patients):
        if patient.id in busy:
            week = with_spell(week, index, busy[patient.id])
    return _settled(problem, week, _acquaintances(earlier))


def leading_to(problem: Problem, usual: Plan, later: Problem, plan: Plan) -> Problem:
    """The problem as the week before `plan`, which is in the terms of `later` and cannot change.

    Whoever would work too many days in a row loses the day on which `usual` gives them least.
    """
    diary, week = _Diary(later, plan), problem
    load = Counter((route.caregiver, route.day) for route in usual for _ in route.cares)
    for index, person in enumerate(problem.caregivers):
        if times := diary.out[person.id]:
            free_by = MINUTES_A_WEEK + min(times) - person.min_rest_minutes
            week = with_shifts_cut(week, index, free_by, inf)
        in_row = len(list(takewhile(diary.worked[person.id].__contains__, _WEEK)))
        last = _WEEK[::-1][: max(0, (person.max_days_in_row or len(DAYS)) - in_row) + 1]
        if in_row and person.max_days_in_row and all(week.shifts_on(d, index) for d in last):
            _, day = min((load[index, day], day) for day in last)
            week = with_shifts_cut(week, index, day * MINUTES_A_DAY, (day + 1) * MINUTES_A_DAY)
    for index, patient in enumerate(problem.patients):
        own = (care for care in problem.cares if care.patient == index)
        first = MINUTES_A_WEEK + min(diary.visited[patient.id], default=inf)
        if first < inf and any(
            care.days and care.days[-1] * MINUTES_A_DAY + care.duration + care.latest > first
            for care in own
        ):
            week = with_spell(week, index, (first, 2 * MINUTES_A_WEEK))
    left = {
        index: _WEEK[: len(DAYS) + min(diary.given[care.id]) - care.min_days_apart + 1]
        for index, care in enumerate(problem.cares)
        if diary.given[care.id] and problem.has_chosen_days(index)
    }
    return with_cares_on(week, left)


def without_carry(problem: Problem) -> Problem:
    """The week as if none came before it."""
    return replace(
        problem,
        patients=tuple(replace(home, away=()) for home in problem.patients),
        cares=tuple(replace(care, days_since=None) for care in problem.cares),
        caregivers=tuple(replace(who, back_at=None, days_in_row=0) for who in problem.caregivers),
    )


def _acquaintances(problem: Problem) -> set[tuple[str, str]]:
    return {(problem.patients[p].id, problem.caregivers[c].id) for p, c in problem.history}


def _settled(problem: Problem, week: Problem, met: set[tuple[str, str]]) -> Problem:
    """`week` with the faces that are known, and without the pins that its carry rules out."""
    homes = {home.id: index for index, home in enumerate(problem.patients)}
    staff = {person.id: index for index, person in enumerate(problem.caregivers)}
    known = {(homes[home], staff[who]) for home, who in met if home in homes and who in staff}
    return with_pins_released(problem, replace(week, history=problem.history | known))
