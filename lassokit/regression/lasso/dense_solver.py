"""The lasso and the elastic net on a dense X: the Python side of kernels/lasso_descent.py."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lassokit.core import checks
from lassokit.core.driver import Batch
from lassokit.core.optimality import objective_and_gap, usable_sizes
from lassokit.core.problem import Problem
from lassokit.core.reduce import (
    EPSILON,
    PenalizedPart,
    Rows,
    dense_columns,
    made_accurate,
    nonzero_column_norms,
    rows_from_gram,
    scaled_svd,
    thin_svd,
)
from lassokit.core.results import Nonzeros
from lassokit.core.rounding import correlation_errors
from lassokit.core.types import ArrayLike, Indices, Matrix, Vector
from lassokit.kernels.lasso_descent import descend_path
from lassokit.kernels.lasso_screening import round_columns
from lassokit.kernels.lasso_state import Data, Factor, State, new_factor, new_record, new_state
from lassokit.regression.corrected_df import corrected_df
from lassokit.regression.ridge import RidgeSolver
from lassokit.regression.squared_loss import SquaredLossSolver

# Under this fraction of λmax the ℓ1 term is lost in the rounding of X'r, and ridge takes over.
NEGLIGIBLE = 1e-11
MIN_LAMS_TO_ROUND = 20  # a wide path so long repays a 16-bit copy of X, for screening
GRAM_SHARE = 0.1  # of tol: the most that the rounding of a Gram matrix may add to the objective


class DescentSolver(SquaredLossSolver):
    """Minimizes ‖y − β₀ − Xβ‖² / (2N) + lam Σ w_j (alpha |β_j| + (1 − alpha) β_j² / 2)."""

    def __init__(
        self,
        problem: Problem,
        *,
        alpha: float = 1.0,
        penalty_weights: ArrayLike = None,
        tol: float = 1e-8,
        max_iter: int = 10_000,
        positive: bool = False,
        corrected: bool = False,
        compress: bool = False,
    ) -> None:
        self.alpha = checks.as_number("alpha", alpha, high=1)
        self.positive = checks.as_flag("positive", positive)
        self.corrected = checks.as_flag("corrected", corrected)
        self.method = "lasso" if self.alpha == 1 else "elastic net"
        self.gram: Matrix = np.empty((0, 0))  # until the rows are compressed
        # An unpenalized coefficient with a constraint is no least-squares fit, so it stays.
        super().__init__(
            problem,
            penalty_weights,
            tol,
            max_iter,
            compress=compress,
            keep_unpenalized=self.positive,
        )
        self.null_coef, correlation = np.zeros(problem.n_features), self.correlation
        weights, has_unpenalized = self.weights, self.positive and not self.weights.all()
        if has_unpenalized:
            self.null_coef, correlation = self._fit_unpenalized()
            weights = np.where(weights > 0, weights, np.inf)  # they have no say in what follows
        self.l1_max = float((usable_sizes(correlation, self.positive) / weights).max())
        # For each column, the l1 at which its bound is the largest that |x_j'r| / N could be.
        ceilings = np.sqrt(2 * self.null_loss * self.curvature) / weights
        highest = float(ceilings.max())
        self.l1_negligible = NEGLIGIBLE * float(ceilings.min(where=ceilings > 0, initial=highest))
        # The penalty is at most the objective at 0, which limits β, and so the Gram matrix's error.
        self.l1_for_gram = highest * math.sqrt(EPSILON / (4 * GRAM_SHARE * self.tol))
        if has_unpenalized:
            self.l1_for_gram = math.inf

    def lam_max(self) -> float:
        return self.l1_max / self.alpha if self.alpha > 0 else self._ridge().lam_max()

    def default_eps(self) -> float:
        return super().default_eps() if self.alpha > 0 else self._ridge().default_eps()

    def solve_down(self, lams: Vector, start: Vector | None) -> Iterator[Batch]:
        """Run coordinate descent at each lam whose ℓ1 term matters, and ridge at the rest."""
        n_lams = int(np.count_nonzero(lams * self.alpha > self.l1_negligible))
        if self.positive:  # the constraint leaves no closed form
            n_lams = len(lams)
        if n_lams > 0:
            coef, solved_lam = self._start(lams[0], start)
            data = self._kernel_data(coef, lams[:n_lams])
            state, n_done = new_state(data, self.correlation, coef), 0
            for batch in self._run_kernel(data, state, lams[:n_lams], solved_lam, self.max_iter):
                yield self._finished(batch, lams[n_done : n_done + len(batch.gaps)])
                n_done += len(batch.gaps)
        if n_lams < len(lams):
            yield self._without_l1(lams[n_lams:])

    def _run_kernel(
        self, data: Data, state: State, lams: Vector, solved_lam: float, max_iter: int
    ) -> Iterator[Batch]:
        """Call the kernel until it has finished. Python handles Ctrl-C between the calls."""
        factor, record = self._new_factor(data, state.coef), new_record(len(lams), len(state.coef))
        settings, k = (lams, self.alpha, self.tol * self.null_loss, max_iter), 0
        while k < len(lams):
            first = k
            k, solved_lam, n = descend_path(data, state, factor, record, *settings, k, solved_lam)
            columns, values = record.columns[:n].copy(), record.values[:n].copy()
            yield Batch(
                Nonzeros(record.rows[:n] - first, columns, values),
                intercepts=np.full(k - first, self.y_mean),
                objectives=record.objectives[first:k],
                gaps=record.gaps[first:k] / self.null_loss,
                n_iter=record.n_iter[first:k],
            )

    def _finished(self, batch: Batch, lams: Vector) -> Batch:
        """Try a corrected dual point wherever rounding may have spoilt a gap, then postprocess."""
        rows, columns, values = batch.nonzeros
        for k in (batch.gaps > self.tol).nonzero()[0]:
            coef = np.zeros(self.problem.n_features)
            coef[columns[rows == k]] = values[rows == k]
            l1, l2 = lams[k] * self.alpha * self.weights, lams[k] * (1 - self.alpha) * self.weights
            _, gap = objective_and_gap(self.part.X, self.part.y, coef, l1, l2, self.positive)
            batch.gaps[k] = min(batch.gaps[k], gap / self.null_loss)
        return batch._replace(nonzeros=self._postprocess(batch.nonzeros, lams))

    def _fit_unpenalized(self) -> tuple[Vector, Vector]:
        """The nonnegative fit of the unpenalized columns, and the correlations that it leaves."""
        from scipy.optimize import nnls

        X, y, coef = self.part.X, self.part.y, np.zeros(self.problem.n_features)
        if len(free := np.flatnonzero((self.weights == 0) & (self.curvature > 0))):
            columns = dense_columns(X, free)
            norms, length = nonzero_column_norms(columns), np.linalg.norm(y)
            scaled, _ = nnls(columns / norms, y / length, maxiter=30 * len(free))
            coef[free] = scaled * length / norms
        correlation = (y - X @ coef) @ X / len(y)
        y_spread = math.sqrt(2 * self.null_loss)
        errors = correlation_errors(self.problem, self.curvature, y_spread, self.y_mean)
        return coef, np.where((correlation > errors) & (self.curvature > 0), correlation, 0.0)

    def _start(self, lam: float, start: Vector | None) -> tuple[Vector, float]:
        """A new array of starting coefficients, and the lam whose solution they stand for."""
        if start is None or lam * self.alpha >= self.l1_max:
            return self.null_coef.copy(), max(self.lam_max(), lam)
        allowed = (self.curvature > 0) & (usable_sizes(start, self.positive) > 0)
        return np.where(allowed, start, 0.0), lam

    def _fewer_rows(self) -> tuple[Matrix, Vector, bool]:
        X, y, triangular, self.gram = rows_from_gram(self.part.X, self.part.y)
        return X, y, triangular

    @cached_property
    def _accurate_rows(self) -> Rows:
        return made_accurate(Rows(self.X, self.y, self.triangular), self.part.X, self.part.y)

    def _kernel_data(self, coef: Vector, lams: Vector) -> Data:
        X, y, triangular = self.X, self.y, self.triangular
        if lams[-1] * self.alpha < self.l1_for_gram and self.curvature.any():
            X, y, triangular, _ = self._accurate_rows
        columns, weights = np.ascontiguousarray(X.T), self._weights_excluding_duplicates(coef)
        rounded: np.ndarray = np.empty((0, 0), np.int16)
        if len(lams) >= MIN_LAMS_TO_ROUND and len(columns) > len(y):
            rounded = np.empty(columns.shape, np.int16)
            round_columns(rounded, columns)
        options = triangular, self.positive, self._smallest_stage(), self.gram, rounded
        return Data(columns, y, self.curvature, weights, *options)

    def _smallest_stage(self) -> float:
        """Where the stages on the way to a distant lam end, even if that lam is 0."""
        return self.l1_negligible / (self.alpha or 1.0)

    def _new_factor(self, data: Data, coef: Vector) -> Factor:
        return new_factor(len(coef))

    def _weights_excluding_duplicates(self, coef: Vector) -> Vector:
        """Keep copies of a column out of a lasso, where they would only enlarge the support.

        A copy meets its optimality condition whenever the original does, so the gap still holds.
        """
        if self.alpha < 1:
            return self.weights
        copies, originals = duplicate_columns(self.X, self.correlation)
        if len(copies) == 0:
            return self.weights
        weights = self.weights.copy()
        weights[copies[(weights[copies] >= weights[originals]) & (coef[copies] == 0)]] = np.inf
        return weights

    def _without_l1(self, lams: Vector) -> Batch:
        """Solve in closed form. The ignored ℓ1 term bounds the error, so it adds to the gap."""
        (batch,) = self._ridge().solve_down(lams * (1 - self.alpha), None)
        rows, columns, values = batch.nonzeros
        norms = np.bincount(rows, abs(values) * self.penalty_weights[columns], len(lams))
        ignored = lams * self.alpha * norms
        keep = self.penalty_weights[columns] > 0
        penalized = Nonzeros(rows[keep], columns[keep], values[keep])
        return batch._replace(
            nonzeros=self._postprocess(penalized, lams),
            objectives=batch.objectives + ignored,
            gaps=batch.gaps + ignored / self.null_loss,
        )

    def _postprocess(self, found: Nonzeros, lams: Vector) -> Nonzeros:
        """Undo the ridge shrinkage if asked to, and bring back the unpenalized coefficients."""
        rows, columns, values = found
        if self.corrected:
            l2 = lams[rows] * (1 - self.alpha)
            factors = 1 + l2 * self.weights[columns] / self.curvature[columns]
            found = found._replace(values=values * factors)
        if len(self.part.free):
            return Nonzeros.of(self.part.restore(found.dense(len(lams), self.problem.n_features)))
        return found

    def _ridge(self) -> RidgeSolver:
        return RidgeSolver(self.problem, self.penalty_weights, self.tol, mean_loss=True)

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        l2s = lams * (1 - self.alpha)
        if self.weights.all():
            return self._penalized_df(self.part, self.weights, coefs, l2s)
        df = np.empty(len(lams))
        for k, coef in enumerate(coefs):  # an unpenalized column counts only while it is not at 0
            part = PenalizedPart(self.part.X, self.part.y, (self.weights == 0) & (coef != 0))
            weights = np.where(self.weights > 0, self.weights, 1.0)
            df[k] = self._penalized_df(part, weights, coef[None], l2s[k : k + 1])[0]
        return df

    def _penalized_df(
        self, part: PenalizedPart, weights: Vector, coefs: Matrix, l2s: Vector
    ) -> Vector:
        if self.corrected:
            return part.rank + corrected_df(part.X, weights, coefs, l2s)
        return part.rank + active_df(part.X / np.sqrt(weights * len(part.y)), coefs, l2s)


def active_df(X: Matrix, coefs: Matrix, l2s: Vector) -> Vector:
    """Σ d² / (d² + l2) over the singular values of the active columns: at l2 = 0, their rank."""
    squares = ((thin_svd if l2 else scaled_svd)(X[:, b != 0])[1] ** 2 for b, l2 in zip(coefs, l2s))
    return np.array([np.sum(d2 / (d2 + l2)) for d2, l2 in zip(squares, l2s)])


def duplicate_columns(X: Matrix, keys: Vector) -> tuple[Indices, Indices]:
    """Columns that are exact copies, and for each an earlier column that it equals.

    Only neighbours in the order of ``keys``, such as X'y, are compared, so a copy may be missed.
    """
    ranked = np.sort(keys)  # much faster than a stable argsort, and usually all that is needed
    ties = np.flatnonzero(ranked[1:] == ranked[:-1])
    if len(ties) == 0:
        return ties, ties
    order = np.argsort(keys, kind="stable")
    chunks = np.array_split(ties, 1 + len(ties) * len(X) // 10**5)  # to bound the memory
    equal = np.concatenate([(X[:, order[k]] == X[:, order[k + 1]]).all(axis=0) for k in chunks])
    return order[ties[equal] + 1], order[ties[equal]]
