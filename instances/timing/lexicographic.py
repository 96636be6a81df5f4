"""Minimise one goal of a linear programme with HiGHS, and keep only the solutions that tie."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]

_BATCH = 1000
"""Columns for which it pays to call HiGHS. Smaller components go together."""
_PRICED = 1e-6
"""A dual value above this share of the goal's largest weight is not rounding."""


@dataclass
class Region:
    """`lower <= values <= upper` and `least <= matrix @ values`, with equality where `tight`."""

    values: Floats
    lower: Floats
    upper: Floats
    matrix: sparse.csr_array
    least: Floats
    tight: NDArray[np.bool_]


def minimise(region: Region, weights: Floats) -> None:
    """Move the values to a best solution, and shrink the region to the best solutions.

    Those are the ones that hold each bound and row with a dual value. A row for the goal would say
    the same, but would join all components and give fractions. Where HiGHS fails, values stay.
    """
    free = np.flatnonzero(region.lower < region.upper)
    settled = region.values.copy()
    settled[free] = 0.0
    matrix, least = region.matrix[:, free], region.least - region.matrix @ settled
    # Not maximum(0) and minimum(0): older SciPy stores their zeros, and 0 times infinity is NaN.
    rising, falling = matrix.multiply(matrix > 0), matrix.multiply(matrix < 0)
    lowest = rising @ region.lower[free] + falling @ region.upper[free]
    live = np.flatnonzero((np.diff(matrix.indptr) > 0) & (region.tight | (lowest < least)))
    matrix, least = matrix[live], least[live]
    for rows, columns in _batches(matrix, weights[free] != 0):
        _solve(region, weights, live[rows], free[columns], matrix[rows][:, columns], least[rows])


def _batches(
    matrix: sparse.csr_array, weighed: NDArray[np.bool_]
) -> Iterator[tuple[Positions, Positions]]:
    """The rows and columns of independent components, without those that the goal ignores."""
    leader = matrix.indices[matrix.indptr[:-1]]
    edges = np.repeat(leader, np.diff(matrix.indptr)), matrix.indices
    graph = sparse.coo_array((np.ones(matrix.nnz), edges), shape=(len(weighed), len(weighed)))
    count, component = connected_components(graph, directed=False)
    wanted = np.bincount(component[weighed], minlength=count) > 0
    sizes = np.bincount(component, minlength=count) * wanted
    batch = np.where(wanted, np.cumsum(sizes) // _BATCH, -1)[component]
    for number in np.unique(batch[batch >= 0]):
        yield np.flatnonzero(batch[leader] == number), np.flatnonzero(batch == number)


def _solve(
    region: Region,
    weights: Floats,
    rows: Positions,
    columns: Positions,
    matrix: sparse.csr_array,
    least: Floats,
) -> None:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = weights[columns] / np.abs(weights[columns]).max()
    lp.col_lower_, lp.col_upper_ = region.lower[columns], region.upper[columns]
    lp.row_lower_, lp.row_upper_ = least, np.where(region.tight[rows], least, np.inf)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", "simplex")
    highs.setOptionValue("simplex_dual_edge_weight_strategy", 0)  # Dantzig's: a third quicker here
    highs.passModel(lp)
    highs.run()
    held = columns
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        solution = highs.getSolution()
        region.values[columns] = solution.col_value
        region.tight[rows] |= np.abs(solution.row_dual) > _PRICED
        held = columns[np.abs(solution.col_dual) > _PRICED]
    region.lower[held] = region.upper[held] = region.values[held]
