"""What keeps a care out of one plan. Another plan might have room for it.

The gaps between the plan's visits are screened many at a time. The most promising are then tried
in the plan, so that the rules which a reason names are all that stand in the way.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from math import inf

import numpy as np
from numpy.typing import NDArray

from instances.diagnosis.alone import other_day_hint
from instances.diagnosis.drives import Places
from instances.diagnosis.obstacles import TEAM, Obstacle, obstacles
from instances.diagnosis.rota import Chances
from instances.diagnosis.screen import Screen
from instances.diagnosis.wording import Reason, Why, face_setting, staff_list
from instances.editing import EditablePlan, Visit
from instances.editing.routes import fixed_stops
from instances.model.plan import SLACK, Route
from instances.rules.fit import allowed_starts, starts_between
from instances.rules.lags import busy_minutes, return_buffer
from instances.rules.outset import outset

_MOST_TRIES = 16
_A_RULE = 32
"""The weight of a broken rule. Less than that is added to prefer some to others."""

_GAP = np.dtype(
    [
        *((name, np.intp) for name in ("owner", "origin", "target")),
        *((name, float) for name in ("free", "due", "speed", "load_left", "work_left")),
        *((name, float) for name in ("rested", "home_by")),  # as the limits narrow `free` and `due`
    ]
)


class Room:
    def __init__(self, screen: Screen, plan: EditablePlan) -> None:
        self.screen, self.problem, self.plan = screen, screen.problem, plan
        self._gaps: dict[int, np.ndarray] = {}

    def able(self, care: int, day: int) -> Places:
        """Those whom no rule keeps from the care, and whose shift is not over."""
        return np.intersect1d(self.screen.able(care, day), self._gaps_on(day)["owner"])

    def with_time(self, care: int, day: int, people: Places) -> list[int]:
        """Those who could fit the care in without moving a visit, were they welcome."""
        ranked, weights = self._ranked(care, day, people, strangers=0)
        return sorted(set(self._gaps_on(day)["owner"][ranked.rows[weights < _A_RULE]].tolist()))

    def why_left_out(self, care: int, day: int) -> Why:
        """It names the day as seldom as it can, so that days with one cause are listed together."""
        problem, able, seen = self.problem, self.able(care, day), sorted(self.plan.faces(care))
        people, found = self._least_obstacles(care, day, able)
        who = staff_list(problem, people)
        if people and not found:
            return Why(Reason.NOT_FOUND, f"this plan leaves {who} time for it. Search for longer.")
        is_shut_out = seen and len(able) and self._is_shut_out(care, able)
        if is_shut_out or (seen and found and found[0].reason == Reason.CONTINUITY_FULL):
            others = [one for one in found if one.reason != Reason.CONTINUITY_FULL]
            detail = (
                f"in this plan the patient sees {staff_list(problem, seen)}, and continuity allows "
                f"nobody else who could come that day. {self._more_faces(care, found)}."
            )
            if others:
                detail += f" For {who} to come, also ease {_listed(others)}."
            elif not people:
                detail += " Other visits would also have to make room."
            return Why(Reason.CONTINUITY_FULL, detail)
        if found:
            detail = f"{who} may have time that day, but in this plan it would break"
            ease = "that" if len(found) == 1 else "all of these"
            return Why(
                found[0].reason, f"{detail} {_listed(found)}. Ease {ease}, or add a caregiver."
            )
        who = staff_list(problem, self.screen.able(care, day))
        detail = (
            f"in this plan too few of those who may give it ({who}) have the time that day. "
            "Add hours or a caregiver, or widen the window."
        )
        return Why(Reason.SHIFTS_FULL, detail + other_day_hint(self.screen, care, day))

    def _more_faces(self, care: int, found: list[Obstacle]) -> str:
        problem, need, seen = self.problem, self.problem.cares[care], len(self.plan.faces(care))
        is_full = seen + need.caregivers > problem.face_limit(need.patient)
        if not is_full or [one for one in found if one.reason == Reason.CONTINUITY_FULL] == [TEAM]:
            return "Enlarge their team"
        return f"Raise {face_setting(problem, need.patient)}" + ", and enlarge their team" * (
            TEAM in found
        )

    def _is_shut_out(self, care: int, able: Places) -> bool:
        """Whether too few are left, once the patient's team and limit on faces are kept."""
        need, seen = self.problem.cares[care], self.plan.faces(care)
        able = able[self.screen.teams[able] == self.screen.teams[min(seen)]]
        known = len(seen.intersection(able.tolist()))
        new_faces = max(0, self.problem.face_limit(need.patient) - len(seen))
        return known + min(new_faces, len(able) - known) < need.caregivers

    def _least_obstacles(
        self, care: int, day: int, able: Places
    ) -> tuple[list[int], list[Obstacle]]:
        """Who could go with the fewest rules broken, and which those are. Nobody, with no gap."""
        plan, best = self.plan, (list[int](), list[Obstacle]())
        for least, visits in islice(self._ways(care, day, able), _MOST_TRIES):
            if best[0] and len(best[1]) <= least:
                break
            before, broken = plan.checkpoint(), []
            for visit in visits:
                broken += plan.why_not(care, day, visit.caregiver, visit.start)
                plan.insert(visit)
            plan.undo(before)
            found = obstacles(self.problem, care, (v for v in broken if v.rule != "only_after"))
            if not best[0] or len(found) < len(best[1]):
                best = sorted(visit.caregiver for visit in visits), found
        return best

    def _ways(self, care: int, day: int, able: Places) -> Iterator[tuple[int, list[Visit]]]:
        """Enough people for one start, after the number of rules that they are known to break."""
        problem, need, seen = self.problem, self.problem.cares[care], self.plan.faces(care)
        is_full = len(seen) >= problem.face_limit(need.patient)
        chances, weights = self._ranked(care, day, able, _A_RULE + 2 if is_full else 1)
        owners, ways = self._gaps_on(day)["owner"][chances.rows], []
        for at in range(min(len(weights), _MOST_TRIES * need.caregivers**3)):
            for start in {float(chances.first[at]), float(chances.last[at])} - {inf}:
                seats = {int(owners[at]): int(weights[at])}
                if need.caregivers > 1:
                    then = (chances.first <= start + SLACK) & (start <= chances.last + SLACK)
                    for row in np.flatnonzero(then).tolist():
                        if len(seats) == need.caregivers:
                            break
                        seats.setdefault(int(owners[row]), int(weights[row]))
                if len(seats) == need.caregivers:
                    ways.append((max(seats.values()), sum(seats.values()), start, tuple(seats)))
        for weight, _, start, people in sorted(set(ways)):
            yield weight // _A_RULE, [Visit(day, care, who, start) for who in people]

    def _ranked(
        self, care: int, day: int, people: Places, strangers: int
    ) -> tuple[Chances, NDArray[np.intp]]:
        """The starts in these people's gaps, by the weight of the rules that they would break."""
        problem, need, gaps = self.problem, self.problem.cares[care], self._gaps_on(day)
        seen, teams = sorted(self.plan.faces(care)), self.screen.teams
        in_gaps = self._in_gaps(care, day, people)
        own = gaps[in_gaps.rows]
        rested = starts_between(
            problem, care, day, own["rested"] + in_gaps.out, own["home_by"] - in_gaps.home
        )
        left, kinds = self.plan.starts_left(care, day), []
        for some, weight in ((in_gaps.within(problem, [rested]), 0), (in_gaps, _A_RULE + 8)):
            kinds += [(some.within(problem, left), weight), (some, weight + _A_RULE + 1)]
        chances = Chances(*map(np.concatenate, zip(*(some for some, _ in kinds), strict=True)))
        weights = np.concatenate([np.full(len(some.rows), weight) for some, weight in kinds])
        own = gaps[chances.rows]
        work = chances.out + problem.duration(care, day) + chances.home
        weights += (work > own["work_left"] + SLACK) * (_A_RULE + 12)
        weights += (need.demand > own["load_left"] + SLACK) * (_A_RULE + 4)
        if seen and strangers:
            weights += ~np.isin(own["owner"], seen) * strangers
            weights += (teams[own["owner"]] != teams[seen[0]]) * (_A_RULE + 2)
        order = np.argsort(weights, kind="stable")
        return chances.among(order), weights[order]

    def _in_gaps(self, care: int, day: int, people: Places) -> Chances:
        problem, gaps = self.problem, self._gaps_on(day)
        first, last = starts_between(problem, care, day, gaps["free"], gaps["due"])
        rows = np.flatnonzero((first <= last + SLACK) & np.isin(gaps["owner"], people))
        gaps = gaps[rows]
        ways = self.screen.drives.direct(gaps["origin"], problem.place_of(care), gaps["target"])
        there, onward = (way / gaps["speed"] for way in ways)
        first, last = starts_between(problem, care, day, gaps["free"] + there, gaps["due"] - onward)
        chances = Chances(rows, first, last, there, onward)
        return chances.within(problem, allowed_starts(problem, care, day))

    def _gaps_on(self, day: int) -> np.ndarray:
        if day not in self._gaps:
            staff = range(len(self.problem.caregivers))
            routes = (route for who in staff for route in self.plan.open_routes(who, day))
            self._gaps[day] = np.array([gap for r in routes for gap in self._gaps_in(r)], _GAP)
        return self._gaps[day]

    def _gaps_in(self, route: Route) -> Iterator[tuple[float, ...]]:
        """Before, between and after the stops that are still to come."""
        problem, week = self.problem, self.plan.week(route.caregiver)
        vehicle, trip = problem.vehicles[route.vehicle], route.cares and week.trip(route)
        load_left = vehicle.capacity - (trip.load if trip else 0.0)
        work_left, hours = min(week.work_left(route.day).values()), week.hours_left(route.duty)
        departs, backs = zip(hours["shift"], hours.get("route_overlap", (-inf, inf)), strict=True)
        start, buffer = outset(problem, *route.duty), return_buffer(problem)
        origin, free = start.place, max(start.ready, *departs)
        rested = free if start.under_way else max(free, *(first for first, _ in hours.values()))
        for leg in range(fixed_stops(problem, route), len(route.cares) + 1):
            spare = vehicle.speed_factor, load_left, work_left + (trip.drives[leg] if trip else 0.0)
            if leg == len(route.cares):
                target, due = problem.shift_of(route).end_depot, min(backs) + buffer
                home_by = min(last for _, last in hours.values()) + buffer
                yield route.caregiver, origin, target, free, due, *spare, rested, home_by
            else:
                target, due = problem.place_of(route.cares[leg]), route.starts[leg]
                yield route.caregiver, origin, target, free, due, *spare, rested, due
                origin = target
                rested = free = due + busy_minutes(problem, route.cares[leg], route.day)


def _listed(found: list[Obstacle]) -> str:
    return " and ".join(obstacle.words for obstacle in found)
