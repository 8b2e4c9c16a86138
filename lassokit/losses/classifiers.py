"""The lasso for two classes. Throughout, η = β₀ + x'β, and y is coded as −1 and +1."""

from typing import cast

from lassokit.core.docstrings import parameters_from
from lassokit.core.shared_options import NEWTON, REGRESSION, SPARSE_X
from lassokit.core.types import ArrayLike
from lassokit.losses.loss_functions import Exponential, Hinge, Logistic, Pairwise
from lassokit.losses.prepare import prepare
from lassokit.losses.results import ClassifierFit, ClassifierPath
from lassokit.losses.solver import HingeSolver, NewtonSolver


@parameters_from(SPARSE_X, NEWTON, REGRESSION)
def logistic_lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    offset: ArrayLike = None,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> ClassifierFit:
    """Minimize mean log(1 + exp(−yη)) + lam (alpha ‖β‖₁ + (1 − alpha) ‖β‖² / 2).

    This is glmnet's scale. scikit-learn's ``LogisticRegression`` does not standardize, and calls
    our ``alpha`` ``l1_ratio``. Its strength is ``C`` = 1 / (N lam), which version 1.10 deprecates
    for its own ``alpha`` = 1 / C = N lam. The algorithm is proximal Newton.

    Parameters
    ----------
    y : array of shape (N,)
        Any two labels: numbers, booleans or text. The later in sorted order is coded as +1.
    lam : float
        The penalty's strength. At 0, separable classes have no answer, and are refused.
    offset : array of shape (N,), optional
        Known log-odds that are added to η, such as those of an earlier model. The fit's
        predictions then need the ``offset`` of their own rows.

    Returns
    -------
    ClassifierFit
        A `Fit` with ``classes``. Its ``predict`` gives labels, ``predict_proba`` the probability
        of ``classes[1]``, and ``decision_function`` η, which is the log-odds.

    Examples
    --------
    >>> fit = logistic_lasso([[-1], [1]], ["no", "yes"], lam=0.1)
    >>> fit.predict([[1]]).tolist(), fit.predict_proba([[1]]).round(3).tolist()
    (['yes'], [0.9])
    """
    problem, loss = prepare(Logistic, X, y, standardize, fit_intercept, sample_weight, offset)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(ClassifierFit, solver.fit(lam, init))


@parameters_from(logistic_lasso, REGRESSION)
def logistic_lasso_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    offset: ArrayLike = None,
    n_lams: int = 100,
    eps: float | None = None,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> ClassifierPath:
    """Minimize the objective of `logistic_lasso` at many values of ``lam``.

    Examples
    --------
    >>> path = logistic_lasso_path([[-1], [1]], [0, 1], n_lams=2, eps=0.2)
    >>> path.lams.round(3).tolist(), path.predict_proba([[1]]).round(3).tolist()
    ([0.5, 0.1], [[0.5, 0.9]])
    """
    problem, loss = prepare(Logistic, X, y, standardize, fit_intercept, sample_weight, offset)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(ClassifierPath, solver.path(lams, n_lams, eps, init))


@parameters_from(logistic_lasso)
def hinge_lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> ClassifierFit:
    """The ℓ1 support vector machine: minimize mean (1 − yη)₊ + lam ‖β‖₁.

    X must be dense, and the fit has no probabilities. The minimizer need not be unique.

    Parameters
    ----------
    X : array or DataFrame of shape (N, p)
        The predictors, with one row per observation.
    lam : float
        The penalty's strength, 0 or more.

    Examples
    --------
    >>> hinge_lasso([[-1], [1]], [0, 1], lam=0.1).coef.round(4)
    array([1.])
    """
    problem, loss = prepare(Hinge, X, y, standardize, fit_intercept, sample_weight)
    solver = HingeSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(ClassifierFit, solver.fit(lam, init))


@parameters_from(hinge_lasso, REGRESSION)
def hinge_lasso_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> ClassifierPath:
    """Minimize the objective of `hinge_lasso` at many values of ``lam``.

    The default grid starts at a ``lam`` where β = 0. For classes of unequal size it need not be
    the smallest such ``lam``.
    """
    problem, loss = prepare(Hinge, X, y, standardize, fit_intercept, sample_weight)
    solver = HingeSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(ClassifierPath, solver.path(lams, n_lams, eps, init))


@parameters_from(logistic_lasso)
def exponential_lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> ClassifierFit:
    """Minimize mean exp(−yη) + lam ‖β‖₁, which has the loss of AdaBoost.

    Here η is half the log-odds.

    Examples
    --------
    >>> exponential_lasso([[-1], [1]], [0, 1], lam=0.1).coef.round(3)  # log(1 / lam)
    array([2.303])
    """
    problem, loss = prepare(Exponential, X, y, standardize, fit_intercept, sample_weight)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(ClassifierFit, solver.fit(lam, init))


@parameters_from(exponential_lasso, REGRESSION)
def exponential_lasso_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> ClassifierPath:
    """Minimize the objective of `exponential_lasso` at many values of ``lam``."""
    problem, loss = prepare(Exponential, X, y, standardize, fit_intercept, sample_weight)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(ClassifierPath, solver.path(lams, n_lams, eps, init))


@parameters_from(logistic_lasso)
def auc_lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> ClassifierFit:
    """Rank one class above the other: minimize √L + lam ‖β‖₁.

    L is the mean of exp(−(η_i − η_k)) over all pairs of a row i of ``classes[1]`` and a row k of
    ``classes[0]``. It is at least 1 − AUC. Time and memory grow with the rows, not the pairs.

    A pair weighs the product of its rows' ``sample_weight``. Rank by ``decision_function``; there
    are no probabilities. L ignores the intercept, which is set so that ``predict`` treats the
    classes as equally common.

    Parameters
    ----------
    fit_intercept : bool
        It must be True, since an intercept changes no ranking.

    Examples
    --------
    >>> auc_lasso([[-1], [1]], [0, 1], lam=0.1).coef.round(3)
    array([2.303])
    """
    problem, loss = prepare(Pairwise, X, y, standardize, fit_intercept, sample_weight)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(ClassifierFit, solver.fit(lam, init))


@parameters_from(auc_lasso, REGRESSION)
def auc_lasso_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> ClassifierPath:
    """Minimize the objective of `auc_lasso` at many values of ``lam``."""
    problem, loss = prepare(Pairwise, X, y, standardize, fit_intercept, sample_weight)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(ClassifierPath, solver.path(lams, n_lams, eps, init))
