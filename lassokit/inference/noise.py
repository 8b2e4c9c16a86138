"""The noise level: given by the caller, or estimated from residuals."""

import math
from typing import NamedTuple

import numpy as np

from lassokit.core import checks
from lassokit.core.problem import Problem
from lassokit.core.reduce import thin_svd
from lassokit.core.types import Matrix, Vector
from lassokit.regression.lasso.public import make_descent_solver

MIN_RESIDUAL_DF = 10  # with fewer, least squares knows σ to no better than about a quarter
ROWS_PER_COLUMN = 2  # with this many, least squares removes all of the bias at little cost
MAX_REFITS = 30  # the estimate usually settles in under 10
NO_RESIDUAL = 1e-10  # a residual this much smaller than the response is rounding error

NOISE_SD = """
noise_sd : float, optional
    The standard deviation σ of the noise. By default it is estimated, and the result says so: from
    the residuals of least squares on all columns, or, where too few rows are left for that, on the
    columns that a lasso keeps. The second estimate is too large if the lasso misses real effects.
level : float
    The probability that an interval covers, strictly between 0 and 1.
"""


class Noise(NamedTuple):
    sd: float
    df: float  # the degrees of freedom of the estimate; infinite if σ was given


def noise_level(problem: Problem, noise_sd: float | None) -> Noise:
    """The caller's σ, or else an estimate. It is 0 only for a constant y."""
    if noise_sd is not None:
        return Noise(checks.as_number("noise_sd", noise_sd, strict=True), math.inf)
    X, y, _ = problem.without_intercept()
    if not y.any():
        return Noise(0.0, max(len(y) - 1, 1))
    noise = _from_residuals(X, y)
    rank = len(y) - 1 - noise.df
    if noise.df < MIN_RESIDUAL_DF and len(y) < ROWS_PER_COLUMN * rank:
        noise = _from_lasso_refits(problem)
    if noise.sd <= NO_RESIDUAL * y.std():
        raise ValueError("The fit leaves no residual from which to estimate σ. Pass noise_sd.")
    return noise


def universal_lam(X: Matrix) -> float:
    """√(2 log p / N): about the largest correlation of a column with noise of σ = 1."""
    n_varying = int(np.count_nonzero(X.any(axis=0)))
    return math.sqrt(2 * math.log(max(n_varying, 2)) / len(X))


def _from_residuals(X: Matrix, y: Vector) -> Noise:
    basis = thin_svd(X)[0]
    df = len(y) - 1 - basis.shape[1]
    return Noise(float(np.linalg.norm(y - basis @ (y @ basis))) / math.sqrt(max(df, 1)), df)


def _from_lasso_refits(problem: Problem) -> Noise:
    """Fit the lasso at the lam that suits σ, estimate σ from its refit, and repeat."""
    X, y, _ = problem.without_intercept()
    solver, lam_per_sd = make_descent_solver(problem), universal_lam(X)
    noise = _from_residuals(X[:, :0], y)
    for _ in range(MAX_REFITS):
        refit = _from_residuals(X[:, solver.fit(lam_per_sd * noise.sd).support], y)
        if refit.sd >= noise.sd or refit.df < len(y) / 2 or noise.sd <= NO_RESIDUAL * y.std():
            break
        noise = refit
    return noise
