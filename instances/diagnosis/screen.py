"""Who could give a care if it were their only one. Where too few could, it is impossible."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.diagnosis.drives import Drives, Minutes, Places
from instances.diagnosis.wording import Reason, Why, staff_list, time_of_day
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.fit import starts_between

Mask = NDArray[np.bool_]
SLACK = 3 * TOLERANCE
"""A proof must also hold for plans that miss each rule by the tolerance."""


class Chances(NamedTuple):
    """For each of some caregivers: when they could start, and the least work that it makes."""

    people: Places
    first: Minutes
    last: Minutes
    work: Minutes

    def among(self, kept: Mask) -> Chances:
        return Chances(self.people[kept], self.first[kept], self.last[kept], self.work[kept])


class Screen:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.drives = problem, Drives(problem)
        staff = problem.caregivers
        self.depots = np.array([person.depot for person in staff])
        usual = [problem.shift_at(0, index) for index in range(len(staff))]
        self.shift_starts = np.array([shift.start for shift in usual], dtype=float)
        self.shift_ends = np.array([shift.end for shift in usual], dtype=float)
        self.limits = np.array([min(p.max_daily_minutes, p.max_weekly_minutes) for p in staff])
        self.on_duty = np.zeros((len(DAYS), len(staff)), bool)
        for shift in problem.shifts:
            self.on_duty[shift.day, shift.caregiver] = True
        teams = [person.team if problem.has_teams else "" for person in staff]
        self.teams = np.unique(teams, return_inverse=True)[1]
        self.capacities = np.array([problem.vehicles[p.vehicle].capacity for p in staff], float)
        if problem.settings.shared_vehicles:
            largest = np.zeros(len(problem.depots))
            np.maximum.at(largest, self.depots, self.capacities)
            self.capacities = largest[self.depots]
        self._qualified: dict[object, Places] = {}
        self._last: tuple[object, Places] | None = None

    def latest(self, care: int) -> float:
        return max(self.problem.last_start(care, day) for day in self.problem.cares[care].days)

    def qualified(self, care: int) -> Places:
        problem, need = self.problem, self.problem.cares[care]
        patient = problem.patients[need.patient]
        team = patient.team if problem.has_teams else ""
        key = skills, level, _ = need.skills | patient.requires, need.skill_level, team
        if key not in self._qualified:
            self._qualified[key] = np.flatnonzero(
                [
                    skills <= person.skills
                    and level <= person.skill_level
                    and team in ("", person.team)
                    for person in problem.caregivers
                ]
            )
        people = self._qualified[key]
        for excluded in patient.excluded_caregivers:
            people = people[people != excluded]
        return people

    def able(self, care: int, day: int, direct: bool = False) -> Places:
        """Those whom no rule keeps from the care; with `direct`, if they drive straight there."""
        key = care, self.problem.duration(care, day), direct
        if self._last is None or self._last[0] != key:  # a care's days are mostly alike
            chances = self._chances(care, day, self.qualified(care), direct)
            self._last = key, chances.people[self._fits(care, chances)]
        people = self._last[1]
        return people[self.on_duty[day].take(people)]

    def is_plainly_possible(self, care: int) -> bool:
        """A short cut for all its days at once: the same people could give it on the longest."""
        problem, need = self.problem, self.problem.cares[care]
        day = max(need.days, key=lambda day: problem.duration(care, day))
        people = self.qualified(care)
        people = people[self.on_duty.take(need.days, axis=0).all(axis=0).take(people)]
        chances = self._chances(care, day, people, direct=True)
        if need.caregivers == 1:
            return bool(self._fits(care, chances).any())
        has_faces = need.caregivers <= problem.face_limit(need.patient)
        return has_faces and self._out_of_reach(care, day, chances) is None

    def why_impossible(self, care: int, day: int) -> Why | None:
        need = self.problem.cares[care]
        if need.caregivers == 1 and len(self.able(care, day, direct=True)):
            return None
        people = self.qualified(care)
        on_duty = people[self.on_duty[day].take(people)]
        if len(on_duty) < need.caregivers:
            return self._short_of_staff(care, day, people, on_duty)
        if need.caregivers > (faces := self.problem.face_limit(need.patient)):
            detail = (
                f"it needs {need.caregivers} caregivers, and the patient may see {faces} in the "
                "week. Raise the patient's max_caregivers."
            )
            return Why(Reason.CONTINUITY_FORBIDS, detail)
        if self._out_of_reach(care, day, self._chances(care, day, on_duty, direct=True)) is None:
            return None
        return self._out_of_reach(care, day, self._chances(care, day, on_duty, direct=False))

    def _chances(self, care: int, day: int, people: Places, direct: bool) -> Chances:
        problem, depots = self.problem, self.depots.take(people)
        place, duration = problem.place_of(care), problem.duration(care, day)
        drives = self.drives
        out, home = (
            drives.direct(depots, place, depots) if direct else drives.quickest(depots, place)
        )
        there, away = self.shift_starts.take(people) + out, self.shift_ends.take(people) - home
        first, last = starts_between(problem, care, day, there, away)
        return Chances(people, first, last, out + home + duration)

    def _fits(self, care: int, chances: Chances) -> Mask:
        timely = chances.first <= chances.last + SLACK
        return timely & self._within_limits(chances) & self._can_carry(care, chances)

    def _within_limits(self, chances: Chances) -> Mask:
        return chances.work <= self.limits.take(chances.people) + SLACK

    def _can_carry(self, care: int, chances: Chances) -> Mask:
        return self.capacities.take(chances.people) >= self.problem.cares[care].demand - SLACK

    def _short_of_staff(self, care: int, day: int, people: Places, on_duty: Places) -> Why:
        problem, need = self.problem, self.problem.cares[care]
        if len(on_duty):
            detail = (
                f"it needs {need.caregivers} caregivers, and on {DAYS[day]} only "
                f"{staff_list(problem, on_duty)} may give it. Put another who qualifies on duty."
            )
            return Why(Reason.TOO_FEW_CAREGIVERS, detail)
        if len(people):
            detail = (
                f"nobody who may give it ({staff_list(problem, people)}) works on {DAYS[day]}. "
                "Move the care to another day, or change their days."
            )
            return Why(Reason.NOBODY_ON_DUTY, detail)
        patient = problem.patients[need.patient]
        skills = need.skills | patient.requires
        wanted = [*sorted(skills)] + [f"skill level {need.skill_level}"] * (need.skill_level > 1)
        skilled = [
            index
            for index, person in enumerate(problem.caregivers)
            if skills <= person.skills and need.skill_level <= person.skill_level
        ]
        if not skilled:
            listed = " and ".join(wanted) or f"skill level {need.skill_level}"
            detail = f"no caregiver has {listed}. Add one who does, or ask for less."
        else:
            bars = ["excluded by the patient"] * bool(patient.excluded_caregivers & set(skilled))
            bars += [f"outside team {patient.team}"] * bool(
                {*skilled} - patient.excluded_caregivers
            )
            detail = (
                f"all who have the skills ({staff_list(problem, skilled)}) are "
                f"{' or '.join(bars)}. Lift that for one of them."
            )
        return Why(Reason.NOBODY_QUALIFIED, detail)

    def _out_of_reach(self, care: int, day: int, chances: Chances) -> Why | None:
        need = self.problem.cares[care]
        too_few = "nobody who may give it"
        if need.caregivers > 1:
            too_few = f"no group of {need.caregivers} who may give it"

        carrying = chances.among(self._can_carry(care, chances))
        if len(carrying.people) < need.caregivers:
            detail = f"{too_few} can carry its demand of {need.demand:g}. Use a larger vehicle."
            return Why(Reason.TOO_HEAVY, detail)
        rested = carrying.among(self._within_limits(carrying))
        if len(rested.people) < need.caregivers:
            detail = (
                f"with travel it takes {carrying.work.min():.0f} minutes or more, and {too_few} "
                "may work that long. Split the care, or raise their daily or weekly minutes."
            )
            return Why(Reason.TOO_LONG, detail)
        timely = rested.among(rested.first <= rested.last + SLACK)
        if _most_at_once(timely) < need.caregivers:
            return Why(Reason.WINDOW_UNREACHABLE, self._unreachable(care, day, rested, too_few))
        teams = self.teams.take(timely.people)
        if all(_most_at_once(timely.among(teams == t)) < need.caregivers for t in np.unique(teams)):
            detail = (
                f"it needs {need.caregivers} caregivers of one team, and those who can come on "
                f"{DAYS[day]} ({staff_list(self.problem, timely.people)}) are in different teams. "
                "Change the teams."
            )
            return Why(Reason.CONTINUITY_FORBIDS, detail)
        return None

    def _unreachable(self, care: int, day: int, chances: Chances, too_few: str) -> str:
        need = self.problem.cares[care]
        soonest = np.sort(chances.first)[need.caregivers - 1]
        if soonest > self.latest(care) + SLACK:
            return (
                f"it must start by {time_of_day(need.latest)}, and {too_few} can be there before "
                f"{time_of_day(soonest)}. Widen the window, or start a shift earlier."
            )
        window = f"from {time_of_day(need.earliest)}"
        if self.latest(care) < inf:
            window += f" to {time_of_day(need.latest)}"
        return (
            f"on {DAYS[day]} {too_few} can start it in its window, {window}, and be back by the "
            "end of the shift. Move the window, or lengthen a shift."
        )


def _most_at_once(chances: Chances) -> int:
    """How many of them could start at one moment."""
    opened = np.sort(chances.first)
    closed = np.searchsorted(np.sort(chances.last) + SLACK, opened)
    return int((np.arange(1, len(opened) + 1) - closed).max(initial=0))
