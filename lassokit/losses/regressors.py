"""The lasso for counts, and for a response with outliers. Throughout, η = β₀ + x'β."""

from typing import cast

from lassokit.core.docstrings import parameters_from
from lassokit.core.shared_options import NEWTON, REGRESSION, SPARSE_X
from lassokit.core.types import ArrayLike
from lassokit.losses.loss_functions import Poisson
from lassokit.losses.prepare import prepare, prepare_huber
from lassokit.losses.results import LossFit, LossPath
from lassokit.losses.solver import NewtonSolver


@parameters_from(SPARSE_X, NEWTON, REGRESSION)
def poisson_lasso(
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
) -> LossFit:
    """Minimize mean (μ − y − y log(μ / y)) + lam ‖β‖₁, where μ = exp(η) is the expected count.

    The loss is half the deviance. It differs by a constant from glmnet's exp(η) − yη, so ``lam``
    means the same. For counts over unequal exposures, such as times or populations, pass
    ``offset=np.log(exposure)``.

    The fit's ``predict`` gives μ, and its ``decision_function`` η.

    Parameters
    ----------
    y : array of shape (N,)
        Counts, 0 or more. They need not be whole.
    offset : array of shape (N,), optional
        A known term that is added to η: the logarithm of each row's exposure. The fit's
        predictions then need the ``offset`` of their own rows, and ``offset=0`` gives the rates.

    Examples
    --------
    >>> poisson_lasso([[-1], [1]], [1, 9], lam=1).predict([[-1], [1]]).round(3)
    array([2., 8.])

    The same counts, if the second row was watched three times as long:

    >>> import numpy as np
    >>> fit = poisson_lasso([[-1], [1]], [1, 9], lam=1, offset=np.log([1, 3]))
    >>> fit.predict([[-1], [1]], offset=0).round(3)
    array([2.   , 2.667])
    """
    problem, loss = prepare(Poisson, X, y, standardize, fit_intercept, sample_weight, offset)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(LossFit, solver.fit(lam, init))


@parameters_from(poisson_lasso, REGRESSION)
def poisson_lasso_path(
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
) -> LossPath:
    """Minimize the objective of `poisson_lasso` at many values of ``lam``."""
    problem, loss = prepare(Poisson, X, y, standardize, fit_intercept, sample_weight, offset)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(LossPath, solver.path(lams, n_lams, eps, init))


@parameters_from(SPARSE_X, NEWTON, REGRESSION)
def huber_lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    delta: float | str | None = None,
    alpha: float = 1.0,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> LossFit:
    """The robust lasso: minimize mean H(y − η) + lam ‖β‖₁.

    H(u) is u² / 2 for |u| ≤ delta, and delta (|u| − delta / 2) beyond, so a large ``delta`` gives
    `lasso`. It resists outliers in y, but not outliers in X.

    Parameters
    ----------
    delta : float or "auto", optional
        In the units of y; 1.345 times the noise's standard deviation is usual. The default takes
        the spread of y itself for that, as 1.4826 times its median absolute deviation. This is too
        large when X explains most of y. "auto" lowers it to the spread of a robust pilot fit's
        errors on held-out rows, which does not depend on ``lam``. The result's ``delta`` is the
        value that was used. Cross-validation chooses it once, on all the rows.

    Examples
    --------
    >>> X = [[-2], [-1], [0], [1], [2]]
    >>> [round(huber_lasso(X, [-2, -1, y, 1, 2], 0, delta=1).intercept, 3) for y in (10, 1e6)]
    [0.25, 0.25]
    """
    problem, loss = prepare_huber(X, y, standardize, fit_intercept, sample_weight, delta)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(LossFit, solver.fit(lam, init))


@parameters_from(huber_lasso, REGRESSION)
def huber_lasso_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    delta: float | str | None = None,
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
) -> LossPath:
    """Minimize the objective of `huber_lasso` at many values of ``lam``."""
    problem, loss = prepare_huber(X, y, standardize, fit_intercept, sample_weight, delta)
    solver = NewtonSolver(problem, loss, alpha, penalty_weights, tol, max_iter)
    return cast(LossPath, solver.path(lams, n_lams, eps, init))
