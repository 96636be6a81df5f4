"""The least that a day's legs can take, whoever drives them."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.rules.fit import allowed_starts

Floats = NDArray[np.float64]
KM, DRIVING, BETWEEN = range(3)
"""What a leg takes: km, minutes at a car's speed, and paid minutes from one care to the next."""
_CELLS = 2_000_000
"""Of one block of legs, so that no day needs a whole matrix."""


class Legs(NamedTuple):
    """Each array of amounts has a row for `KM`, `DRIVING` and `BETWEEN`."""

    origins: NDArray[np.intp]
    targets: NDArray[np.intp]
    amounts: Floats
    far_out: Floats
    """For each task, the least of its other legs; infinite if it has none."""
    far_in: Floats


class Day:
    """The cares that may be given on one day, which are its tasks."""

    def __init__(self, problem: Problem, day: int) -> None:
        self.problem, self.day = problem, day
        self.cares = [index for index, care in enumerate(problem.cares) if day in care.days]
        self.shifts = [shift for shift in problem.shifts if shift.day == day]
        spans = [allowed_starts(problem, care, day) for care in self.cares]
        self.is_possible = np.array([bool(span) for span in spans])
        spans = [span or [(0.0, 0.0)] for span in spans]
        self.first = np.array([span[0][0] for span in spans]) - TOLERANCE
        self.last = np.array([span[-1][1] for span in spans]) + TOLERANCE
        self.durations = np.array([problem.duration(care, day) for care in self.cares])
        self.heads = np.array([problem.cares[care].caregivers for care in self.cares])
        self._places = np.array([problem.place_of(care) for care in self.cares])
        self._speed = max(vehicle.speed_factor for vehicle in problem.vehicles)
        self._break = max(person.break_minutes for person in problem.caregivers)
        self._paid_wait = min(
            0.0 if rules.long_waits_unpaid and rules.paid_wait_minutes < inf else wait
            for rules in problem.pay_rules
            for wait in [rules.paid_wait_minutes]
        )

    def commutes(self) -> tuple[Floats, Floats]:
        """For each task: from the nearest depot, and to the nearest. Zero where any is unpaid."""
        problem, count = self.problem, len(self.cares)
        out, home = np.zeros((3, count)), np.zeros((3, count))
        if self.shifts and all(problem.pay_rules[s.caregiver].commute_paid for s in self.shifts):
            starts = np.unique([shift.depot for shift in self.shifts])
            ends = np.unique([shift.end_depot for shift in self.shifts])
            for tasks in _blocks(count, len(problem.depots)):
                there = problem.travel.block(starts, self._places[tasks])
                back = problem.travel.block(self._places[tasks], ends)
                out[:BETWEEN, tasks] = there.km.min(axis=0), there.minutes.min(axis=0)
                home[:BETWEEN, tasks] = back.km.min(axis=1), back.minutes.min(axis=1)
        out[BETWEEN], home[BETWEEN] = out[DRIVING] / self._speed, home[DRIVING] / self._speed
        return out, home

    def legs(self, near: int) -> Legs:
        """Each task's few quickest legs in and out, of those that the windows allow."""
        (out, out_amounts, far_out), (into, in_amounts, far_in) = (
            self._nearest(near, outward) for outward in (True, False)
        )
        ends, amounts = np.hstack([out, into[::-1]]), np.hstack([out_amounts, in_amounts])
        once = np.unique(ends[0] * len(self.cares) + ends[1], return_index=True)[1]
        return Legs(ends[0, once], ends[1, once], amounts[:, once], far_out, far_in)

    def _nearest(self, near: int, outward: bool) -> tuple[NDArray[np.intp], Floats, Floats]:
        everyone = np.arange(len(self.cares))
        near, ends, kept, far = min(near, len(everyone)), [], [], []
        for tasks in _blocks(len(everyone), len(everyone)):
            if outward:
                amounts = self._amounts(tasks, everyone)
            else:
                amounts = self._amounts(everyone, tasks).transpose(0, 2, 1)
            rows = np.arange(len(tasks)).repeat(near)
            others = np.argpartition(amounts[BETWEEN], near - 1)[:, :near].ravel()
            possible = np.isfinite(amounts[BETWEEN, rows, others])
            ends.append(np.array([tasks[rows], others])[:, possible])
            kept.append(amounts[:, rows, others][:, possible])
            amounts[:, rows, others] = inf
            far.append(amounts.min(axis=2))
        return np.hstack(ends), np.hstack(kept), np.hstack(far)

    def _amounts(self, origins: NDArray[np.intp], targets: NDArray[np.intp]) -> Floats:
        """Infinite where the one cannot come before the other."""
        block = self.problem.travel.block(self._places[origins], self._places[targets])
        drive, length = block.minutes / self._speed, self.durations[origins, None]
        wait = self.first[targets] - self.last[origins, None] - length - drive - self._break
        amounts = np.array([block.km, block.minutes, drive + wait.clip(0, self._paid_wait)])
        ready = self.first[origins, None] + length + self.problem.settings.buffer_minutes
        amounts[:, (ready + drive > self.last[targets]) | (origins[:, None] == targets)] = inf
        return amounts


def _blocks(rows: int, width: int) -> Iterator[NDArray[np.intp]]:
    height = max(1, _CELLS // max(1, width))
    return (np.arange(first, min(rows, first + height)) for first in range(0, rows, height))
