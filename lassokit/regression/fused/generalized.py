"""The generalized lasso: an ℓ1 penalty on Dβ, for any matrix D."""

from typing import TYPE_CHECKING

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.docstrings import parameters_from
from lassokit.core.driver import Solver
from lassokit.core.problem import Problem, make_problem
from lassokit.core.reduce import column_norms
from lassokit.core.results import Fit, Path
from lassokit.core.scales import is_graded
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Indices
from lassokit.regression.fused.graded_solver import GradedSolver
from lassokit.regression.fused.graph_solver import GraphSolver
from lassokit.regression.fused.matrix_solver import MatrixSolver
from lassokit.regression.fused.public import fused_lasso

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_COLUMNS, MAX_CELLS = 2000, 10**7  # of a D that has to be factored as a dense matrix
MAX_NONZEROS = 10**7


@parameters_from(fused_lasso)
def generalized_lasso(
    X: ArrayLike,
    y: ArrayLike,
    D: ArrayLike,
    lam: float,
    *,
    standardize: bool = False,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> Fit:
    """The generalized lasso: minimize ‖y − β₀ − Xβ‖² / (2N) + lam ‖Dβ‖₁.

    A row of D with one nonzero penalizes a coefficient, and a row with two that cancel penalizes
    a difference. The zeros and ties that such rows cause are exact. Other entries of Dβ vanish
    to within rounding, and ``objective`` counts them as zero, unless the columns' scales differ
    over a hundredfold.

    If all its rows are of those two kinds, D is a weighted graph: the method is that of
    `fused_lasso`, and D may have 10⁷ nonzeros. Any other D is factored as a dense matrix, and may
    have 2,000 columns and 10⁷ cells. X may not have both more than 5,000 rows and more than 5,000
    columns.

    Parameters
    ----------
    D : array or SciPy sparse matrix of shape (m, p)
        Of any rank. See `difference_matrix`, `grid_matrix` and `graph_matrix`.
    lam : float
        The penalty's strength, 0 or more.
    init : array of shape (p,), optional
        Coefficients to start from, if D is a graph. The interior-point method that serves for
        any other D has no use for them.
    max_iter : int
        The maximum number of rounds of cut pursuit, or of interior-point steps, for one ``lam``.

    Examples
    --------
    A penalty on the second difference straightens three coefficients into a line.

    >>> generalized_lasso(np.eye(3), [0, 4, 2], [[1, -2, 1]], 1, fit_intercept=False).coef.round(6)
    array([1., 2., 3.])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    return _solver(problem, D, tol, max_iter).fit(lam, init)


@parameters_from(generalized_lasso, REGRESSION)
def generalized_lasso_path(
    X: ArrayLike,
    y: ArrayLike,
    D: ArrayLike,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    standardize: bool = False,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    init: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
) -> Path:
    """Minimize ‖y − β₀ − Xβ‖² / (2N) + lam ‖Dβ‖₁ at many values of ``lam``.

    The default grid starts at a ``lam`` that makes Dβ = 0: the smallest such, if D is a graph or
    has independent rows. Differences of higher order need a longer grid than the default, such as
    ``eps=1e-6``.

    Examples
    --------
    >>> D = [[1, -2, 1]]
    >>> path = generalized_lasso_path(np.eye(3), [0, 4, 2], D, [1, 1 / 6], fit_intercept=False)
    >>> path.coefs.round(6).tolist()
    [[1.0, 2.0, 3.0], [0.5, 3.0, 2.5]]
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    return _solver(problem, D, tol, max_iter).path(lams, n_lams, eps, init)


def as_penalty_matrix(D: ArrayLike, n_features: int) -> "csr_array":
    """A fresh, finite, sparse copy of D, without its rows of zeros."""
    from scipy import sparse

    is_sparse = checks.is_sparse(D)
    D = D if is_sparse else checks.as_array("D", D)
    if D.ndim != 2 or D.shape[1] != n_features:
        raise ValueError(
            f"D has shape {D.shape}. Pass a matrix with {n_features} columns, as X has."
        )
    if (count := D.nnz if is_sparse else np.count_nonzero(D)) > MAX_NONZEROS:
        raise ValueError(f"D has {count:,} nonzeros. Use at most {MAX_NONZEROS:,}.")
    entries = sparse.coo_array(D)
    values = checks.as_array("D", entries.data, finite=False)
    if (bad := ~np.isfinite(values)).any():
        raise ValueError(
            f"D has {values[bad][0]} in row {entries.row[bad][0]}, column {entries.col[bad][0]}. "
            "Use finite numbers."
        )
    used, rows = np.unique(entries.row, return_inverse=True)
    matrix = sparse.csr_array((values, (rows, entries.col)), shape=(len(used), n_features))
    matrix.eliminate_zeros()
    return matrix[np.diff(matrix.indptr) > 0]


def _solver(problem: Problem, D: ArrayLike, tol: float, max_iter: int) -> Solver:
    D = as_penalty_matrix(
        labels.columns_in_order("D", D, problem.feature_names), problem.n_features
    )
    edges = _as_graph(D)
    if edges.any(axis=1).all():
        unit = abs(D.data[D.indptr[:-1]])
        return GraphSolver("generalized lasso", problem, edges, unit, 0 * unit, tol, max_iter)
    m, p = D.shape
    if p > MAX_COLUMNS or m * p > MAX_CELLS:
        raise ValueError(
            f"D has {m} rows and {p} columns, too many to factor. Use at most {MAX_COLUMNS:,} "
            f"columns and {MAX_CELLS:,} cells; to smooth a long signal, use trend_filter."
        )
    dense = D.toarray()
    reach = (abs(dense) / abs(dense).max(axis=1, keepdims=True)).max(axis=0)
    if is_graded(column_norms(problem.without_intercept()[0])) or is_graded(np.sqrt(reach)):
        return GradedSolver(problem, dense, edges, tol, max_iter)
    return MatrixSolver(problem, dense, edges, tol, max_iter)


def _as_graph(D: "csr_array") -> Indices:
    """The edge that each row stands for, or (0, 0). Column j is node j + 1, and 0 is the ground."""
    first, last = D.indptr[:-1], D.indptr[1:] - 1
    single, pair = last == first, (last == first + 1) & (D.data[first] == -D.data[last])
    ends = [(D.indices[first] + 1) * (single | pair), (D.indices[last] + 1) * pair]
    return np.column_stack(ends).astype(np.intp)
