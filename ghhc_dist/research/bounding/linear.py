"""A linear programme that is built a block at a time, and can grow between two solves."""

from __future__ import annotations

from math import inf

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ghhc_dist.errors import SolveError

Columns = NDArray[np.intp]
Floats = NDArray[np.float64]


class LinearProgramme:
    """It minimises. PuLP's objects would take longer to build than HiGHS takes to solve them."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._highs.silent()
        self.values: Floats = np.zeros(0)

    def columns(
        self, count: int, cost: ArrayLike = 0.0, low: ArrayLike = 0.0, high: ArrayLike = inf
    ) -> Columns:
        first = self._highs.getNumCol()
        added = np.arange(first, first + count)
        self._highs.addVars(count, _spread(low, count), _spread(high, count))
        self._highs.changeColsCost(count, added.astype(np.int32), _spread(cost, count))
        return added

    def rows(
        self,
        count: int,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        low: ArrayLike = -inf,
        high: ArrayLike = inf,
    ) -> None:
        """Each term is rows, columns and coefficients, which are broadcast against each other."""
        entries = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        rows, columns, weights = map(np.concatenate, zip(*entries, strict=True))
        places = rows.astype(np.intp), columns.astype(np.intp)
        matrix = sparse.csr_array((weights.astype(float), places), (count, self._highs.getNumCol()))
        matrix.eliminate_zeros()
        limits = _spread(low, count), _spread(high, count)
        self._highs.addRows(count, *limits, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def minimum(self, seconds: float = inf) -> float | None:
        """Infinite if there is no solution, and None if the time ran out."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        status = highs.getModelStatus()
        if status == statuses.kTimeLimit:
            return None
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            return inf
        if status not in (statuses.kOptimal, statuses.kModelEmpty):
            raise SolveError(f"HiGHS found no bound: {highs.modelStatusToString(status)}.")
        self.values = np.array(highs.getSolution().col_value)
        return float(highs.getInfo().objective_function_value)


def _spread(value: ArrayLike, count: int) -> Floats:
    return np.array(np.broadcast_to(value, count), dtype=np.float64)
