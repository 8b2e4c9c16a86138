"""Fused ridge regression: a quadratic penalty on the differences between neighbours."""

from typing import TYPE_CHECKING

import numpy as np

from lassokit.core.differences import graph_matrix
from lassokit.core.docstrings import parameters_from
from lassokit.core.driver import Solution
from lassokit.core.problem import Problem, make_problem
from lassokit.core.reduce import column_norms
from lassokit.core.results import Fit, Path
from lassokit.core.scales import graded_svd, least_squares_loss, rank_tolerance, size_classes
from lassokit.core.types import ArrayLike, Indices, Matrix, Vector
from lassokit.regression.fused.base_solver import FreePart, FusedSolver, components, largest_of_each
from lassokit.regression.fused.public import fused_lasso, neighbours
from lassokit.regression.ridge import ridge_gaps, ridge_grid_eps, ridge_path

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_CELLS = 5 * 10**7  # of the design for the differences: min(N, p) rows and one column per edge


class FusedRidgeSolver(FusedSolver):
    """Ridge regression on γ = Rβ, where R'R = D'D. Its design is G = AR⁻¹ = U diag(d) V'.

    The differences leave out the level of each connected part of the graph. That is free, so it
    is regressed out first, like the intercept, and one node of each part is held at zero.
    """

    method = "fused ridge"

    def __init__(self, problem: Problem, edges: ArrayLike) -> None:
        from scipy.sparse.linalg import spsolve_triangular

        N, p = problem.X.shape
        pairs = neighbours(edges, p)
        if min(N, p) * len(pairs) > MAX_CELLS:
            raise ValueError(
                f"X and its {len(pairs):,} edges are too large for fused ridge. "
                f"Keep min(N, p) times the number of edges to {MAX_CELLS:,} or less."
            )
        super().__init__(problem)
        self.D, self.component = graph_matrix(pairs, p), components(pairs, p)
        self.part = FreePart.of_groups(self.A, self.b, self.component + 1)
        classes = size_classes(column_norms(self.A))
        others = np.setdiff1d(np.arange(p), largest_of_each(self.component, classes))
        self.G, self.to_coef = np.zeros((len(self.b), 0)), np.zeros((p, 0))
        self.U, self.d, self.V = self.G, np.zeros(0), np.zeros((0, 0))
        if len(others):
            R, order = _laplacian_root(self.D[:, others], classes[others])
            others = others[order]
            self.G = spsolve_triangular(R.T.tocsr(), self.part.A[:, others].T).T
            self.U, self.d, self.V = graded_svd(self.G)
            self.to_coef = np.zeros((p, len(self.d)))
            if len(self.d):
                self.to_coef[others] = spsolve_triangular(R, self.V, lower=False)

    def lam_max(self) -> float:
        """The differences never reach zero. Here every direction is shrunk to under 1%."""
        return 100 * self.problem.total_weight * self.d.max(initial=0.0) ** 2

    def default_eps(self) -> float:
        return ridge_grid_eps(self.d)

    def solve(self, lam: float, start: Vector | None) -> Solution:
        b, d, l2 = self.part.b, self.d, lam / self.problem.total_weight
        shrunk = d / (d**2 + l2) * (b @ self.U)
        shape, gamma, theta = self.to_coef @ shrunk, self.V @ shrunk, b - self.U @ (d * shrunk)
        coef = shape + self.part.levels(shape)[self.component]
        # Ridge's own gap gives a bound on the minimum, against which coef is measured.
        residual = b - self.G @ gamma
        noise = rank_tolerance(self.G) * column_norms(self.G) * np.linalg.norm(b)
        gap = ridge_gaps(self.G, noise, *np.atleast_2d(l2, gamma, residual, theta))[0]
        bound = (residual @ residual + l2 * gamma @ gamma) / 2 - gap
        if gap > self.tol * self.null_loss:
            bound = max(bound, least_squares_loss(self.A, self.b))
        answer = self.solution_with_gap(coef, l2 * np.sum((self.D @ coef) ** 2) / 2, bound, 0)
        return answer._replace(objective=answer.objective * 2 * self.problem.total_weight)

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        kept = self.d**2 / (self.d**2 + lams[:, None] / self.problem.total_weight)
        return self.part.rank + kept.sum(axis=1)


def _laplacian_root(D: "csr_array", classes: Indices) -> tuple["csr_array", Indices]:
    """A sparse upper triangle R with R'R = D'D, for D's columns in the order that is returned.

    Column j of AR⁻¹ mixes the columns of A up to j. So the small ones go first, or they would be
    lost in the rounding of the large. Among columns of one size, the order keeps R sparse.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    laplacian = sparse.csc_array(D.T @ D)
    unpivoted = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
    order = np.lexsort((splu(laplacian, "COLAMD", **unpivoted).perm_c, classes))
    factor = splu(laplacian[order][:, order], "NATURAL", **unpivoted)
    R = sparse.diags_array(factor.U.diagonal() ** -0.5) @ factor.U
    return sparse.csr_array(R), order[np.argsort(factor.perm_c)]


@parameters_from(fused_lasso)
def fused_ridge(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    edges: ArrayLike = None,
    *,
    standardize: bool = False,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
) -> Fit:
    """Fused ridge regression: minimize ‖y − β₀ − Xβ‖² + lam Σ (β_i − β_j)² over neighbours.

    The loss is a sum, as for `ridge`. Neighbours come out close, where `fused_lasso` makes them
    equal. The limits are 5,000 for min(N, p), and 5 · 10⁷ for that times the number of edges.

    Parameters
    ----------
    lam : float
        The penalty's strength. At 0 the answer is the smoothest least-squares fit.
    sample_weight : array of shape (N,), optional
        Multiplies each squared residual: a weight of 2 counts the row twice.

    Examples
    --------
    >>> fused_ridge(np.eye(2), [0, 6], lam=1, fit_intercept=False).coef.round(6)
    array([2., 4.])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    return FusedRidgeSolver(problem, edges).fit(lam)


@parameters_from(fused_ridge, ridge_path)
def fused_ridge_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    edges: ArrayLike = None,
    n_lams: int = 100,
    eps: float | None = None,
    standardize: bool = False,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
) -> Path:
    """Minimize ‖y − β₀ − Xβ‖² + lam Σ (β_i − β_j)² at many values of ``lam``, with one SVD.

    The default grid runs from nearly equal coefficients to nearly least squares.

    Examples
    --------
    >>> fused_ridge_path(np.eye(2), [0, 6], [1, 0.25], fit_intercept=False).coefs.round(6).tolist()
    [[2.0, 4.0], [1.0, 5.0]]
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    return FusedRidgeSolver(problem, edges).path(lams, n_lams, eps)
