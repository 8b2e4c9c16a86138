"""Exact best-subset regression, by size and by ℓ0 penalty."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from lassokit.core import checks
from lassokit.core.docstrings import parameters_from
from lassokit.core.driver import Batch, Solution
from lassokit.core.problem import Problem, make_problem
from lassokit.core.reduce import column_norms, thin_svd
from lassokit.core.results import Fit, Path
from lassokit.core.rounding import MAX_ERROR, SUM_ERROR, collinearity_error
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Vector
from lassokit.kernels.subset_search import Tree, explore, visit
from lassokit.regression.squared_loss import SquaredLossSolver

ANY_SIZE_COLUMNS = 40  # with more rows than columns, the bounds make any size feasible up to here
MAX_COLUMNS = 1000  # the search stores k p² numbers
MAX_SUBSETS = 10**8  # where the bounds prune nothing, this many subsets take minutes


class L0Solver(SquaredLossSolver):
    """Minimizes ‖y − β₀ − Xβ‖² / (2N) + lam ‖β‖₀."""

    method = "l0 regression"

    def __init__(self, problem: Problem, tol: float, max_iter: int) -> None:
        super().__init__(problem, None, tol, max_iter)
        norms = column_norms(self.X)
        self.usable = np.flatnonzero(norms)
        self.norms = norms[self.usable]
        # Regressing out nearly collinear columns magnifies the rounding of those that are left.
        self.dependent = (
            float(min(10 * collinearity_error(problem, self.curvature), MAX_ERROR)) ** 2
        )
        self.n_rows = int(np.count_nonzero(problem.weights))
        self.normalized = np.column_stack([self.X[:, self.usable] / self.norms, self.y])
        self.normalized[:, -1] /= np.linalg.norm(self.y) or 1.0
        if len(self.usable) <= MAX_COLUMNS:  # a rotation keeps every RSS, in at most p + 1 rows
            self.normalized = np.asarray(np.linalg.qr(self.normalized, mode="r"))

    def max_size_and_penalty(self, lam: float) -> tuple[int, float]:
        """The largest subset size worth trying, and the penalty on each."""
        return int(min(self.null_loss / lam if lam else math.inf, len(self.usable))), lam

    def lam_max(self) -> float:
        """The largest decrease in the loss per column, which a pair of columns may attain."""
        lam = self.null_loss * float(
            np.max((self.normalized[:, -1] @ self.normalized[:, :-1]) ** 2, initial=0)
        )
        lam = max(lam, 1e-12 * self.null_loss)
        while (size := np.count_nonzero((found := self.solve(lam, None)).coef)) > 0:
            lam = (lam + (self.null_loss - found.objective) / size) * (1 + 1e-12)
        return lam

    def default_eps(self) -> float:
        return super().default_eps() ** 2  # lam is a squared threshold

    def solve_down(self, lams: Vector, start: Vector | None) -> Iterator[Batch]:
        self._feasible_size(float(lams[-1]))  # refuse now, and not at the end of the path
        return super().solve_down(lams, start)

    def solve(self, lam: float, start: Vector | None) -> Solution:
        k, l0_penalty = self._feasible_size(lam), self.max_size_and_penalty(lam)[1]
        subset, bound, nodes = self._search(k, l0_penalty / self.null_loss) if k else ([], 1.0, 0)
        U, d, V = thin_svd(self.normalized[:, subset])
        coef = np.zeros(self.problem.n_features)
        slopes = V @ (self.normalized[:, -1] @ U / d)
        coef[self.usable[subset]] = slopes * np.linalg.norm(self.y) / self.norms[subset]
        loss = float(np.mean((self.y - self.X @ coef) ** 2)) / 2
        objective = loss + l0_penalty * len(subset)
        gap = objective / self.null_loss - bound
        return Solution(coef, self.y_mean, objective, gap if gap > SUM_ERROR else 0.0, nodes)

    def _feasible_size(self, lam: float) -> int:
        p, k = len(self.usable), min(self.max_size_and_penalty(lam)[0], self.n_rows)
        if p <= ANY_SIZE_COLUMNS and p < self.n_rows:
            return k
        if p > MAX_COLUMNS or sum(math.comb(p, size) for size in range(k + 1)) > MAX_SUBSETS:
            raise ValueError(
                f"X has {p} columns and {self.n_rows} rows, which is too hard for an exact search "
                f"among subsets of up to {k}. The limit is {ANY_SIZE_COLUMNS} columns if there are "
                f"more rows than columns, and otherwise {MAX_COLUMNS} columns and "
                f"{MAX_SUBSETS:,} subsets. Ask for a smaller model, or use mcp or lasso."
            )
        return k

    def _search(self, k: int, l0_penalty: float) -> tuple[list[int], float, int]:
        """The best subset, a bound on the minimum and the nodes visited, in units where y'y = 1."""
        p, rows = len(self.usable), len(self.normalized)
        tree = Tree(
            vectors=np.empty((k, p, rows)),
            target=np.empty((k, rows)),
            candidates=np.tile(np.arange(p), (k, 1)),
            bounds=np.empty((k, p)),
            ranks=np.empty((k, p), np.intp),
            n_unvisited=np.zeros(k, np.intp),
            rss=np.ones(k),
            chosen=np.empty(k, np.intp),
            best=np.full(k, -1, np.intp),
            best_cost=np.ones(1),
            dependent=self.dependent,
        )
        A, r = self.normalized[:, :-1].T.copy(), self.normalized[:, -1].copy()
        visit(tree, 0, A, r, p, l0_penalty)
        depth, nodes = 0, 1
        while True:
            depth, visited = explore(tree, depth, A, r, l0_penalty, self.max_iter - nodes)
            nodes += visited  # Python handles Ctrl-C here, between the calls
            unexplored = [
                tree.bounds[d, tree.n_unvisited[d] - 1] + l0_penalty * (d + 2)
                for d in range(depth + 1)
                if tree.n_unvisited[d] > 1
            ]
            bound = float(min([tree.best_cost[0], *unexplored]))
            if tree.best_cost[0] - bound <= self.tol or nodes >= self.max_iter:
                return sorted(tree.best[tree.best >= 0]), bound, nodes


class SizeSolver(L0Solver):
    """Minimizes ‖y − β₀ − Xβ‖² / (2N) with at least lam of the coefficients at zero."""

    method = "best subset"

    def max_size_and_penalty(self, lam: float) -> tuple[int, float]:
        return min(max(math.floor(self.problem.n_features - lam), 0), len(self.usable)), 0.0


@parameters_from(REGRESSION)
def best_subset(
    X: ArrayLike,
    y: ArrayLike,
    k: int,
    *,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10**9,
) -> Fit:
    """Best subset: minimize ‖y − β₀ − Xβ‖² / (2N) with at most k nonzero coefficients.

    Branch and bound finds the global minimum. It takes any k for up to 40 columns, if there are
    more rows than columns. Otherwise it takes up to 1,000 columns, if they have at most 10⁸
    subsets of k or fewer. Anything larger is refused at once. Thirty columns take seconds at most;
    near the limits, many equally useful columns can make it take minutes.

    Parameters
    ----------
    k : int
        The number of columns, from 0 to p. Fewer are used if more would not improve the fit.
    standardize : bool
        It has no effect on this fit, which does not depend on the columns' units.
    tol : float
        The search stops when ``gap`` is this small. It is the most that an unexplored branch could
        still gain, over the objective at β = 0.
    max_iter : int
        The maximum number of nodes to visit. After them it warns, and ``converged`` is False.

    Examples
    --------
    >>> best_subset([[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3], k=1).coef.round(6)
    array([3., 0.])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    k = checks.as_count("k", k, 0, problem.n_features)
    fit = SizeSolver(problem, tol, max_iter).fit(problem.n_features - k)
    return dataclasses.replace(fit, lam=0.0, method=f"best subset (k = {k})")


@parameters_from(best_subset)
def best_subset_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    max_size: int | None = None,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10**9,
) -> Path:
    """The best subset of each size, for `cross_validate` to choose among.

    A larger ``lam`` always means a simpler model, so here ``lam`` is p − k, the number of columns
    left out. By default row k of the path has size k. The limits are those of `best_subset`.

    Parameters
    ----------
    lams : array, optional
        The numbers of columns to leave out, p − k.
    max_size : int, optional
        Without ``lams``, the largest k to try; p by default.

    Examples
    --------
    >>> path = best_subset_path([[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3])
    >>> path.lams.tolist(), path.coefs.round(6).tolist()
    ([2.0, 1.0, 0.0], [[0.0, 0.0], [3.0, 0.0], [3.0, 0.5]])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    p = problem.n_features
    sizes = np.arange(1 + (p if max_size is None else checks.as_count("max_size", max_size, 0, p)))
    return SizeSolver(problem, tol, max_iter).path(p - sizes if lams is None else lams, 1, None)


@parameters_from(best_subset, REGRESSION)
def l0_regression(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10**9,
) -> Fit:
    """Minimize ‖y − β₀ − Xβ‖² / (2N) + lam ‖β‖₀ exactly, where ‖β‖₀ counts the nonzeros.

    For orthogonal standardized columns this is hard thresholding at √(2 lam). The limits are those
    of `best_subset`.

    Examples
    --------
    >>> l0_regression([[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3], lam=1).coef.round(6)
    array([3., 0.])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    return L0Solver(problem, tol, max_iter).fit(lam)


@parameters_from(best_subset, REGRESSION)
def l0_regression_path(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike = None,
    *,
    n_lams: int = 100,
    eps: float | None = None,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 10**9,
) -> Path:
    """Minimize ‖y − β₀ − Xβ‖² / (2N) + lam ‖β‖₀ at many values of ``lam``.

    The limits are those of `best_subset`.

    Parameters
    ----------
    eps : float, optional
        The default grid's smallest value over its largest. Since ``lam`` is a squared threshold, it
        is the square of the lasso's: 1e-6, or 1e-4 when p > N.

    Examples
    --------
    >>> l0_regression_path([[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3], n_lams=3).n_nonzero
    array([0, 2, 2])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    return L0Solver(problem, tol, max_iter).path(lams, n_lams, eps)
