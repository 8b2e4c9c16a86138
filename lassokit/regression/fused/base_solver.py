"""What the regressions with a penalty on Dβ have in common."""

import numpy as np

from lassokit.core.driver import Solution, Solver
from lassokit.core.problem import Problem
from lassokit.core.reduce import EPSILON, column_norms, joint_gram
from lassokit.core.rounding import column_mean_squares, correlation_errors
from lassokit.core.threads import one_blas_thread
from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.graph_cuts import number_groups
from lassokit.kernels.graph_fusion import add_by_group

MAX_RANK = 5000  # of X: factors of this size take seconds, and hundreds of megabytes


class FusedSolver(Solver):
    """Rewrites the loss as ‖b − Aβ‖² / 2, where A has at most p + 1 rows."""

    def __init__(self, problem: Problem, tol: float = 1e-8, max_iter: int = 1) -> None:
        super().__init__(problem, tol, max_iter)
        N, p = problem.X.shape
        if min(N, p) > MAX_RANK:
            raise ValueError(
                f"X has {N} rows and {p} columns, too many for the {self.method}. "
                f"Keep one of the two to {MAX_RANK} or fewer."
            )
        self.X, self.y, self.y_mean = problem.without_intercept()
        # The objective at β = 0, which is the unit of the gap. For a constant y any unit will do.
        self.null_loss = float(self.y @ self.y) / (2 * N) or 1.0
        A, b = _triangular(self.X, self.y) if p + 1 < N else (self.X, self.y)
        self.A, self.b = A / np.sqrt(N), b / np.sqrt(N)

    def correlation_errors(self) -> Vector:
        """How much of each a_j'r may be rounding error."""
        mean_squares = column_mean_squares(self.A) * len(self.A)
        y_spread = float(np.linalg.norm(self.b))
        return correlation_errors(self.problem, mean_squares, y_spread, self.y_mean)

    def solution_with_gap(
        self, coef: Vector, penalty: float, bound: float, n_iter: int
    ) -> Solution:
        """Measure an answer on the full data, against a dual bound on the minimum."""
        residual = self.y - self.X @ coef
        objective = float(residual @ residual / (2 * len(residual)) + penalty)
        # Only rounding can put the bound above the objective, and that is an error too.
        gap = abs(objective - bound) / self.null_loss
        return Solution(coef, self.y_mean, objective, gap, n_iter)


class FreePart:
    """The problem that is left when the directions with Dβ = 0 are regressed out.

    ``effects`` is A times those directions. An effect that is tiny relative to its entry of
    ``sizes`` is rounding, as when the rows of X have a constant sum, and its direction is left
    unused.
    """

    def __init__(self, A: Matrix, b: Vector, effects: Matrix, sizes: Vector) -> None:
        sizes = np.where(sizes > 0, sizes, 1.0)
        U, d, Vt = np.linalg.svd(effects / sizes, full_matrices=False)
        self.rank = int(np.count_nonzero(d > 16 * EPSILON * max(A.shape)))
        U, d, Vt = U[:, : self.rank], d[: self.rank], Vt[: self.rank]
        self._inverse, self._along_A, self._along_b = Vt / d[:, None] / sizes, U.T @ A, b @ U
        self.A, self.b = A, b - U @ self._along_b
        if self.rank:
            self.A = A - U @ self._along_A
            self.A[:, column_norms(self.A) <= 1e-13 * column_norms(A)] = 0.0
        if np.linalg.norm(self.b) <= 1e-14 * np.linalg.norm(b):
            self.b[:] = 0.0

    @classmethod
    def of_groups(cls, A: Matrix, b: Vector, group: Indices) -> "FreePart":
        """Each group of columns, other than group 0, may rise or fall as one."""
        sizes = sum_by_group(group, column_norms(A))[1:]
        return cls(A, b, sum_columns_by_group(np.ascontiguousarray(A.T), group).T, sizes)

    def levels(self, coef: Vector) -> Vector:
        """How far to go in each free direction, to fit what ``coef`` leaves."""
        return (self._along_b - self._along_A @ coef) @ self._inverse


def components(edges: Indices, n_nodes: int) -> Indices:
    """Number the connected parts of a graph from 0, in the order of their first nodes."""
    group = np.empty(n_nodes, np.intp)
    number_groups(edges.ravel(), np.ones(len(edges), bool), group)
    return group


def largest_of_each(group: Indices, sizes: Indices | Vector) -> Indices:
    """The largest member of each group from 0 on; of equals, the first."""
    order = np.argsort(-sizes, kind="stable")
    return order[np.unique(group[order], return_index=True)[1]]


def sum_by_group(group: Indices, values: Vector) -> Vector:
    """The sum of the values in each group from 0 on."""
    return np.asarray(np.bincount(group, values), dtype=float)


def sum_columns_by_group(columns: Matrix, group: Indices) -> Matrix:
    """The sum of the columns in each group from 1 on. Columns are given, and returned, as rows."""
    sums = np.zeros((group.max(), columns.shape[1]))
    add_by_group(columns, group, sums)
    return sums


def safe_cholesky(gram: Matrix, sizes: Vector, min_pivot: float = 1e-3) -> Matrix | None:
    """The upper Cholesky factor of B'B, which it overwrites, or None if it would lose digits.

    Forming B'B squares the condition number. So when some column keeps less than ``min_pivot``
    of its norm once the columns before it are regressed out, the caller should use `qr_triangle`.
    """
    from scipy.linalg.lapack import dpotrf

    with one_blas_thread():
        R, failed = dpotrf(gram.T, overwrite_a=True)
    return None if failed or (R.diagonal() < min_pivot * sizes).any() else R


def qr_triangle(B: Matrix) -> Matrix:
    """An upper triangle R with R'R = B'B, found without forming B'B."""
    return np.asarray(np.linalg.qr(B, mode="r"))


def _triangular(X: Matrix, y: Vector) -> tuple[Matrix, Vector]:
    """p + 1 rows with the same RSS at every β. Unlike `fewer_rows`, accurate for collinear X."""
    p = X.shape[1]
    gram = joint_gram(X, y)
    R = safe_cholesky(gram, np.sqrt(gram.diagonal()))
    if R is None:
        R = qr_triangle(np.column_stack([X, y]))
    return R[:, :p], R[:, p]
