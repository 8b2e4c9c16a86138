"""The lasso and the elastic net on a sparse X, around kernels/lasso_sparse_descent.py."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from lassokit.core.driver import Batch
from lassokit.core.reduce import dense_columns, rows_from_gram
from lassokit.core.results import Nonzeros
from lassokit.core.sparse import MAX_DENSE, ShiftedSparse
from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.lasso_descent import MIN_DECREASE
from lassokit.kernels.lasso_gap import objective_and_gap
from lassokit.kernels.lasso_screening import MIN_LAM_RATIO, strong_rule_threshold
from lassokit.kernels.lasso_sparse_descent import (
    ANDERSON_MEMORY,
    Iterate,
    SparseData,
    cost_of_sweep,
    descend_sparse,
    pack_columns,
    screen_sparse,
)
from lassokit.kernels.lasso_state import Data, new_state
from lassokit.regression.lasso.dense_solver import DescentSolver

MIN_GRID_ALPHA = 1e-3  # ridge has no λmax, so its grid starts where this alpha's would
STAGE_TOL = 1e-4  # an intermediate lam only supplies a warm start, so a rough solution is enough
SWEEPS_PER_ROUND = 120  # at first; sweeps that have stalled in rounding are noticed between rounds
DENSE_SPEEDUP = 2  # a multiplication costs this many times less in a factorization than in a sweep


class _Point:
    """Where the descent stands, and what the last check of all the columns found."""

    def __init__(self, data: SparseData, correlation: Vector, coef: Vector, lam: float) -> None:
        self.data, self.coef = data, coef
        self.lam = lam  # whose solution coef is, or is close to
        self.residual = data.y.copy()
        self.correlation = correlation.copy()  # x_j'r / N; outside the working set, a bound
        self.working = self.space = np.empty(len(coef), np.intp)
        self.previous_coef, self.previous_lam = np.zeros(len(coef)), lam
        self.slowest = 0  # the most sweeps that have failed to solve one lam

    def screen(self, residual: Vector, Q: Matrix, threshold: float) -> None:
        """Take a new residual, and list the support and the columns correlated over threshold."""
        iterate = Iterate(self.coef, residual, residual @ Q)
        size = screen_sparse(
            self.data, iterate, self.residual, self.correlation, self.space, threshold
        )
        self.working = self.space[:size]

    def extrapolate(self, lam: float) -> None:
        """The path is piecewise linear, so follow the line through its last two points."""
        current, last_step = self.coef[self.working], self.previous_lam - self.lam
        change = current - self.previous_coef[self.working]
        self.previous_coef[:], self.previous_lam = self.coef, self.lam
        if self.lam - lam <= 2 * last_step:
            guess = current + change * ((self.lam - lam) / last_step)
            self.coef[self.working] = guess * (guess * current > 0)


class SparseDescentSolver(DescentSolver):
    """Packs the working set's columns together, sweeps over them, then checks all the columns.

    Sweeps crawl when columns are nearly collinear. Once they have cost as much as the dense solver
    would on the working set, it takes over.
    """

    def lam_max(self) -> float:
        return self.l1_max / (self.alpha or MIN_GRID_ALPHA)

    def default_eps(self) -> float:
        return super().default_eps() if self.alpha > 0 else 1e-4

    def solve_down(self, lams: Vector, start: Vector | None) -> Iterator[Batch]:
        if lams[-1] == 0 and not self.positive:
            raise ValueError("lam must be above 0 for a sparse X. For 0, pass X.toarray().")
        X = cast(ShiftedSparse, self.X)
        # Unsigned positions spare the compiled loops a test for negative indices.
        rows = X.S.indices.astype(np.int32, copy=False).view(np.uint32)
        stored = X.S.indptr.astype(np.uint64), rows, X.S.data, np.ascontiguousarray(X.M)
        data = SparseData(*stored, self.y, self.curvature, self.weights, self.positive)
        point = _Point(data, self.correlation, *self._start(lams[0], start))
        self._screen(point, self.y - X @ point.coef if point.coef.any() else self.y, lams[0])
        for k, lam in enumerate(map(float, lams)):
            results = self._descend(point, lam, float(lams[min(k + 1, len(lams) - 1)]))
            support = point.working[point.coef[point.working] != 0]
            found = Nonzeros(np.zeros(len(support), np.intp), support, point.coef[support])
            batch = Batch(found, *(np.array([value]) for value in (self.y_mean, *results)))
            yield self._finished(batch, lams[k : k + 1])

    def _descend(self, point: _Point, lam: float, next_lam: float) -> tuple[float, float, int]:
        """Move the point to lam. Return its objective and gap there, and the number of sweeps."""
        n_iter, for_stages = 0, self.max_iter // 2
        while n_iter < for_stages:  # approach a distant lam in stages
            stage = MIN_LAM_RATIO * point.lam
            if stage <= max(lam, self._smallest_stage()):
                break
            n_iter += self._round(point, stage, lam, STAGE_TOL, 0, for_stages - n_iter)
        l1, l2 = lam * self.alpha, lam * (1 - self.alpha)
        n_in_stages, last_progress, least_objective, least_gap = n_iter, n_iter, np.inf, np.inf
        while True:
            n_made, n_left = n_iter - n_in_stages, self.max_iter - n_iter
            n_iter += self._round(point, lam, next_lam, self.tol, n_made, n_left)
            loss = float(point.residual @ point.residual) / (2 * len(self.y))
            known = point.coef, point.correlation, self.weights, point.working
            objective, gap = objective_and_gap(loss, *known, l1, l2, self.positive)
            if objective < least_objective * (1 - MIN_DECREASE) or gap < least_gap / 2:
                least_objective, least_gap = min(objective, least_objective), min(gap, least_gap)
                last_progress = n_iter
            stalled = n_iter > 2 * last_progress + 2  # half of the sweeps gained nothing
            if gap <= self.tol * self.null_loss or stalled or n_iter >= self.max_iter:
                return objective, gap / self.null_loss, n_iter

    def _round(
        self, point: _Point, lam: float, next_lam: float, tol: float, n_made: int, n_left: int
    ) -> int:
        """Improve the point on its working set, and choose the next one. Count the sweeps."""
        starts = point.data.starts
        lengths = starts[point.working + 1] - starts[point.working]
        patience = self._sweeps_worth_a_dense_solve(len(lengths), int(lengths.sum()))
        if point.slowest >= patience:
            sweeps, residual = self._solve_densely(point, lam, n_left)
        else:
            if lam < point.lam:
                point.extrapolate(lam)
            limit = int(min(n_left, patience, max(n_made, SWEEPS_PER_ROUND)))
            sweeps, residual = self._sweep(point, lengths, lam, tol, limit)
            if sweeps == limit:
                point.slowest = max(point.slowest, n_made + sweeps)
        point.lam = lam
        self._screen(point, residual, next_lam)
        return sweeps

    def _screen(self, point: _Point, residual: Vector, next_lam: float) -> None:
        threshold = self.alpha * strong_rule_threshold(point.lam, next_lam)
        point.screen(residual, cast(ShiftedSparse, self.X).Q, threshold)

    def _sweep(
        self, point: _Point, lengths: Indices, lam: float, tol: float, max_sweeps: int
    ) -> tuple[int, Vector]:
        """Improve the point by sparse sweeps. Return their number, and the new residual."""
        # Columns that are alike go together, so that the processor predicts the loops and tests.
        kinds = np.minimum(lengths, 127).astype(np.uint8)
        kinds[point.coef[point.working] == 0] += 128
        order = np.argsort(kinds, kind="stable")
        working, Q = point.working[order], cast(ShiftedSparse, self.X).Q
        data, k = _packed(point.data, working, lengths[order]), len(working)
        iterate, trial = (Iterate(point.coef[working], *map(np.empty, Q.shape)) for _ in range(2))
        memory = np.empty((ANDERSON_MEMORY, k)), np.empty((3, ANDERSON_MEMORY**2)), np.arange(k)
        l1, l2 = lam * self.alpha, lam * (1 - self.alpha)
        sweeps = descend_sparse(
            data, iterate, trial, *memory, l1, l2, tol * self.null_loss, max_sweeps
        )
        point.coef[working] = iterate.coef
        return sweeps, iterate.raw - np.dot(Q, iterate.raw_along_Q)

    def _sweeps_worth_a_dense_solve(self, n_columns: int, n_stored: int) -> float:
        """As many as cost about the same; infinitely many if the dense problem would not fit."""
        n_rows = min(len(self.y), n_columns)
        if not 0 < n_rows * n_columns <= MAX_DENSE:
            return np.inf
        sweep_cost = DENSE_SPEEDUP * cost_of_sweep(n_stored, n_columns, len(self.y))
        sweeps = max(n_rows**2 * n_columns // sweep_cost, 2 * ANDERSON_MEMORY)
        return min(sweeps, self.max_iter // 4)

    def _solve_densely(self, point: _Point, lam: float, max_sweeps: int) -> tuple[int, Vector]:
        """Give the working set to the dense kernel, whose exact solves do not mind collinearity."""
        working = point.working
        X, coef = self.X[:, working], point.coef[working]
        # Compressing with the residual for y keeps the gradient exact, so repeating it refines β.
        small, residual, triangular, gram = rows_from_gram(X, point.residual)
        small = dense_columns(small, np.arange(len(working)))
        y = residual + small @ coef
        problem = np.ascontiguousarray(small.T), y, self.curvature[working], self.weights[working]
        data = Data(*problem, triangular, self.positive, gram=gram)
        state = new_state(data, y @ small / len(y), coef)
        *_, batch = self._run_kernel(data, state, np.array([lam]), lam, max_sweeps)
        point.coef[working] = coef
        return int(batch.n_iter[0]), self.y - X @ coef


def _packed(data: SparseData, columns: Indices, lengths: Indices) -> SparseData:
    """The problem on some of the columns, which have these numbers of stored entries."""
    starts: np.ndarray = np.zeros(len(columns) + 1, np.uint64)
    np.cumsum(lengths, out=starts[1:])
    packed = data._replace(
        starts=starts,
        rows=np.empty(starts[-1], np.uint32),
        values=np.empty(starts[-1]),
        M=data.M.take(columns, axis=0),
        curvature=data.curvature[columns],
        weights=data.weights[columns],
    )
    pack_columns(packed, data, columns)
    return packed
