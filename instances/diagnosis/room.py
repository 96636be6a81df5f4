"""What keeps a care out of one plan. Another plan might have room for it.

The gaps in the plan meet one rule after another, and the reason is the rule that leaves too few.
Only where all rules leave room does it advise a longer search.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import islice
from math import inf

import numpy as np

from instances.diagnosis.alone import other_day_hint
from instances.diagnosis.drives import Minutes, Places
from instances.diagnosis.gaps import MINUTE_LIMITS, TIME_LIMITS, FreeFrom, Gaps
from instances.diagnosis.rota import Chances
from instances.diagnosis.screen import Screen
from instances.diagnosis.taken import Taken
from instances.diagnosis.wording import Reason, Why, face_setting, staff_list
from instances.model.plan import SLACK, Plan, Route
from instances.rules.breaks import with_break
from instances.rules.fit import allowed_starts, starts_between

_MOST_BREAK_TRIES = 64


class Room:
    """The minutes, load and gaps between visits that a plan leaves free."""

    def __init__(self, screen: Screen, plan: Plan, free_from: FreeFrom | None = None) -> None:
        self.screen, self.problem = screen, screen.problem
        self.gaps, self.taken = Gaps(self.problem, plan, free_from), Taken(self.problem, plan)
        self.faces: dict[int, set[int]] = defaultdict(set)
        for route in plan:
            for care in route.cares:
                self.faces[self.problem.cares[care].patient].add(route.caregiver)

    def able(self, care: int, day: int) -> Places:
        """Those whom no rule keeps from the care, and whose shift is not over."""
        gaps = self.gaps.on(day)
        return np.intersect1d(self.screen.able(care, day), gaps["owner"][gaps["free"] < inf])

    def with_time(self, care: int, day: int, people: Places) -> Places:
        """Those who could fit the care in without moving a visit."""
        chances = self._in_gaps(care, day, people)
        return self._people(day, self._within(care, day, chances, *MINUTE_LIMITS, *TIME_LIMITS))

    def why_left_out(self, care: int, day: int) -> Why:
        """It names the day as seldom as it can, so that days with one cause are listed together."""
        problem, need, gaps = self.problem, self.problem.cares[care], self.gaps.on(day)
        able = self.able(care, day)
        in_gaps = self._in_gaps(care, day, able)
        with_minutes = self._within(care, day, in_gaps, *MINUTE_LIMITS)
        rested = self._within(care, day, with_minutes, *TIME_LIMITS)
        with_room = rested.among(gaps["load"][rested.rows] >= need.demand - SLACK)
        welcome = self._keeping_continuity(care, self._people(day, with_room))
        free = with_room.among(np.isin(gaps["owner"][with_room.rows], welcome))

        def enough(chances: Chances) -> bool:
            return chances.most_at_once(gaps["owner"]) >= need.caregivers

        def names(chances: Chances) -> str:
            return staff_list(problem, self._people(day, chances))

        def tightest(chances: Chances, limits: tuple[str, ...]) -> str:
            return min(limits, key=lambda limit: len(self._within(care, day, chances, limit).rows))

        if enough(free):
            return self._despite_room(care, day, free)
        seen = sorted(self.faces[need.patient])
        shut_out = len(able) and not len(self._keeping_continuity(care, able))
        if seen and (enough(with_room) or shut_out):
            full = len(seen) + need.caregivers > problem.face_limit(need.patient)
            remedy = (
                f"Raise {face_setting(problem, need.patient)}" if full else "Enlarge their team"
            )
            detail = (
                f"in this plan the patient sees {staff_list(problem, seen)}, and continuity allows "
                f"nobody else who could come that day. {remedy}."
            )
            return Why(Reason.CONTINUITY_FULL, detail)
        if enough(rested) and not enough(with_room):
            detail = (
                f"{names(rested)} may have time that day, but in this plan "
                f"too few have room for a demand of {need.demand:g}. Use larger vehicles."
            )
            return Why(Reason.VEHICLES_FULL, detail)
        if enough(with_minutes) and not enough(rested):
            detail = (
                f"{names(with_minutes)} may have time that day, but in this plan it would break "
                f"their {tightest(with_minutes, TIME_LIMITS)}. Ease that, or add a caregiver."
            )
            return Why(Reason.WORKING_LIMITS, detail)
        remedy = "Add hours or a caregiver, or widen the window."
        if enough(in_gaps) and not enough(with_minutes):
            remedy = f"Raise their {tightest(in_gaps, MINUTE_LIMITS)}, or add a caregiver."
        who = staff_list(problem, self.screen.able(care, day))
        detail = f"in this plan too few of those who may give it ({who}) have the time that day."
        return Why(Reason.SHIFTS_FULL, f"{detail} {remedy}{other_day_hint(self.screen, care, day)}")

    def _despite_room(self, care: int, day: int, free: Chances) -> Why:
        problem, owners = self.problem, self.gaps.on(day)["owner"]
        needed, who = problem.cares[care].caregivers, staff_list(problem, self._people(day, free))
        for cause, windows in self.taken.starts_left(care, day):
            free = free.within(problem, windows)
            if free.most_at_once(owners) < needed:
                detail = f"{who} may have time that day, but in this plan not {cause}."
                return Why(Reason.TIMES_TAKEN, detail)
        if self.screen.rota.breaks.are_required:
            tried = range(min(len(free.rows), _MOST_BREAK_TRIES))
            kept = (at for at in tried if self._keeps_break(care, day, free, at))
            free = free.among(np.fromiter(islice(kept, 4 * needed), np.intp))
        if free.most_at_once(owners) < needed:
            detail = (
                f"{who} may have time that day, but in this plan not beside their break. "
                "Widen the break window or the care's, or add a caregiver."
            )
            return Why(Reason.SHIFTS_FULL, detail)
        who = staff_list(problem, self._people(day, free))
        return Why(Reason.NOT_FOUND, f"this plan leaves {who} time for it. Search for longer.")

    def _keeps_break(self, care: int, day: int, chances: Chances, at: int) -> bool:
        gap = self.gaps.on(day)[chances.rows[at]]
        who, turn, leg = (int(gap[name]) for name in ("owner", "turn", "leg"))
        empty = Route(day, who, self.problem.caregivers[who].vehicle, (), (), None, turn)
        route = self.gaps.routes.get(empty.duty, empty)
        cares = (*route.cares[:leg], care, *route.cares[leg:])
        tries = (
            route._replace(cares=cares, starts=(*route.starts[:leg], start, *route.starts[leg:]))
            for start in (float(chances.first[at]), float(chances.last[at]))
            if start < inf
        )
        return any(with_break(self.problem, tried) for tried in tries)

    def _people(self, day: int, chances: Chances) -> Places:
        return np.unique(self.gaps.on(day)["owner"][chances.rows])

    def _in_gaps(self, care: int, day: int, people: Places) -> Chances:
        problem, gaps = self.problem, self.gaps.on(day)
        first, last = starts_between(problem, care, day, gaps["free"], gaps["due"])
        is_near = (first <= last + SLACK) & (first < inf)
        rows = np.flatnonzero(is_near & np.isin(gaps["owner"], people))
        gaps = gaps[rows]
        ways = self.screen.drives.direct(gaps["origin"], problem.place_of(care), gaps["target"])
        there, onward = (way / gaps["speed"] for way in ways)
        first, last = starts_between(problem, care, day, gaps["free"] + there, gaps["due"] - onward)
        chances = Chances(rows, first, last, there, onward)
        return chances.within(problem, allowed_starts(problem, care, day))

    def _within(self, care: int, day: int, chances: Chances, *limits: str) -> Chances:
        problem, gaps = self.problem, self.gaps.on(day)
        for limit in limits:
            rows, _, _, there, onward = chances
            if limit in MINUTE_LIMITS:
                work = there + problem.duration(care, day) + onward - gaps["drive"][rows]
                left = gaps["minutes_left"][rows, MINUTE_LIMITS.index(limit)]
                chances = chances.among(work <= left + SLACK)
            else:
                bounds: Minutes = gaps["bounds"][rows, TIME_LIMITS.index(limit)]
                free, due = bounds.T
                starts = starts_between(problem, care, day, free + there, due - onward)
                chances = chances.within(problem, [starts])
        return chances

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
