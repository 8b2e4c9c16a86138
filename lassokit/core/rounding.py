"""Telling a quantity from its rounding error, so that no decision depends on the processor.

A correlation that is 0 on paper comes out as about 1e-17, and its size and sign depend on the order
in which the processor sums. Taken at face value it would become λmax, and so choose a whole grid.
"""

import numpy as np

from lassokit.core.problem import Problem
from lassokit.core.sparse import ShiftedSparse
from lassokit.core.types import Mask, Matrix, Vector
from lassokit.kernels.standardize import DATA_ERROR

SUM_ERROR = 1e-14  # of an inner product, relative to the product of its vectors' lengths
MAX_ERROR = 1e-9  # a larger relative correlation always counts, since it could show in the gap
TIE = 1e-12  # scores closer than this fraction of their size are equal but for rounding


def column_mean_squares(X: Matrix) -> Vector:
    """x_j'x_j / N, for a dense or a sparse X."""
    squares = X.squared_norms() if isinstance(X, ShiftedSparse) else np.einsum("ij,ij->j", X, X)
    return squares / X.shape[0]


def correlation_errors(
    problem: Problem, mean_squares: Vector, y_spread: float, y_mean: float
) -> Vector:
    """How much of each x_j'y / N may be rounding error, for centred columns and a centred y.

    Each number was rounded before it was centred. So the further a column or y lies from 0, in
    units of its own spread, the fewer of its digits are left.
    """
    x_spread = np.sqrt(mean_squares)
    largest = x_spread * y_spread  # no correlation can exceed this
    offsets = abs(problem.x_mean / problem.x_scale) * y_spread + abs(y_mean) * x_spread
    return np.minimum(SUM_ERROR * largest + DATA_ERROR * offsets, MAX_ERROR * largest)


def collinearity_error(problem: Problem, mean_squares: Vector) -> float:
    """What share of a column may be left over when it is, on paper, a combination of the others.

    A total beside its parts was rounded before it was centred, and so were they.
    """
    spreads = np.sqrt(mean_squares[mean_squares > 0])
    offsets = abs(problem.x_mean / problem.x_scale)[mean_squares > 0]
    return min(10 * SUM_ERROR + DATA_ERROR * np.max(offsets / spreads, initial=0.0), MAX_ERROR)


def without_rounding_errors(
    correlation: Vector, problem: Problem, mean_squares: Vector, y_spread: float, y_mean: float
) -> Vector:
    """The correlations, with an exact 0 for each that is no larger than its rounding error."""
    size = abs(correlation)
    if (size > MAX_ERROR * y_spread * np.sqrt(mean_squares)).all():  # the usual case
        return correlation
    errors = correlation_errors(problem, mean_squares, y_spread, y_mean)
    return np.where((size > errors) & (mean_squares > 0), correlation, 0.0)


def at_most(scores: Vector, limit: float) -> Mask:
    """Which scores are at most the limit, counting those that exceed it only by rounding."""
    return scores <= limit + TIE * abs(limit)


def first_minimum(scores: Vector) -> int:
    """Like argmin, but scores that differ only by rounding are tied, and the first one wins."""
    return int(np.argmax(at_most(scores, float(scores.min()))))
