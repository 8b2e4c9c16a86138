"""What the columns of X say about each other."""

import numpy as np

from lassokit.core.problem import Problem
from lassokit.core.reduce import thin_svd
from lassokit.core.types import Mask, Matrix, Vector
from lassokit.regression.lasso.public import make_descent_solver

NEARLY_ZERO = 1e-6  # with a smaller relative singular value, the inverse of X'X has too few digits
TIED = 1e-9  # a column with more than this share in the null space is a combination of others
# The scaled lasso only sets a tuning constant, so its fixed point need not be exact.
MAX_RESCALINGS, SETTLED = 4, 0.95


def tied_columns(X: Matrix) -> Mask:
    """The columns that are zero, or combinations of others. No data identify their coefficients."""
    _, d, V = thin_svd(X)
    V = V[:, d > NEARLY_ZERO * d.max(initial=0.0)]
    return 1 - np.sum(V**2, axis=1) > TIED


def scaled_lasso(X: Matrix, y: Vector, lam_per_sd: float) -> Vector:
    """The lasso on standardized data, with lam in proportion to its own residual's size."""
    N, p = X.shape
    ones = np.ones(N)
    problem = Problem(np.asfortranarray(X), y, ones, N, np.zeros(p), np.ones(p), False, None)
    solver = make_descent_solver(problem)
    coef, sd = np.zeros(p), y.std()
    for _ in range(MAX_RESCALINGS):
        coef = solver.fit(lam_per_sd * sd, coef).coef
        sd, before = (y - X @ coef).std(), sd
        if sd >= SETTLED * before:
            break
    return coef
