"""The debiased lasso of Zhang and Zhang (2014), and of van de Geer and others (2014).

Let z_j be the part of column j that the other columns do not explain, and r the lasso's residual.
Then β_j + z_j'r / z_j'x_j is nearly unbiased and normal, with standard error σ ‖z_j‖ / z_j'x_j.
"""

from functools import partial

import numpy as np

from lassokit.core import checks
from lassokit.core.docstrings import parameters_from
from lassokit.core.jobs import run_jobs
from lassokit.core.problem import make_problem
from lassokit.core.reduce import column_norms, thin_svd
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Mask, Matrix, Vector
from lassokit.inference.columns import NEARLY_ZERO, scaled_lasso, tied_columns
from lassokit.inference.noise import NOISE_SD, ROWS_PER_COLUMN, noise_level, universal_lam
from lassokit.inference.results import Intervals
from lassokit.regression.lasso.public import make_descent_solver

# The lam of a column's lasso, as a share of the level of its noise. A larger share gives shorter
# intervals with more bias: at 1, simulated 95% intervals covered 68% to 87% of nonzero effects.
COLUMN_LAM_SHARE = 0.3
# The same for the lasso of y. It need not select well, and less shrinkage leaves less to correct.
DEFAULT_LAM_SHARE = 0.5
COLUMNS_PER_JOB = 20  # enough to make the cost of starting a job negligible


@parameters_from(NOISE_SD, REGRESSION)
def debiased_lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float | None = None,
    *,
    noise_sd: float | None = None,
    level: float = 0.95,
    n_jobs: int | None = None,
) -> Intervals:
    """An interval and a p-value for every column, also when p > N.

    One correction step removes most of the lasso's bias. It needs a lasso of each column on the
    others, so the work grows as N p². When N ≥ 2p, least squares takes the place of those lassos,
    and the result is then that of least squares, whatever ``lam`` is.

    **Promise.** Each interval covers the column's coefficient in the model with *all* columns, with
    a probability that tends to ``level`` as N grows. That holds for a column named in advance, and
    not for the ones that look best afterwards.

    **Assumptions.** y is linear in X, with independent noise of one variance. The number of nonzero
    coefficients is small beside √N / log p, and each column depends on few others. Otherwise some
    bias remains, and the intervals cover too rarely.

    A column that is constant, or an exact combination of others, has no identifiable coefficient.
    It keeps the lasso's estimate, with an infinite interval and a p-value of 1. When p ≥ N every
    column is such a combination, so this applies only to a combination of a few others, and to a
    full set of dummy columns, if fewer than N columns are dummies.

    Parameters
    ----------
    lam : float, optional
        The penalty of the lasso that is corrected. The default is half of σ √(2 log p / N).
    n_jobs : int, optional
        How many columns' lassos run at once, through joblib; -1 uses every core.

    Returns
    -------
    Intervals
        With ``estimate``, ``lower``, ``upper``, ``p_values`` and ``plot()``. Its ``support`` lists
        every column.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.make_regression(50, [3, -2] + [0] * 58)
    >>> np.flatnonzero(debiased_lasso(data.X, data.y).p_values < 0.05 / 60)
    array([0, 1])
    """
    from scipy.special import stdtr, stdtrit  # Student's t, which is normal at infinite df

    level = checks.as_number("level", level, 0, 1, strict=True)
    n_jobs = None if n_jobs is None else checks.as_n_jobs(n_jobs)
    problem = make_problem(X, y, True, True, None)
    noise = noise_level(problem, noise_sd)
    Z, response, _ = problem.without_intercept()
    lam = DEFAULT_LAM_SHARE * noise.sd * universal_lam(Z) if lam is None else lam
    fit = make_descent_solver(problem).fit(lam)
    coef, weights = fit.coef * problem.x_scale, correction_weights(Z, n_jobs)
    estimate = coef + (response - Z @ coef) @ weights
    errors = np.where(weights.any(axis=0), noise.sd * column_norms(weights), np.inf)
    half_width = -stdtrit(noise.df, (1 - level) / 2) * errors
    scores = np.divide(abs(estimate), errors, out=np.zeros(len(coef)), where=errors > 0)
    return Intervals(
        support=np.arange(len(coef)),
        estimate=estimate / problem.x_scale,
        lower=(estimate - half_width) / problem.x_scale,
        upper=(estimate + half_width) / problem.x_scale,
        p_values=2 * stdtr(noise.df, -scores),
        level=level,
        lam=fit.lam,
        noise_sd=noise.sd,
        noise_estimated=noise_sd is None,
        method="debiased lasso",
        feature_names=problem.feature_names,
        _scales=problem.x_scale,
        _why_infinite="constant, or a combination of others",
    )


def correction_weights(X: Matrix, n_jobs: int | None = None) -> Matrix:
    """z_j / z_j'x_j in column j, or zeros if the coefficient is not identifiable."""
    N, p = X.shape
    if ROWS_PER_COLUMN * np.count_nonzero(X.any(axis=0)) <= N:
        U, d, V = thin_svd(X)
        return (U / d) @ V.T * ~tied_columns(X)
    blocks = [range(j, min(j + COLUMNS_PER_JOB, p)) for j in range(0, p, COLUMNS_PER_JOB)]
    jobs = [partial(_weights_of_block, X, block) for block in blocks]
    return np.hstack(run_jobs("lassos of the columns", jobs, n_jobs)) * ~_surely_tied(X)


def _surely_tied(X: Matrix) -> Mask:
    """Ties that a lasso would miss because they join many columns, such as a factor's dummies."""
    varying = X.any(axis=0)
    dummies = varying & ((X.min(axis=0) == X) | (X.max(axis=0) == X)).all(axis=0)
    tied = np.zeros(X.shape[1], bool)
    for among in varying, dummies:
        if 0 < np.count_nonzero(among) < len(X):  # any N centred columns are tied
            tied[among] = tied_columns(X[:, among])
            break
    return tied


def _weights_of_block(X: Matrix, block: range) -> Matrix:
    # Any z_j gives a valid correction, so the gaps of these lassos need no report.
    others, lam_per_sd = np.array(X, order="F"), COLUMN_LAM_SHARE * universal_lam(X)
    weights = np.zeros((len(X), len(block)))
    for k, j in enumerate(block):
        others[:, j] = 0.0
        coef = scaled_lasso(others, X[:, j], lam_per_sd)
        used = others[:, coef != 0]
        if not _is_combination(X[:, j], used):
            z = X[:, j] - used @ coef[coef != 0]
            weights[:, k] = z / (z @ X[:, j])
        others[:, j] = X[:, j]
    return weights


def _is_combination(column: Vector, others: Matrix) -> bool:
    """Whether a few others give the column exactly. Any N − 1 would, which means nothing."""
    if 2 * others.shape[1] >= len(column):
        return False
    basis = np.linalg.qr(others)[0]
    return bool((column - basis @ (column @ basis)).std() <= NEARLY_ZERO)
