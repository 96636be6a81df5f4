"""The week's shifts as columns, and the stretches of time in which they could start a care."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.diagnosis.drives import Minutes, Places
from instances.model.plan import SLACK
from instances.model.problem import Problem
from instances.model.records import Vehicle, Window
from instances.rules.breaks import BreakColumns

Mask = NDArray[np.bool_]


class Rota:
    """A row for each caregiver's hours. Days with the same hours share theirs, as bits."""

    def __init__(self, problem: Problem) -> None:
        days: dict[tuple[int, float, float, int, int], int] = defaultdict(int)
        finished = problem.baseline.finished if problem.baseline else ()
        for shift in problem.shifts:
            is_over = (shift.day, shift.caregiver, shift.turn) in finished
            if problem.caregivers[shift.caregiver].may_work(days=1) and not is_over:
                hours = shift.start, shift.last_return, shift.depot, shift.end_depot
                days[shift.caregiver, *hours] |= 1 << shift.day
        columns = np.array(list(days), float).reshape(-1, 5).T.copy()
        self.people, self.depots, self.end_depots = columns[[0, 3, 4]].astype(np.intp)
        self.starts, self.ends = columns[1:3]
        self.days = np.array(list(days.values()), np.uint8)
        self.breaks = BreakColumns(problem, self.people.tolist(), self.starts, self.ends)

        staff, fleets = problem.caregivers, _fleets(problem)
        self.limits = np.array([person.max_route_minutes for person in staff], float)[self.people]
        self.speeds = np.array([max(v.speed_factor for v in own) for own in fleets])[self.people]
        self.capacities = np.array([max(v.capacity for v in own) for own in fleets])[self.people]

    def works_on(self, day: int, rows: Places) -> Mask:
        return self.days.take(rows) & (1 << day) > 0


def _fleets(problem: Problem) -> list[list[Vehicle]]:
    """The types that each caregiver may drive."""
    if not problem.settings.shared_vehicles:
        return [[problem.vehicles[person.vehicle]] for person in problem.caregivers]
    at_depot = defaultdict(set)
    for person in problem.caregivers:
        at_depot[person.depot].add(person.vehicle)
    return [[problem.vehicles[v] for v in at_depot[person.depot]] for person in problem.caregivers]


class Chances(NamedTuple):
    """Stretches in which a care could start, each with its row of a table and the drives."""

    rows: Places
    first: Minutes
    last: Minutes
    out: Minutes
    home: Minutes

    def among(self, kept: Mask | Places) -> Chances:
        rows, first, last, out, home = self
        return Chances(rows[kept], first[kept], last[kept], out[kept], home[kept])

    def within(
        self, problem: Problem, windows: Sequence[Window | tuple[Minutes, Minutes]]
    ) -> Chances:
        """What is left of them in these windows, and on the step."""
        pieces = []
        for opens, closes in windows:
            first, last = np.maximum(self.first, opens), np.minimum(self.last, closes)
            first, last = problem.step.up(first, SLACK), problem.step.down(last, SLACK)
            pieces.append(self._replace(first=first, last=last).among(first <= last + SLACK))
        if len(pieces) < 2:
            return pieces[0] if pieces else self.among(self.rows[:0])
        return Chances(*map(np.concatenate, zip(*pieces, strict=True)))

    def most_at_once(self, owners: Places) -> int:
        """How many people could start at one moment, at most. `owners` has one for each row."""
        opened = np.sort(self.first)
        closed = np.searchsorted(np.sort(self.last) + SLACK, opened)
        open_at_once = int((np.arange(1, len(opened) + 1) - closed).max(initial=0))
        return min(open_at_once, len(np.unique(owners.take(self.rows))))
