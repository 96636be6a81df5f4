"""What keeps a care out of one plan. Another plan might have room for it."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from instances.diagnosis.drives import Places
from instances.diagnosis.screen import SLACK, Screen
from instances.diagnosis.wording import Reason, Why, staff_list
from instances.model.plan import Plan, Route
from instances.model.records import DAYS
from instances.rules.fit import openings, starts_between
from instances.rules.itinerary import itinerary


class Room:
    """The minutes, load and gaps between visits that a plan leaves free."""

    def __init__(self, screen: Screen, plan: Plan) -> None:
        self.screen, self.problem = screen, screen.problem
        problem, staff = screen.problem, screen.problem.caregivers
        worked = np.zeros((len(DAYS), len(staff)))
        self.free_load = np.tile(screen.capacities, (len(DAYS), 1))
        self.faces: dict[int, set[int]] = defaultdict(set)
        for route in plan:
            trip, at = itinerary(problem, route), (route.day, route.caregiver)
            worked[at] = trip.workload
            self.free_load[at] = problem.vehicles[route.vehicle].capacity - trip.load
            for care in route.cares:
                self.faces[problem.cares[care].patient].add(route.caregiver)
        self.free_minutes = np.minimum(
            np.array([person.max_daily_minutes for person in staff]) - worked,
            np.array([person.max_weekly_minutes for person in staff]) - worked.sum(axis=0),
        )
        routes = {(route.day, route.caregiver): route for route in plan}
        self.gaps = {day: self._gaps(day, routes) for day in problem.days}

    def _gaps(self, day: int, routes: dict[tuple[int, int], Route]) -> tuple[np.ndarray, ...]:
        """Columns: whose gap, from and to which place, its start and end, and its present drive."""
        problem = self.problem
        rows = [
            (index, *gap, problem.travel.leg(gap.origin, gap.target)[1])
            for index in range(len(problem.caregivers))
            for gap in openings(problem, problem.shift_at(day, index), routes.get((day, index)))
        ]
        return tuple(map(np.array, zip(*rows, strict=True)))

    def why_left_out(self, care: int, day: int) -> Why:
        """It does not name the day, so that days with one cause can be listed together."""
        problem, need = self.problem, self.problem.cares[care]
        able = self.screen.able(care, day)
        allowed = self._keeping_continuity(care, able)
        with_time = self._with_time(care, day, able)
        with_room = with_time[self.free_load[day].take(with_time) >= need.demand - SLACK]
        free = self._keeping_continuity(care, with_room)
        if len(free):
            detail = (
                f"{staff_list(problem, free)} may have time that day, but the search found "
                "no start that also suits breaks and the linked or other cares of the patient. "
                "Search for longer, or widen the window."
            )
            return Why(Reason.NOT_FOUND, detail)
        seen = sorted(self.faces[need.patient])
        if seen and (len(with_room) >= need.caregivers or not len(allowed)):
            full = len(seen) + need.caregivers > problem.face_limit(need.patient)
            remedy = "Raise the patient's max_caregivers" if full else "Enlarge their team"
            detail = (
                f"in this plan the patient sees {staff_list(problem, seen)}, and continuity allows "
                f"nobody else who could come that day. {remedy}, or search for longer."
            )
            return Why(Reason.CONTINUITY_FULL, detail)
        if len(with_time) >= need.caregivers > len(with_room):
            detail = (
                f"{staff_list(problem, with_time)} may have time that day, but in this plan "
                f"too few have room for a demand of {need.demand:g}. Use larger vehicles."
            )
            return Why(Reason.VEHICLES_FULL, detail)
        detail = (
            f"in this plan too few of those who may give it ({staff_list(problem, able)}) have the "
            "time that day. Add hours or a caregiver, widen the window, or search longer."
        )
        return Why(Reason.SHIFTS_FULL, detail)

    def _with_time(self, care: int, day: int, people: Places) -> Places:
        """Those who could fit the care in without moving a visit."""
        problem, duration = self.problem, self.problem.duration(care, day)
        earliest, latest = problem.cares[care].earliest, self.screen.latest(care)
        owner, _, _, free, due, _ = self.gaps[day]
        wanted = np.zeros(len(problem.caregivers), dtype=bool)
        wanted[people] = True
        near = wanted.take(owner) & (free <= latest) & (due >= earliest + duration - SLACK)
        owner, origin, target, free, due, drive = (column[near] for column in self.gaps[day])
        there, onward = self.screen.drives.direct(origin, problem.place_of(care), target)
        first, last = starts_between(problem, care, day, free + there, due - onward)
        fits = first <= last + SLACK
        fits &= there + duration + onward - drive <= self.free_minutes[day].take(owner) + SLACK
        return np.unique(owner[fits])

    def _keeping_continuity(self, care: int, people: Places) -> Places:
        """Those of them whom the patient may still see; nobody unless they are enough."""
        need, teams = self.problem.cares[care], self.screen.teams
        seen = sorted(self.faces[need.patient])
        if seen:
            people = people[teams.take(people) == teams[seen[0]]]
        people = people[np.bincount(teams.take(people))[teams.take(people)] >= need.caregivers]
        known = people[np.isin(people, seen)]
        new_faces = self.problem.face_limit(need.patient) - len(seen)
        if len(known) + new_faces < need.caregivers:
            return people[:0]
        return people if new_faces > 0 else known
