"""Exact intervals after the lasso, by the polyhedral lemma of Lee, Sun, Sun and Taylor (2016).

Given the support A and signs s, the lasso is β = b − Nλ(X_A'X_A)⁻¹s, where b is least squares on A.
Move y so that b_j changes and everything independent of b_j stays. The residual of b stays too, so
no column can enter, and the selection changes only when some β_k reaches zero. That gives the two
limits at which the normal distribution of b_j is truncated.
"""

import numpy as np

from lassokit.core import checks
from lassokit.core.alerts import quietly, warn
from lassokit.core.docstrings import parameters_from
from lassokit.core.problem import Problem, make_problem
from lassokit.core.reduce import thin_svd
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Indices, Matrix, Vector
from lassokit.inference import truncated_normal
from lassokit.inference.noise import MIN_RESIDUAL_DF, NOISE_SD, noise_level
from lassokit.inference.results import Intervals
from lassokit.regression.lars import lars_path
from lassokit.regression.lasso.public import make_descent_solver

ROUNDING = 1e-13  # a coefficient this small beside sd(y) is a zero, as it is when lam is a knot
SLACK = 1e-9  # by this share of sd(y), rounding may break an optimality condition


@parameters_from(NOISE_SD, REGRESSION)
def selective_intervals(
    X: ArrayLike, y: ArrayLike, lam: float, *, noise_sd: float | None = None, level: float = 0.95
) -> Intervals:
    """Intervals and p-values for the columns that ``lasso(X, y, lam)`` selects.

    The estimates are those of least squares on the selected columns. Given the lasso's support and
    signs, each has a truncated normal distribution, which is inverted for its mean.

    **Promise.** Among the responses that give this support and these signs, each interval covers
    with probability ``level`` exactly. It covers the column's coefficient in the least-squares fit
    of E[y] on the *selected* columns. That differs from its coefficient in the model with all
    columns if the lasso has missed a correlated one.

    **Assumptions.** Independent Gaussian noise with the standard deviation ``noise_sd``; with an
    estimated one the promise is approximate, and under 10 degrees of freedom there is a warning.
    E[y] need not be linear in X, and p may exceed N.
    ``lam`` is chosen without looking at y: **one from cross-validation voids the promise**, as does
    a knot of the path, or a fraction of λmax.

    An interval is very long if a column was only just selected. An end more than 10⁹ standard
    errors away is rounded outwards, and the table says so when that makes it infinite.

    Returns
    -------
    Intervals
        With ``support``, ``estimate``, ``lower``, ``upper``, ``p_values`` and ``plot()``.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.load_diabetes()
    >>> result = selective_intervals(data.X, data.y, lam=9, noise_sd=54.15)
    >>> result.support, result.lower.round(2)
    (array([2, 3, 6, 8]), array([ 4.62,  0.48, -1.15, 32.53]))
    """
    lam, level = checks.as_number("lam", lam), checks.as_number("level", level, 0, 1, strict=True)
    problem = make_problem(X, y, True, True, None)
    noise = noise_level(problem, noise_sd)
    Z, response, _ = problem.without_intercept()
    support, coef = _exact_lasso(problem, lam)
    if len(support) and noise.df < MIN_RESIDUAL_DF:
        warn(
            f"Too few rows are left to estimate σ (degrees of freedom: {noise.df}). It is treated "
            "as known, so the intervals may be far too short. Pass noise_sd.",
            UserWarning,
        )
    estimate, inverse = _refit(Z[:, support], response)
    lower, upper, p_values = np.empty((3, len(support)))
    for j, spread in enumerate(np.sqrt(inverse.diagonal())):
        error = noise.sd * spread
        below, above = _room(coef, inverse[j] * (noise.sd / spread))
        offsets = truncated_normal.interval(below, above, level)
        lower[j], upper[j] = estimate[j] + error * np.array(offsets)
        p_values[j] = truncated_normal.p_value(estimate[j] / error, below, above)
    scales = problem.x_scale[support]
    return Intervals(
        support=support,
        estimate=estimate / scales,
        lower=lower / scales,
        upper=upper / scales,
        p_values=p_values,
        level=level,
        lam=lam,
        noise_sd=noise.sd,
        noise_estimated=noise_sd is None,
        method="selective",
        feature_names=problem.feature_names,
        _scales=scales,
        _why_infinite="the data lie at the very edge of those that give this selection",
    )


def _room(coef: Vector, speeds: Vector) -> tuple[float, float]:
    """How far t can fall, and rise, before an entry of coef + t speeds reaches zero."""
    rates = speeds / coef
    below, above = float(max(rates.max(), 0)), float(max(-rates.min(), 0))
    return 1 / below if below else np.inf, 1 / above if above else np.inf


def _refit(X: Matrix, y: Vector) -> tuple[Vector, Matrix]:
    """Least squares, and (X'X)⁻¹."""
    U, d, V = thin_svd(X)
    return V @ (y @ U / d), (V / d**2) @ V.T


def _exact_lasso(problem: Problem, lam: float) -> tuple[Indices, Vector]:
    """The support, whose columns are independent, and its standardized coefficients.

    A small gap does not prove a support. So coordinate descent only proposes one, and if that fails
    the optimality conditions, the slower exact path decides.
    """
    X, y, _ = problem.without_intercept()
    with quietly():
        proposal = make_descent_solver(problem).fit(lam)
    support, signs = proposal.support, np.sign(proposal.coef[proposal.support])
    estimate, inverse = _refit(X[:, support], y)
    coef = estimate - len(y) * lam * inverse @ signs
    correlations = (y - X[:, support] @ coef) @ X / len(y)
    if (
        len(thin_svd(X[:, support])[1]) < len(support)
        or (signs * coef <= 0).any()
        or abs(correlations).max() > lam + SLACK * y.std()
    ):
        fit = lars_path(X, y, standardize=False).at(lam)
        support, coef = fit.support, fit.coef[fit.support]
    clear = abs(coef) > ROUNDING * y.std()
    return support[clear], coef[clear]
