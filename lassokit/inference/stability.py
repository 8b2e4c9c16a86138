"""Stability selection, of Meinshausen and Bühlmann (2010), on complementary halves of the rows."""

import math
from functools import partial

import numpy as np

from lassokit.core import checks
from lassokit.core.docstrings import parameters_from
from lassokit.core.jobs import run_jobs
from lassokit.core.problem import make_problem
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Indices, Mask, Matrix, Vector
from lassokit.inference.results import StableSelection
from lassokit.regression.lars_knots import knots


@parameters_from(REGRESSION)
def stability_selection(
    X: ArrayLike,
    y: ArrayLike,
    *,
    n_selected: int | None = None,
    threshold: float = 0.75,
    n_splits: int = 50,
    seed: int = 0,
    n_jobs: int | None = None,
) -> StableSelection:
    """Select the columns that the lasso takes early on most half-samples.

    The rows are split at random into two halves, many times. On each half, the exact lasso path is
    followed until q = ``n_selected`` columns have entered.

    **Promise.** The expected *number* of selected columns whose coefficient is 0 is at most
    q² / ((2 ``threshold`` − 1) p). The result has this as ``false_bound``. Constant columns do not
    count in p.

    **Assumptions.** The rows are independent. The lasso does no worse than guessing, and is as
    likely to take one useless column as another. The last fails for a useless column that is
    correlated with useful ones, and the bound may then fail too. Nothing is assumed about the
    noise, and p may exceed N.

    Near copies of a column share its frequency, so all of them may be missed. Of exact copies, the
    first is taken.

    Parameters
    ----------
    n_selected : int, optional
        q, which should exceed the number of effects that you hope to find. The default is √p,
        rounded down, for which the bound is at most 2 at the default ``threshold``.
    threshold : float
        The least frequency that is selected: above 0.5, and at most 1.
    n_splits : int
        The number of splits. Each gives two half-samples.
    seed : int
        The same seed gives the same splits.
    n_jobs : int, optional
        How many half-samples are fitted at once, through joblib; -1 uses every core.

    Returns
    -------
    StableSelection
        With ``support``, ``frequencies``, ``false_bound`` and ``plot()``.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.make_regression(60, [3, -2] + [0] * 98)
    >>> result = stability_selection(data.X, data.y, n_selected=5, n_splits=20)
    >>> result.support, result.false_bound
    (array([0, 1]), 0.5)
    """
    threshold = checks.as_number("threshold", threshold, 0.5, 1)
    if threshold == 0.5:
        raise ValueError("threshold is 0.5, where the bound is infinite. Use a larger number.")
    n_splits = checks.as_count("n_splits", n_splits, high=10**5)
    rng = np.random.default_rng(checks.as_count("seed", seed, 0))
    problem = make_problem(X, y, True, True, None)
    Z, response, _ = problem.without_intercept()
    N, p = len(Z), max(int(np.count_nonzero(Z.any(axis=0))), 1)
    if N < 4:
        raise ValueError(f"X has too few rows to halve: {N}. Pass at least 4.")
    q = math.isqrt(p) if n_selected is None else n_selected
    q = checks.as_count("n_selected", q, high=problem.n_features)
    splits = [rng.permutation(N)[: N - N % 2].reshape(2, -1) for _ in range(n_splits)]
    jobs = [partial(_first_to_enter, Z, response, rows, q) for split in splits for rows in split]
    frequencies = np.mean(run_jobs("half-samples", jobs, n_jobs), axis=0)
    bound = q**2 / ((2 * threshold - 1) * p)
    return StableSelection(frequencies, threshold, q, bound, problem.feature_names)


def _first_to_enter(X: Matrix, y: Vector, rows: Indices, q: int) -> Mask:
    """The first q columns on the path of these rows, or fewer if a tie would make it more."""
    Z, response, _ = make_problem(X[rows], y[rows], True, True, None).without_intercept()
    entered = np.zeros(X.shape[1], bool)
    for knot in knots(Z, response):
        if np.count_nonzero(entered | (knot.coef != 0)) > q:
            break
        entered |= knot.coef != 0
        if np.count_nonzero(entered) == q:
            break
    return entered
