"""The knockoff filter of Barber and Candès (2015), for a fixed X."""

import math

import numpy as np

from lassokit.core import checks
from lassokit.core.docstrings import parameters_from
from lassokit.core.problem import make_problem
from lassokit.core.reduce import column_norms, thin_svd
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.inference.columns import scaled_lasso, tied_columns
from lassokit.inference.noise import universal_lam
from lassokit.inference.results import KnockoffSelection

# The lasso's lam, as a share of the level of the noise. Any share keeps the guarantee; of those
# from 0.15 to 0.7, this had the most power in simulations.
LAM_SHARE = 0.3
# The separations only affect the power, so Newton's method need not finish.
MAX_NEWTON_STEPS, SMALL_DECREMENT = 50, 1e-6
STREAM = 2015  # joined to the seed, so that data simulated from the same seed are independent


@parameters_from(REGRESSION)
def knockoff_filter(
    X: ArrayLike, y: ArrayLike, *, fdr: float = 0.1, seed: int = 0
) -> KnockoffSelection:
    """Select columns with a bound on the false discovery rate, by fixed-X knockoffs.

    Each column gets a knockoff: a fake column with the same correlations with the others, made
    without looking at y. A lasso is fitted on both sets, and W_j is the size of column j's
    coefficient less that of its knockoff. The columns with W_j at or above the knockoff+ threshold
    are selected. The knockoffs are those of maximum entropy.

    **Promise.** On average over the noise, at most the share ``fdr`` of the selected columns have
    a coefficient of 0 in the model with all columns. An empty list counts as a share of 0.

    **Assumptions.** y is linear in X, with independent Gaussian noise of one variance, which need
    not be known. N ≥ 2p + 1. The seed is chosen before the results are seen.

    The list is either empty or has at least 1 / ``fdr`` members. A column that is constant, or a
    combination of others, has no knockoff: it stays in the model, and is never selected.

    Parameters
    ----------
    fdr : float
        The bound on the false discovery rate, strictly between 0 and 1.
    seed : int
        The same seed gives the same knockoffs.

    Returns
    -------
    KnockoffSelection
        With ``support``, ``statistics``, ``threshold`` and ``plot()``.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.make_regression(100, [2] * 5 + [0] * 5)
    >>> knockoff_filter(data.X, data.y, fdr=0.2).support[:5]
    array([0, 1, 2, 3, 4])
    """
    fdr = checks.as_number("fdr", fdr, 0, 1, strict=True)
    rng = np.random.default_rng([checks.as_count("seed", seed, 0), STREAM])
    problem = make_problem(X, y, True, True, None)
    Z, response, _ = problem.without_intercept()
    N, p = len(Z), np.count_nonzero(Z.any(axis=0))
    if 2 * p + 1 > N:
        raise ValueError(
            f"X has {N} rows, but knockoffs for {p} columns need at least 2p + 1 = {2 * p + 1}. "
            "Use fewer columns, chosen without looking at y, or use stability_selection."
        )
    tied = tied_columns(Z)
    statistics = np.zeros(problem.n_features)
    if not tied.all():
        # The tied columns are regressed out, as centring does for the intercept.
        known = np.column_stack([np.full(N, N**-0.5), thin_svd(Z[:, tied])[0]])
        Z, response = (a - known @ (known.T @ a) for a in (Z[:, ~tied], response))
        Z *= math.sqrt(N) / column_norms(Z)
        both = np.column_stack([Z, make_knockoffs(Z, known, rng)])
        sizes = abs(scaled_lasso(both, response, LAM_SHARE * universal_lam(both)))
        statistics[~tied] = np.subtract(*np.split(sizes, 2))
    threshold = knockoff_threshold(statistics, fdr)
    return KnockoffSelection(statistics, threshold, fdr, problem.feature_names, int(tied.sum()))


def knockoff_threshold(W: Vector, fdr: float) -> float:
    """The least t with (1 + #{W ≤ −t}) / #{W ≥ t} ≤ fdr, or infinity if there is none."""
    candidates, ordered = np.unique(abs(W[W != 0])), np.sort(W)
    negatives = np.searchsorted(ordered, -candidates, side="right")
    positives = len(W) - np.searchsorted(ordered, candidates, side="left")
    passes = (1 + negatives) / np.maximum(positives, 1) <= fdr
    return float(candidates[passes].min(initial=math.inf))


def make_knockoffs(X: Matrix, known: Matrix, rng: np.random.Generator) -> Matrix:
    """K with K'K = X'X and X'K = X'X − N diag(s), orthogonal like X to the ``known`` columns."""
    N, p = X.shape
    gram = X.T @ X / N
    inverse = np.linalg.inv(gram)
    s = separations(gram, inverse)
    Q, R = np.linalg.qr(np.column_stack([known, X, rng.standard_normal((N, p))]))
    outside = math.sqrt(N) * (Q * np.sign(R.diagonal()))[:, -p:]
    root = np.linalg.cholesky(2 * np.diag(s) - s[:, None] * inverse * s)
    return X - X @ (inverse * s) + outside @ root.T


def separations(gram: Matrix, inverse: Matrix) -> Vector:
    """For each column, one minus its correlation with its knockoff.

    They maximize the log determinant of the Gram matrix of columns and knockoffs together, which is
    Σ log s_j + log det(2 gram − diag(s)). It is concave, and we climb it by Newton's method.
    """

    def entropy(s: Vector) -> float:
        try:
            factor = np.linalg.cholesky(2 * gram - np.diag(s))
        except np.linalg.LinAlgError:
            return -math.inf
        return np.log(s).sum() + 2 * np.log(factor.diagonal()).sum() if s.min() > 0 else -math.inf

    s = 1 / inverse.diagonal()  # the variance of each column that the others leave unexplained
    s /= np.linalg.eigvalsh(inverse * np.sqrt(np.outer(s, s)))[-1]  # halfway to the boundary
    for _ in range(MAX_NEWTON_STEPS):
        scaled = np.linalg.inv(2 * gram - np.diag(s)) * np.sqrt(np.outer(s, s))
        gradient = 1 - scaled.diagonal()  # in the relative changes of s
        step = np.linalg.solve(np.eye(len(s)) + scaled**2, gradient)
        if gradient @ step < SMALL_DECREMENT:
            break
        present = entropy(s)
        while entropy(s * (1 + step)) < present:
            step /= 2
        s = s * (1 + step)
    return s
