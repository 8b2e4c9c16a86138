"""The one standardizer: from the caller's X and y to the problem that a solver sees."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.docstrings import parameters_from
from lassokit.core.shared_options import REGRESSION
from lassokit.core.sparse import ShiftedSparse, standardized_sparse
from lassokit.core.types import ArrayLike, Matrix, Names, Vector
from lassokit.kernels.standardize import standardize_columns


@dataclass(frozen=True, eq=False)
class Problem:
    """Checked data, with X in the units in which the penalty applies. It owns its arrays.

    For a method that passes ``sparse_ok``, X may be a `ShiftedSparse`, which multiplies alike.
    """

    X: Matrix  # (caller's X - x_mean) / x_scale, stored column by column; constant columns are 0
    y: Vector  # as given
    weights: Vector  # the sample weights, scaled to average 1
    total_weight: float  # their sum as given: N when there are none
    x_mean: Vector  # zeros without an intercept
    x_scale: Vector  # ones without standardizing
    fit_intercept: bool
    feature_names: Names | None

    @property
    def n_samples(self) -> int:
        return self.X.shape[0]

    @property
    def n_features(self) -> int:
        return self.X.shape[1]

    @property
    def is_sparse(self) -> bool:
        return isinstance(self.X, ShiftedSparse)

    def without_intercept(self) -> tuple[Matrix, Vector, float]:
        """X, y and ȳ for a squared loss that is plainly ‖y − Xβ‖² / (2N).

        Centring y removes the intercept, which is then ȳ. Scaling each row by the root of its
        weight removes the weights.
        """
        y, y_mean, _ = standardized("y", self.y[:, None], self.weights, self.fit_intercept, False)
        if (self.weights == 1).all():
            return self.X, y[:, 0], y_mean[0]
        root = np.sqrt(self.weights)
        if isinstance(self.X, ShiftedSparse):
            return self.X.times_rows(root), y[:, 0] * root, y_mean[0]
        return np.multiply(self.X, root[:, None], order="F"), y[:, 0] * root, y_mean[0]

    def standardized_coef(self, name: str, coef: ArrayLike) -> Vector:
        """Check a caller's coefficients, and express them for the standardized columns."""
        coef = self.in_column_order(name, coef)
        return checks.as_vector(name, coef, self.n_features, "column of X") * self.x_scale

    def as_penalty_weights(self, penalty_weights: ArrayLike) -> Vector:
        """Check a caller's penalty weights: one per column, and ones by default."""
        weights = self.in_column_order("penalty_weights", penalty_weights)
        return checks.as_penalty_weights(weights, self.n_features)

    def in_column_order(self, name: str, values: ArrayLike) -> ArrayLike:
        """An argument with one entry per column. If it is a Series, it is matched by name."""
        return labels.in_column_order(name, values, self.feature_names)


def make_problem(
    X: ArrayLike,
    y: ArrayLike,
    standardize: bool,
    fit_intercept: bool,
    sample_weight: ArrayLike,
    *,
    sparse_ok: bool = False,
) -> Problem:
    """Check the data, then centre the columns (with an intercept) and scale them (if asked)."""
    standardize = checks.as_flag("standardize", standardize)
    fit_intercept = checks.as_flag("fit_intercept", fit_intercept)
    table = checks.as_design("X", X) if sparse_ok else checks.as_matrix("X", X)
    response = checks.as_vector("y", y, table.shape[0])
    weights = checks.as_sample_weight(sample_weight, len(response))
    labels.warn_unless_rows_agree(X=X, y=y, sample_weight=sample_weight)
    total = float(weights.sum())
    weights /= total / len(response)
    Z, means, scales = standardized("X", table, weights, fit_intercept, standardize)
    return Problem(
        Z, response, weights, total, means, scales, fit_intercept, labels.column_names(X)
    )


def standardized(
    name: str, X: Matrix, weights: Vector, centre: bool, rescale: bool
) -> tuple[Matrix, Vector, Vector]:
    """A centred and scaled copy of X, with the means and scales that were taken out."""
    Z: Any
    if checks.is_sparse(X):
        Z, means, spreads = standardized_sparse(X, weights, centre, rescale)
    else:
        Z, means, spreads = np.empty(X.shape, order="F"), np.empty(X.shape[1]), np.empty(X.shape[1])
        by_rows = not X.flags.f_contiguous
        flat = (X if X.flags.aligned else X.copy("K")).ravel("C" if by_rows else "F").view()
        flat.flags.writeable = False  # so that one compiled version serves read-only input too
        standardize_columns(flat, by_rows, Z.T, weights, centre, rescale, means, spreads)
    spreads[spreads == 0] = 1.0
    limit = 1e300 if rescale else 1e100  # beyond this, the solvers' squares would overflow
    if not (spreads.min() > 1 / limit and spreads.max() < limit and np.isfinite(means).all()):
        raise ValueError(f"{name} is too large or too small for floating point. Change its units.")
    return Z, means, spreads if rescale else np.ones(len(means))


@parameters_from(REGRESSION)
def standardize(X: ArrayLike, *, sample_weight: ArrayLike = None) -> tuple[Matrix, Vector, Vector]:
    """Centre each column and scale it to x'x = N, as the solvers do by default.

    Parameters
    ----------
    sample_weight : array of shape (N,), optional
        Weights for the means and the mean squares.

    Returns
    -------
    Z, means, scales
        ``Z = (X - means) / scales``. A constant column becomes zeros, with a scale of 1.

    Examples
    --------
    >>> Z, means, scales = standardize([[1, 5], [5, 5]])
    >>> Z.tolist(), means.tolist(), scales.tolist()
    ([[-1.0, 0.0], [1.0, 0.0]], [3.0, 5.0], [2.0, 1.0])
    """
    problem = make_design(X, True, True, sample_weight)
    return problem.X, problem.x_mean, problem.x_scale


def make_design(
    X: ArrayLike, standardize: bool, fit_intercept: bool, sample_weight: ArrayLike
) -> Problem:
    """`make_problem` for questions about X alone; the response is zero."""
    y = np.zeros(len(checks.as_matrix("X", X)))
    return make_problem(X, y, standardize, fit_intercept, sample_weight)
