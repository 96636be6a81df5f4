"""Who could give a care, and when, if it were their only one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from instances.diagnosis.drives import Drives, Places
from instances.diagnosis.rota import Chances, Rota
from instances.model.plan import SLACK
from instances.model.problem import Problem
from instances.rules.fit import allowed_starts, starts_between

_SAMPLE = 64
"""So many shifts are tried first. Nearly always they show that a care is possible."""
_REMEMBERED = 64


class Screen:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.drives, self.rota = problem, Drives(problem), Rota(problem)
        teams = [person.team if problem.has_teams else "" for person in problem.caregivers]
        self.teams = np.unique(teams, return_inverse=True)[1]
        self._speeds, self._speed_of = np.unique(self.rota.speeds, return_inverse=True)
        self._qualified: dict[object, Places] = {}
        self._recent: dict[object, Chances] = {}
        self._remedied: dict[object, Screen] = {}

    @cached_property
    def unpinned(self) -> Screen:
        return Screen(replace(self.problem, pins=()))

    def after(self, remedy: Callable[[Problem], Problem]) -> Screen:
        if remedy not in self._remedied:
            self._remedied[remedy] = Screen(remedy(self.problem))
            self._remedied[remedy].drives = self.drives
        return self._remedied[remedy]

    def qualified(self, care: int) -> Places:
        """The rows of the rota whose caregivers may give it."""
        problem, need = self.problem, self.problem.cares[care]
        patient = problem.patients[need.patient]
        excluded = patient.excluded_caregivers
        key = need.skills | patient.requires, need.skill_level, patient.team, excluded
        if key not in self._qualified:
            may = [problem.may_serve(who, care) for who in range(len(problem.caregivers))]
            self._qualified[key] = np.flatnonzero(np.take(may, self.rota.people))
        return self._qualified[key]

    def people(self, rows: Places) -> Places:
        return np.unique(self.rota.people.take(rows))

    def able(self, care: int, day: int) -> Places:
        """Those whom no rule keeps from the care."""
        people, pin = self.people(self.chances(care, day).rows), self.problem.pinned(care, day)
        if pin and len(pin.caregivers) >= self.problem.cares[care].caregivers:
            return np.intersect1d(people, list(pin.caregivers))
        return people

    def chances(self, care: int, day: int, sampled: bool = False) -> Chances:
        """All that no rule excludes; or with `sampled`, quickly, some of them."""
        problem = self.problem
        pin, duration = problem.pinned(care, day), problem.duration(care, day)
        key = care, duration, pin and pin.start, self._is_history(day), sampled
        if key not in self._recent:  # a care's days are mostly alike
            if len(self._recent) >= _REMEMBERED:
                self._recent.clear()
            rows = self.qualified(care)
            rows = rows[:: (len(rows) // _SAMPLE) | 1] if sampled else rows
            found = self.reach(care, day, rows, direct=sampled)
            found = self.within_limits(care, day, self.can_carry(care, found))
            found = found.within(problem, allowed_starts(problem, care, day))
            self._recent[key] = self.beside_break(care, day, found)
        found = self._recent[key]
        return found.among(self.rota.works_on(day, found.rows))

    def reach(
        self, care: int, day: int, rows: Places, direct: bool = False, later: float = 0.0
    ) -> Chances:
        """What those shifts and the drives allow, were the shifts so many minutes `later`."""
        problem, rota, place = self.problem, self.rota, self.problem.place_of(care)
        depots, end_depots = rota.depots.take(rows), rota.end_depots.take(rows)
        if direct or not len(rows):
            speeds = rota.speeds.take(rows)
            out, home = (way / speeds for way in self.drives.direct(depots, place, end_depots))
        else:
            origins = np.arange(len(problem.depots))
            ways = np.array([self.drives.quickest(origins, place, speed) for speed in self._speeds])
            speed = self._speed_of.take(rows)
            out, home = ways[speed, 0, depots], ways[speed, 1, end_depots]
        there, away = rota.starts.take(rows) + later + out, rota.ends.take(rows) + later - home
        return Chances(rows, *starts_between(problem, care, day, there, away), out, home)

    def can_carry(self, care: int, chances: Chances) -> Chances:
        if not (demand := self.problem.cares[care].demand):
            return chances
        return chances.among(self.rota.capacities.take(chances.rows) >= demand - SLACK)

    def within_limits(self, care: int, day: int, chances: Chances) -> Chances:
        work = chances.out + self.problem.duration(care, day) + chances.home
        return chances.among(work <= self.rota.limits.take(chances.rows) + SLACK)

    def beside_break(self, care: int, day: int, chances: Chances) -> Chances:
        if not self.rota.breaks.are_required or self._is_history(day):
            return chances
        duration = self.problem.duration(care, day)
        low, high = self.rota.breaks.barred_starts(chances.rows, duration, *chances[-2:])
        if not (bars := high > low + SLACK).any():
            return chances
        everywhere, nowhere = np.full_like(low, inf), np.full_like(low, -inf)
        before = nowhere, np.where(bars, low, inf)
        after = np.where(bars, high, 0.0), np.where(bars, everywhere, nowhere)
        return chances.within(self.problem, [before, after])

    def _is_history(self, day: int) -> bool:
        """On such a day a route may be under way, with a break that is excused."""
        return self.problem.past is not None and day <= self.problem.past.moment.day

    def has_enough_people(self, care: int, chances: Chances) -> bool:
        """Whether enough people of one team could start at one moment."""
        needed = self.problem.cares[care].caregivers
        if needed == 1 or len(chances.rows) < needed:
            return len(chances.rows) >= needed
        teams = self.teams.take(self.rota.people.take(chances.rows))
        in_teams = (chances.among(teams == team) for team in np.unique(teams))
        return any(own.most_at_once(self.rota.people) >= needed for own in in_teams)
