"""Which shift of the new instance a route of the earlier plan belongs to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite

from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Hours, Shift, Window


def shift_for(shifts: Sequence[Shift], before: Shift, start: float) -> Shift:
    """The one that holds a visit at `start`, or is nearest; of several, the most like `before`."""

    def distance(shift: Shift) -> tuple[float, float]:
        outside = max(0.0, shift.start - start, start - shift.last_return)
        return outside, abs(shift.start - before.start)

    return min(shifts, key=distance)


def is_offered(shift: Shift, shifts: Sequence[Shift]) -> bool:
    """Whether all of its hours lie in one of these."""
    return any(other.start <= shift.start <= shift.end <= other.end for other in shifts)


def with_past_shifts(
    lived: Problem, old: Problem, old_routes: Plan, depot_at: Mapping[int, int]
) -> Problem:
    """Numbers the past's shifts as `lived` does, which gains a row for each that it has lost.

    `old_routes` are the routes of `lived.past`, in the same order and in the terms of `old`.
    """
    assert lived.past
    weeks: dict[int, list[tuple[Route, Shift]]] = defaultdict(list)
    routes, staff = [], list(lived.caregivers)
    for route, before in zip(lived.past.plan, old_routes, strict=True):
        shift, own = old.shift_of(before), staff[route.caregiver]
        if own.hours or old.caregivers[before.caregiver].hours:
            depot, end_depot = (depot_at.get(d, own.depot) for d in (shift.depot, shift.end_depot))
            weeks[route.caregiver].append((route, replace(shift, depot=depot, end_depot=end_depot)))
        else:
            routes.append(route)
    for who, worked in weeks.items():
        week = _Week(lived, who)
        worked.sort(key=lambda pair: (pair[0].day, pair[0].starts[0]))
        rows = [week.row_for(route, shift) for route, shift in worked]
        routes += week.numbered([route for route, _ in worked], rows)
        if week.rows != week.given:
            staff[who] = replace(staff[who], hours=tuple(week.rows))
    past = replace(lived.past, plan=tuple(sorted(routes, key=lambda route: route.duty)))
    return replace(lived, caregivers=tuple(staff), past=past)


class _Week:
    """One caregiver's shifts, a row for each day, as the routes of the past claim them in turn."""

    def __init__(self, problem: Problem, caregiver: int) -> None:
        self.problem = problem
        rota = problem.caregivers[caregiver].rota
        self.given = [replace(row, days=(day,)) for row in rota for day in row.days]
        self.given.sort(key=lambda row: (row.days, row.start))
        self.rows, self.taken = list(self.given), set[int]()

    def row_for(self, route: Route, before: Shift) -> int | None:
        """None where the route has no shift, and none can be written for it."""
        busy = route.starts[0], route.starts[-1] + self.problem.duration(route.cares[-1], route.day)
        overlaps = {
            index: min(busy[1], row.end) - max(busy[0], row.start)
            for index, row in enumerate(self.rows)
            if row.days == (route.day,)
        }
        met = sorted((i for i in overlaps if overlaps[i] >= 0), key=lambda i: -overlaps[i])
        same = [i for i in overlaps if _hours(self.rows[i]) == _hours(before)]
        found = next((index for index in (*same, *met) if index not in self.taken), None)
        if found is None and all(isfinite(row.end) for row in self.rows):
            found = self._split(met[0], before) if met else self._restore(before, busy[0])
        self.taken.update(() if found is None else (found,))
        return found

    def _split(self, index: int, before: Shift) -> int | None:
        """Two shifts have become one, which holds only one route."""
        row = self.rows[index]
        if not row.start < before.start < row.end:
            return None
        self.rows[index] = replace(row, end=before.start)
        self.rows.append(replace(row, start=before.start))
        return len(self.rows) - 1

    def _restore(self, shift: Shift, first_visit: float) -> int | None:
        """As much of the earlier shift as overlaps no other."""
        start, end = shift.start, min(shift.end, shift.start + MINUTES_A_DAY)
        for row in self.rows:
            offset = (row.days[0] - shift.day) * MINUTES_A_DAY
            if row.start + offset <= first_visit:
                start = max(start, row.end + offset)
            else:
                end = min(end, row.start + offset)
        if start >= end:
            return None
        self.rows.append(Hours((shift.day,), start, end, shift.depot, shift.end_depot))
        return len(self.rows) - 1

    def numbered(self, routes: list[Route], rows: list[int | None]) -> list[Route]:
        """A route without a row is numbered past the day's shifts."""
        found, rowless = [], defaultdict[int, int](int)
        for route, index in zip(routes, rows, strict=True):
            starts = sorted(row.start for row in self.rows if row.days == (route.day,))
            if index is None:
                turn = len(starts) + rowless[route.day]
                rowless[route.day] += 1
            else:
                turn = starts.index(self.rows[index].start)
            found.append(route._replace(shift=turn))
        return found


def _hours(shift: Shift | Hours) -> Window:
    return shift.start, shift.end
