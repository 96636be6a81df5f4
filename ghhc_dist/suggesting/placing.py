"""Places a household's calls in a draft: first the faces, then each call's days and times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from ghhc_dist.suggesting.draft import Draft
from ghhc_dist.suggesting.faces import chosen_faces
from ghhc_dist.suggesting.pricing import (
    LAST_RESORT,
    NO_ROOM,
    Surcharges,
    around,
    off_the_usual,
    visit_prices,
    week_prices,
)
from ghhc_dist.suggesting.slots import Minutes
from ghhc_dist.suggesting.wishes import Call, times_short
from instances.model.records import DAYS

_MOST_STARTS_AFRESH, _MOST_TRIES_A_DAY = 3, 16
_NEAR_A_FAILURE = 3.0
"""Minutes around a start that failed in which no other is tried. They double with each failure."""


def placed(
    draft: Draft,
    calls: Sequence[Call],
    surcharges: Surcharges,
    limits: Mapping[int, int],
    enough: int = 0,
) -> list[Draft]:
    """The draft after each call. `limits` has the most faces for each patient.

    It starts afresh only while it is more than `enough` visits short.
    """
    surcharges = {
        care: surcharges.get(care, 0.0) + np.zeros(_shape(draft, call))
        for call in calls
        for care in call.cares
    }
    tries: list[list[Draft]] = []
    for _ in range(_MOST_STARTS_AFRESH):
        placing = _Placing(draft, calls, surcharges, limits)
        tries.append([placing.place(call) for call in calls])
        if shortfall(placing.draft, calls) <= enough or not placing.learn_from(draft, calls):
            break
    return min(tries, key=lambda steps: shortfall(steps[-1], calls))


def shortfall(draft: Draft, calls: Sequence[Call]) -> int:
    return sum(times_short(draft, care) for call in calls for care in call.cares)


def _shape(draft: Draft, call: Call) -> tuple[int, int, int]:
    return len(draft.problem.caregivers), len(DAYS), len(call.starts)


class _Placing:
    def __init__(
        self, draft: Draft, calls: Sequence[Call], surcharges: Surcharges, limits: Mapping[int, int]
    ) -> None:
        self.draft, self.surcharges, self.limits = draft.copy(), surcharges, limits
        self.draft.awaited = frozenset(care for call in calls for care in call.cares)
        self.faces = {p: chosen_faces(self.draft, p, calls, surcharges, limits[p]) for p in limits}
        self.failures = Counter[tuple[int, int, int]]()

    def place(self, call: Call) -> Draft:
        """Day by day, first where fewest can go, since each day uses up hours and faces."""
        move_price, tries, done = self.draft.baseline.prices.time, Counter[int](), set[int]()
        usual: int | None = None
        while True:
            prices, seats, able = self._seats(call)
            prices[[day for day in tries if tries[day] >= _MOST_TRIES_A_DAY]] = NO_ROOM
            prices[list(done)] = 0.0
            sets = [days for days in call.day_sets if done.issubset(days)]
            near = around(call, prices, move_price)
            weeks = week_prices(sets, near)
            start = usual if usual is not None else int(weeks.min(axis=0).argmin())
            best = sets[int(weeks[:, start].argmin())]
            days = [day for day in best if day not in done and prices[day].min() < NO_ROOM]
            if not days:
                self.draft = self.draft.copy()
                self.draft.awaited -= set(call.cares)
                return self.draft
            day = min(days, key=lambda day: (able[day, start], -near[day, start]))
            at = int((prices[day] + off_the_usual(call, call.starts[start], move_price)).argmin())
            tries[day] += 1
            if self._add(call, day, at, [(care, int(who[day, at])) for care, who in seats]):
                done.add(day)
                usual = start

    def _seats(self, call: Call) -> tuple[Minutes, list[tuple[int, np.ndarray]], np.ndarray]:
        """By day and start: the price, each seat's care and who takes it, and how many could."""
        draft, problem = self.draft, self.draft.problem
        tables = {}
        for care in call.cares:
            patient = problem.cares[care].patient
            chosen, allowed = self.faces[patient]
            welcome = np.full(len(problem.caregivers), NO_ROOM)
            if len({*chosen, *draft.faces_of(patient)}) < self.limits[patient]:
                welcome[allowed] = LAST_RESORT
            welcome[[*chosen, *draft.faces_of(patient).intersection(allowed)]] = 0.0
            people = np.flatnonzero(welcome < NO_ROOM).tolist()
            tables[care] = visit_prices(draft, call, care, self.surcharges, people)
            tables[care] += welcome[:, None, None]
        total, seats = np.zeros(_shape(draft, call)[1:]), []
        busy = np.zeros(_shape(draft, call), bool)
        for care in sorted(tables, key=lambda care: np.sum(tables[care] < LAST_RESORT)):
            is_due = np.isin(range(len(DAYS)), self._due_days(care))[:, None]
            for _ in range(problem.cares[care].caregivers):
                free = np.where(busy, NO_ROOM, tables[care])
                seats.append((care, who := free.argmin(axis=0)))
                total += free.min(axis=0) * is_due
                np.put_along_axis(busy, who[None], is_due, axis=0)
        able = sum(  # those who are a last resort only break ties
            np.sum(table < LAST_RESORT, axis=0) + np.any(table // LAST_RESORT == 1, axis=0) / 2
            for table in tables.values()
        )
        return np.minimum(total, NO_ROOM), seats, np.where(able, able, len(busy))

    def _due_days(self, care: int) -> list[int]:
        past = self.draft.problem.past
        days = self.draft.problem.cares[care].days
        return [day for day in days if not past or (day, care) not in past.starts]

    def _add(self, call: Call, day: int, at: int, seats: list[tuple[int, int]]) -> bool:
        trial, start = self.draft.copy(), float(call.starts[at])
        for care, who in seats:
            if day not in self._due_days(care):
                continue
            patient = trial.problem.cares[care].patient
            is_welcome = (
                who in trial.faces_of(patient)
                or len(trial.faces_of(patient)) < self.limits[patient]
            )
            if not (is_welcome and trial.add(care, day, who, start + call.lags[care])):
                near = _NEAR_A_FAILURE * 2 ** self.failures[care, who, day]
                self.failures[care, who, day] += 1
                self.surcharges[care][who, day, np.abs(call.starts - start) <= near] = NO_ROOM
                return False
        self.draft = trial
        return True

    def learn_from(self, before: Draft, calls: Sequence[Call]) -> bool:
        """Rule out the visits that were counted on, and whose room the others then took."""
        learnt = bool(self.failures)
        for call in calls:
            for care in call.cares:
                faces = self.faces[before.problem.cares[care].patient].chosen
                starts = call.starts + call.lags[care]
                days = self.draft.lacking_days(care) if times_short(self.draft, care) else []
                for who, day in product(faces, days):
                    was, now = (d.prices(care, who, starts)[day] for d in (before, self.draft))
                    lost = (was < now) & np.isinf(now) & (self.surcharges[care][who, day] < NO_ROOM)
                    self.surcharges[care][who, day, lost] = NO_ROOM
                    learnt |= bool(lost.any())
        return learnt
