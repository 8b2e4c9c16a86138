"""Ridge regression and least squares, from one singular value decomposition."""

from collections.abc import Iterator

import numpy as np

from lassokit.core import checks
from lassokit.core.docstrings import parameters_from
from lassokit.core.driver import Batch
from lassokit.core.problem import Problem, make_problem
from lassokit.core.reduce import column_norms
from lassokit.core.results import Fit, Nonzeros, Path
from lassokit.core.rounding import MAX_ERROR
from lassokit.core.scales import graded_svd, least_squares_loss, rank_tolerance
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.kernels.standardize import DATA_ERROR
from lassokit.regression.squared_loss import SquaredLossSolver


class RidgeSolver(SquaredLossSolver):
    """With X = U diag(d) V', ridge is β = V diag(d / (d² + λ)) U'y.

    ``mean_loss`` selects the elastic net's scale, RSS / (2N) + lam ‖β‖² / 2, for RSS + lam ‖β‖².
    """

    method = "ridge"

    def __init__(
        self,
        problem: Problem,
        penalty_weights: ArrayLike,
        tol: float = 1e-8,
        *,
        mean_loss: bool = False,
    ) -> None:
        super().__init__(problem, penalty_weights, tol)
        self.lam_unit = 1.0 if mean_loss else problem.total_weight
        self.objective_unit = 1.0 if mean_loss else 2 * problem.total_weight
        # In these units the loss is ‖b − Aγ‖² / 2 and the penalty has no weights: γ = √w β.
        self.A = self.part.X / np.sqrt(self.weights * len(self.y))
        self.b = self.y / np.sqrt(len(self.y))
        U, d, V = graded_svd(self.A)
        V[~self.A.any(axis=0)] = 0.0  # a column of zeros gets exactly zero
        # Columns were rounded before they were centred. So a total differs a little from the sum
        # of its parts, and that is no direction to fit.
        offsets = problem.x_mean / problem.x_scale / np.sqrt(self.weights)
        is_real = d > np.minimum(
            DATA_ERROR * column_norms(offsets[:, None] * V),
            MAX_ERROR * (column_norms(self.A) @ abs(V)),
        )
        self.U, self.d, self.V = U[:, is_real], d[is_real], V[:, is_real]
        self.errors = rank_tolerance(self.A) * column_norms(self.A)
        self.errors += abs(V[:, ~is_real]) @ d[~is_real]

    def lam_max(self) -> float:
        """Ridge never reaches zero. Here every direction is shrunk to under 1%."""
        return 100 * self.lam_unit * self.d.max(initial=0.0) ** 2

    def default_eps(self) -> float:
        return ridge_grid_eps(self.d)

    def solve_down(self, lams: Vector, start: Vector | None) -> Iterator[Batch]:
        l2 = lams[:, None] / self.lam_unit
        along_b = self.b @ self.U
        gammas = (self.d / (self.d**2 + l2) * along_b) @ self.V.T
        residuals = self.b - gammas @ self.A.T
        objectives = ((residuals**2).sum(axis=1) + (l2 * gammas**2).sum(axis=1)) / 2
        thetas = self.b - (self.d**2 / (self.d**2 + l2) * along_b) @ self.U.T
        gaps = ridge_gaps(
            self.A, self.errors * np.linalg.norm(self.b), l2, gammas, residuals, thetas
        )
        if gaps.max() > self.tol * self.null_loss:
            gaps = np.minimum(gaps, abs(objectives - least_squares_loss(self.A, self.b)))
        yield Batch(
            Nonzeros.of(self.part.restore(gammas / np.sqrt(self.weights))),
            np.full(len(lams), self.y_mean),
            objectives * self.objective_unit,
            gaps / self.null_loss,
            np.zeros(len(lams), np.intp),
        )

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix | None = None) -> Vector:
        kept = self.d**2 / (self.d**2 + lams[:, None] / self.lam_unit)
        return self.part.rank + kept.sum(axis=1)


def ridge_gaps(
    A: Matrix, noise: Vector, l2: Matrix, gammas: Matrix, residuals: Matrix, thetas: Matrix
) -> Vector:
    """The duality gaps of ‖b − Aγ‖² / 2 + l2 ‖γ‖² / 2, with one row per l2.

    For any θ the gap is ‖r − θ‖² / 2 + ‖A'θ − l2 γ‖² / (2 l2). It is measured on A itself, so it
    would show a direction that the SVD had lost. Each a_j'θ may be off by its rounding, ``noise``.
    """
    misses = (np.maximum(abs(thetas @ A - l2 * gammas) - noise, 0.0) ** 2).sum(axis=1)
    with np.errstate(divide="ignore", over="ignore"):
        costs = np.divide(misses, l2[:, 0], out=np.zeros(len(l2)), where=misses > 0)
    return (((residuals - thetas) ** 2).sum(axis=1) + costs) / 2


def ridge_grid_eps(d: Vector) -> float:
    """For singular values d: end the grid where every direction keeps 99%, within 12 decades."""
    return max(1e-4 * (d[-1] / d[0]) ** 2, 1e-12) if len(d) else 1e-4


class LeastSquaresSolver(RidgeSolver):
    """Ridge at lam = 0, on the mean loss."""

    method = "least squares"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, None, mean_loss=True)


@parameters_from(REGRESSION)
def ridge(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
) -> Fit:
    """Ridge regression: minimize ‖y − β₀ − Xβ‖² + lam ‖β‖².

    The loss is a sum here, not a mean, so that β = (X'X + lam I)⁻¹X'y on centred data.
    scikit-learn's ``Ridge`` calls this ``lam`` ``alpha``, and does not standardize.

    Parameters
    ----------
    lam : float
        The penalty's strength. At 0 the answer is the least-squares fit of smallest norm.
    sample_weight : array of shape (N,), optional
        Multiplies each squared residual: a weight of 2 counts the row twice.

    Examples
    --------
    >>> ridge([[-1], [1]], [0, 4], lam=2).coef.round(6)
    array([1.])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    return RidgeSolver(problem, penalty_weights).fit(lam)


@parameters_from(ridge, REGRESSION)
def ridge_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
) -> Path:
    """Minimize ‖y − β₀ − Xβ‖² + lam ‖β‖² at many values of ``lam``, from one factorization.

    Ridge has no λmax, so the default grid runs from 100 times the largest eigenvalue of X'X to a
    hundredth of the smallest.

    Parameters
    ----------
    lams : array, optional
        The values of ``lam``, in any order. By default, a logarithmic grid.
    eps : float, optional
        The default grid's smallest value over its largest. By default the singular values decide.

    Examples
    --------
    >>> ridge_path([[-1], [1]], [0, 4], [6, 2, 0]).coefs.round(6).ravel()
    array([0.5, 1. , 2. ])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    return RidgeSolver(problem, penalty_weights).path(lams, n_lams, eps)


@parameters_from(REGRESSION)
def least_squares(
    X: ArrayLike,
    y: ArrayLike,
    *,
    support: ArrayLike = None,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
) -> Fit:
    """Minimize ‖y − β₀ − Xβ‖² / (2N), with no penalty.

    Of several minimizers it returns the one whose standardized coefficients have the smallest norm.

    Parameters
    ----------
    support : column numbers or a boolean mask, optional
        Use these columns only. ``support=fit.support`` refits a lasso without its shrinkage.

    Examples
    --------
    >>> least_squares([[0, 1], [1, 0], [2, 2]], [1, 3, 5], support=[0]).coef.round(6)
    array([2., 0.])
    """
    problem = make_problem(X, y, True, fit_intercept, sample_weight)
    if support is not None:
        used = checks.as_column_mask("support", support, problem.n_features, problem.feature_names)
        problem.X[:, ~used] = 0.0
    return LeastSquaresSolver(problem).fit(0.0)
