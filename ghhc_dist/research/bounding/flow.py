"""One day's visits as a flow: each is reached by one leg, and left by one."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ghhc_dist.research.bounding.legs import Day, Floats
from ghhc_dist.research.bounding.linear import Columns, LinearProgramme

_IN_USE = (0.01, 0.3, 0.6)
"""Loops are looked for among the legs that carry more than each of these."""
_BROKEN_BY = 0.05


class Flow:
    """Legs that are not among a task's nearest go through one hub, at the least they can take."""

    def __init__(self, lp: LinearProgramme, day: Day, near: int) -> None:
        self._lp, self._heads = lp, day.heads
        count, legs = len(day.cares), day.legs(near)
        self._origins, self._targets, tasks = legs.origins, legs.targets, np.arange(count)
        self.served = lp.columns(count, high=day.is_possible)
        self._near = lp.columns(
            len(legs.origins), high=np.minimum(day.heads[legs.origins], day.heads[legs.targets])
        )
        self.starts, ends = lp.columns(count), lp.columns(count)
        to_hub, self._from_hub = (
            lp.columns(count, high=np.where(np.isfinite(far[0]), np.inf, 0))
            for far in (legs.far_out, legs.far_in)
        )
        for side, others in (
            (legs.origins, [ends, to_hub]),
            (legs.targets, [self.starts, self._from_hub]),
        ):
            due = tasks, self.served, -day.heads
            lp.rows(count, (side, self._near, 1), (tasks, others, 1), due, low=0, high=0)
        lp.rows(1, (0, to_hub, 1), (0, self._from_hub, -1), low=0, high=0)

        halves = [np.nan_to_num(far / 2, posinf=0) for far in (legs.far_out, legs.far_in)]
        self.legs: Columns = np.hstack([self._near, self.starts, ends, to_hub, self._from_hub])
        self.amounts: Floats = np.hstack([legs.amounts, *day.commutes(), *halves])

    def cut_loops(self) -> int:
        """Forbid the last solution's loops, which no route from a depot enters. Says how many."""
        count, carried = len(self.served), self._lp.values[self._near]
        found = 0
        for least in _IN_USE:
            used = carried > least
            ends = self._origins[used], self._targets[used]
            graph = sparse.csr_array((carried[used], ends), (count, count))
            found += self._enter(connected_components(graph, connection="strong")[1])
        return found

    def _enter(self, groups: NDArray[np.intp]) -> int:
        """Each group must be entered by as many as its neediest task takes."""
        values, crossing = self._lp.values, groups[self._origins] != groups[self._targets]
        rows = np.hstack([groups[self._targets[crossing]], groups, groups])
        columns = np.hstack([self._near[crossing], self.starts, self._from_hub])
        needs = self._heads * values[self.served]
        neediest = np.zeros(groups.max() + 1, np.intp)
        order = np.argsort(needs, kind="stable")
        neediest[groups[order]] = order
        broken = np.bincount(rows, values[columns]) < needs[neediest] - _BROKEN_BY
        if count := int(broken.sum()):
            number, tasks, kept = np.cumsum(broken) - 1, neediest[broken], broken[rows]
            due = np.arange(count), self.served[tasks], -self._heads[tasks]
            self._lp.rows(count, (number[rows[kept]], columns[kept], 1), due, low=0)
        return count
