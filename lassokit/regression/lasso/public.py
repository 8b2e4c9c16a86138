"""The lasso and the elastic net, at one lam and along a path."""

from typing import Any

from lassokit.core.docstrings import parameters_from
from lassokit.core.problem import Problem, make_problem
from lassokit.core.results import Fit, Path
from lassokit.core.shared_options import REGRESSION, SPARSE_X
from lassokit.core.types import ArrayLike
from lassokit.regression.lasso.dense_solver import DescentSolver
from lassokit.regression.lasso.sparse_solver import SparseDescentSolver

POSITIVE = """
positive : bool
    Minimize over β ≥ 0. That holds for unpenalized columns too, but not for the intercept. With
    ``lam=0`` it is nonnegative least squares, for which X may also be sparse.
"""


def make_descent_solver(problem: Problem, **options: Any) -> DescentSolver:
    """The coordinate-descent solver for a dense or a sparse X, with `DescentSolver`'s options."""
    solver_type = SparseDescentSolver if problem.is_sparse else DescentSolver
    return solver_type(problem, **options)


@parameters_from(POSITIVE, SPARSE_X, REGRESSION)
def lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    positive: bool = False,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10_000,
) -> Fit:
    """The lasso: minimize ‖y − β₀ − Xβ‖² / (2N) + lam ‖β‖₁.

    This is glmnet's scale. scikit-learn's ``Lasso`` calls ``lam`` ``alpha``, and does not
    standardize. The algorithm is coordinate descent, whose update is `sweep` in
    kernels/lasso_descent.py.

    Examples
    --------
    >>> fit = lasso([[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3], lam=1)
    >>> fit.coef.round(6), fit.converged
    (array([2., 0.]), True)
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight, sparse_ok=True)
    solver = make_descent_solver(
        problem,
        alpha=1.0,
        positive=positive,
        penalty_weights=penalty_weights,
        tol=tol,
        max_iter=max_iter,
    )
    return solver.fit(lam, init)


@parameters_from(POSITIVE, SPARSE_X, REGRESSION)
def lasso_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    positive: bool = False,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10_000,
) -> Path:
    """Minimize ‖y − β₀ − Xβ‖² / (2N) + lam ‖β‖₁ at many values of ``lam``.

    Examples
    --------
    >>> path = lasso_path([[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3], [3, 1, 0.25])
    >>> path.coefs.round(6).tolist()
    [[0.0, 0.0], [2.0, 0.0], [2.75, 0.25]]
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight, sparse_ok=True)
    solver = make_descent_solver(
        problem,
        alpha=1.0,
        positive=positive,
        penalty_weights=penalty_weights,
        tol=tol,
        max_iter=max_iter,
        compress=True,
    )
    return solver.path(lams, n_lams, eps, init)


@parameters_from(POSITIVE, SPARSE_X, REGRESSION)
def elastic_net(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    alpha: float,
    *,
    corrected: bool = False,
    positive: bool = False,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10_000,
) -> Fit:
    """The elastic net: minimize ‖y − β₀ − Xβ‖² / (2N) + lam (alpha ‖β‖₁ + (1 − alpha) ‖β‖² / 2).

    scikit-learn's ``alpha`` is our ``lam``, and its ``l1_ratio`` is our ``alpha``. glmnet divides
    the ridge term by sd(y). `convert_penalty` translates.

    Parameters
    ----------
    corrected : bool
        Return Zou and Hastie's corrected estimate (1 + λ₂) β, where λ₂ is the ridge penalty for
        unit-norm columns: lam (1 − alpha) when standardizing. ``objective`` and ``gap`` still
        describe the minimizer.

    Examples
    --------
    >>> elastic_net([[-1], [1]], [-3, 3], lam=2, alpha=0.5).coef.round(6)
    array([1.])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight, sparse_ok=True)
    solver = make_descent_solver(
        problem,
        alpha=alpha,
        positive=positive,
        penalty_weights=penalty_weights,
        tol=tol,
        max_iter=max_iter,
        corrected=corrected,
    )
    return solver.fit(lam, init)


@parameters_from(elastic_net, REGRESSION)
def elastic_net_path(
    X: ArrayLike,
    y: ArrayLike,
    alpha: float,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    corrected: bool = False,
    positive: bool = False,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10_000,
) -> Path:
    """Minimize ‖y − β₀ − Xβ‖² / (2N) + lam (alpha ‖β‖₁ + (1 − alpha) ‖β‖² / 2) at many ``lam``.

    The default grid starts at the lasso's λmax divided by ``alpha``; for ``alpha=0`` it is that of
    `ridge_path`, divided by N.

    Examples
    --------
    >>> elastic_net_path([[-1], [1]], [-3, 3], 0.5, n_lams=2, eps=1 / 3).coefs.round(6).ravel()
    array([0., 1.])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight, sparse_ok=True)
    solver = make_descent_solver(
        problem,
        alpha=alpha,
        positive=positive,
        penalty_weights=penalty_weights,
        tol=tol,
        max_iter=max_iter,
        corrected=corrected,
        compress=True,
    )
    return solver.path(lams, n_lams, eps, init)


@parameters_from(POSITIVE, SPARSE_X, REGRESSION)
def lam_max(
    X: ArrayLike,
    y: ArrayLike,
    *,
    alpha: float = 1.0,
    positive: bool = False,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
) -> float:
    """The smallest ``lam`` at which every penalized coefficient is zero: max |x_j'y| / (N alpha).

    With ``positive``, only positive correlations count. For ``alpha=0`` it is infinite.

    Examples
    --------
    >>> lam_max([[-1], [1]], [-3, 3])
    3.0
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight, sparse_ok=True)
    solver = make_descent_solver(
        problem, alpha=alpha, positive=positive, penalty_weights=penalty_weights
    )
    return solver.lam_max() if solver.alpha > 0 else float("inf")
