"""The relaxed lasso: the lasso chooses the columns, and only a part of its shrinkage is kept."""

from collections.abc import Callable, Iterator

import numpy as np

from lassokit.core import checks
from lassokit.core.docstrings import parameters_from
from lassokit.core.driver import Batch, Solution, Solver
from lassokit.core.problem import Problem, make_problem
from lassokit.core.reduce import nonzero_column_norms, scaled_svd
from lassokit.core.results import Fit, Nonzeros, Path
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Indices, Matrix, Vector
from lassokit.regression.lasso.dense_solver import DescentSolver
from lassokit.regression.lasso.public import make_descent_solver

# At a knot of the path, rounding can leave a tiny coefficient in place of a 0, and a refit would
# blow it up. So one that is under this fraction of its soft threshold counts as 0.
NEGLIGIBLE = 1e-9
# The normal equations lose twice as many digits as an SVD, but are many times faster. They are
# used while the Gram matrix's condition number is under this.
MAX_CONDITION = 1e7


@parameters_from(REGRESSION)
def relaxed_lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    gamma: float,
    *,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10_000,
) -> Fit:
    """The relaxed lasso: gamma × the lasso + (1 − gamma) × least squares on the lasso's support.

    This is glmnet's form. Given the lasso's support S and its signs s, the blend minimizes
    ``objective`` = ‖y − β₀ − X_S β‖² / (2N) + gamma lam s'β. A refit may change a sign.

    ``gap`` is the larger of two gaps: the lasso's, and that of the returned coefficients on this
    objective. It does not prove that S is the exact lasso's support. Very near a ``lam`` at which
    a column enters or leaves, S may differ by that column, and the refit jumps there.

    Parameters
    ----------
    gamma : float
        The share of the shrinkage to keep: 1 is the lasso, and 0 the least-squares refit.
    init : array of shape (p,), optional
        Coefficients for the lasso to start from, in the units of X.

    Examples
    --------
    >>> X, y = [[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3]
    >>> [relaxed_lasso(X, y, 1, gamma).coef.round(6).tolist() for gamma in (1, 0.5, 0)]
    [[2.0, 0.0], [2.5, 0.0], [3.0, 0.0]]
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    lasso = make_descent_solver(
        problem, penalty_weights=penalty_weights, tol=tol, max_iter=max_iter
    )
    return RelaxedSolver(problem, lasso, gamma).fit(lam, init)


@parameters_from(relaxed_lasso, REGRESSION)
def relaxed_lasso_path(
    X: ArrayLike,
    y: ArrayLike,
    gamma: float,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10_000,
) -> Path:
    """`relaxed_lasso` at many values of ``lam``, on the lasso's grid.

    To choose ``gamma`` too, cross-validate a few values of it. The same seed gives the same folds.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.load_diabetes()
    >>> cv = lk.cross_validate(relaxed_lasso_path, data.X, data.y, gamma=0.5, n_lams=20)
    >>> cv.best_1se.support
    array([2, 3, 6, 8])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    lasso = make_descent_solver(
        problem, penalty_weights=penalty_weights, tol=tol, max_iter=max_iter, compress=True
    )
    return RelaxedSolver(problem, lasso, gamma).path(lams, n_lams, eps, init)


class RelaxedSolver(Solver):
    """Runs the lasso's solver, and relaxes each of its answers."""

    method = "relaxed lasso"

    def __init__(self, problem: Problem, lasso: DescentSolver, gamma: float) -> None:
        super().__init__(problem, lasso.tol, lasso.max_iter)
        self.lasso, self.gamma = lasso, checks.as_number("gamma", gamma, high=1)

    def lam_max(self) -> float:
        return self.lasso.lam_max()

    def solve_down(self, lams: Vector, start: Vector | None) -> Iterator[Batch]:
        first = 0
        for batch in self.lasso.solve_down(lams, start):
            last = first + len(batch.gaps)
            # The lasso's last word on its gaps comes here, where it allows for rounding.
            _, _, gaps, _, _ = self.lasso.transform_back(batch, np.arange(last - first))
            batch = batch._replace(gaps=gaps)
            yield from [batch] if self.gamma == 1 else self._relaxed(batch, lams[first:last])
            first = last

    def _relaxed(self, batch: Batch, lams: Vector) -> Iterator[Batch]:
        """Work on the columns that the batch ever uses, scaled to length 1."""
        X, y, y_mean = self.problem.without_intercept()
        used, coefs = batch.nonzeros.packed(len(lams))
        norms = nonzero_column_norms(X[:, used])
        X, N = X[:, used] / norms, len(y)
        gram, weights = X.T @ X, self.lasso.penalty_weights[used] / norms
        for k, beta in enumerate(coefs * norms):
            S = np.flatnonzero(abs(beta) > NEGLIGIBLE * N * lams[k] * weights)
            X_S, solve = X[:, S], gram_solver(X, gram, S)
            slopes = self.gamma * lams[k] * weights[S] * np.sign(beta[S])
            to_refit = solve((y - X_S @ beta[S]) @ X_S)
            blend = beta[S] + (1 - self.gamma) * to_refit

            # The objective is quadratic, so its gradient tells exactly how far the minimum is.
            residual = y - X_S @ blend
            objective = residual @ residual / (2 * N) + slopes @ blend
            gradient = slopes - residual @ X_S / N
            excess = N * gradient @ solve(gradient) / 2
            gap = np.maximum(batch.gaps[k], excess / self.lasso.null_loss)
            solution = Solution(blend / norms[S], y_mean, objective, gap, batch.n_iter[k])
            yield _in_columns(Batch.of(solution), used[S])


def gram_solver(X: Matrix, gram: Matrix, S: Indices) -> Callable[[Vector], Vector]:
    """A function that solves X_S'X_S b = c. If the columns are dependent, b is the shortest."""
    from scipy.linalg.lapack import dpocon, dpotrf, dpotrs

    if len(S):
        G = gram[np.ix_(S, S)]
        factor, failed = dpotrf(G)
        if not failed and dpocon(factor, abs(G).sum(axis=0).max())[0] > 1 / MAX_CONDITION:
            return lambda c: dpotrs(factor, c)[0]
    _, d, V = scaled_svd(X[:, S])
    return lambda c: V @ (c @ V / d**2)


def _in_columns(batch: Batch, columns: Indices) -> Batch:
    rows, places, values = batch.nonzeros
    return batch._replace(nonzeros=Nonzeros(rows, columns[places], values))
