"""The lasso and the elastic net on a sparse X, around kernels/lasso_sparse_descent.py."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from lassokit.core.driver import Batch
from lassokit.core.optimality import usable_sizes
from lassokit.core.reduce import dense_columns, rows_from_gram
from lassokit.core.results import Nonzeros
from lassokit.core.sparse import MAX_DENSE, ShiftedSparse
from lassokit.core.types import Indices, Vector
from lassokit.kernels.lasso_descent import MIN_DECREASE
from lassokit.kernels.lasso_gap import objective_and_gap
from lassokit.kernels.lasso_screening import MIN_LAM_RATIO
from lassokit.kernels.lasso_sparse_descent import (
    ANDERSON_MEMORY,
    Iterate,
    SparseData,
    cost_of_sweep,
    descend_sparse,
)
from lassokit.kernels.lasso_state import Data, new_state
from lassokit.regression.lasso.dense_solver import DescentSolver

MIN_GRID_ALPHA = 1e-3  # ridge has no λmax, so its grid starts where this alpha's would
STAGE_TOL = 1e-4  # an intermediate lam only supplies a warm start, so a rough solution is enough
SWEEPS_PER_ROUND = 120  # at first; sweeps that have stalled in rounding are noticed between rounds
DENSE_SPEEDUP = 4  # a multiplication costs this many times less in a factorization than in a sweep


@dataclass
class _Point:
    """Where the descent stands."""

    coef: Vector
    lam: float  # whose solution coef is, or is close to
    residual: Vector
    correlation: Vector  # x_j'r / N for every column
    previous: tuple[Indices, Vector, float]  # the columns, coefficients and lam before this one
    slowest: int = 0  # the most sweeps that have failed to solve one lam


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
        if lams[-1] <= self.l1_negligible and not self.positive:
            raise ValueError("lam must be above 0 for a sparse X. For 0, pass X.toarray().")
        coef, solved_lam = self._start(lams[0], start)
        no_columns = np.empty(0, np.intp), np.empty(0), solved_lam
        point = _Point(coef, solved_lam, self.y, self.correlation, no_columns)
        if coef.any():
            self._check_all_columns(point, self.y - self.X @ coef)
        for k, lam in enumerate(map(float, lams)):
            support, *rest = self._descend(point, lam)
            found = Nonzeros(np.zeros(len(support), np.intp), support, coef[support])
            batch = Batch(found, *(np.array([value]) for value in (self.y_mean, *rest)))
            yield self._finished(batch, lams[k : k + 1])

    def _descend(self, point: _Point, lam: float) -> tuple[Indices, float, float, int]:
        """Move the point to lam. Return its support, objective and gap there, and the sweeps."""
        n_iter = 0
        # Approach a distant lam in stages, which may use half of the sweeps.
        while (
            MIN_LAM_RATIO * point.lam > max(lam, self._smallest_stage())
            and n_iter < self.max_iter // 2
        ):
            n_iter += self._round(
                point, MIN_LAM_RATIO * point.lam, STAGE_TOL, 0, self.max_iter // 2 - n_iter
            )
        n_in_stages, last_progress, least_objective, least_gap = n_iter, n_iter, np.inf, np.inf
        while True:
            n_iter += self._round(
                point, lam, self.tol, n_iter - n_in_stages, self.max_iter - n_iter
            )
            l1, l2 = lam * self.alpha, lam * (1 - self.alpha)
            working = self._working_set(point, l1)
            loss = float(point.residual @ point.residual) / (2 * len(self.y))
            objective, gap = objective_and_gap(
                loss, point.coef, point.correlation, self.weights, working, l1, l2, self.positive
            )
            if objective < least_objective * (1 - MIN_DECREASE) or gap < least_gap / 2:
                least_objective, least_gap = min(objective, least_objective), min(gap, least_gap)
                last_progress = n_iter
            stalled = n_iter > 2 * last_progress + 2  # half of the sweeps gained nothing
            if gap <= self.tol * self.null_loss or stalled or n_iter >= self.max_iter:
                return working[point.coef[working] != 0], objective, gap / self.null_loss, n_iter

    def _round(self, point: _Point, lam: float, tol: float, n_made: int, n_left: int) -> int:
        """Improve the point on one working set, and check all the columns. Count the sweeps."""
        strong_rule = 2 * max(lam, MIN_LAM_RATIO * point.lam) - point.lam
        working = self._working_set(point, self.alpha * strong_rule)
        patience = self._sweeps_worth_a_dense_solve(working)
        if point.slowest >= patience:
            sweeps, residual = self._solve_densely(point, working, lam, n_left)
        else:
            if lam < point.lam:
                point.previous = _extrapolate(point.coef, working, point.previous, point.lam, lam)
            limit = int(min(n_left, patience, max(n_made, SWEEPS_PER_ROUND)))
            sweeps, residual = self._sweep(point.coef, working, lam, tol, limit)
            if sweeps == limit:
                point.slowest = max(point.slowest, n_made + sweeps)
        point.lam = lam
        self._check_all_columns(point, residual)
        return sweeps

    def _check_all_columns(self, point: _Point, residual: Vector) -> None:
        point.residual, point.correlation = residual, (residual / len(residual)) @ self.X

    def _sweeps_worth_a_dense_solve(self, working: Indices) -> float:
        """As many as cost about the same; infinitely many if the dense problem would not fit."""
        N, k = len(self.y), len(working)
        if k == 0 or min(N, k) * k > MAX_DENSE:
            return np.inf
        ends = cast(ShiftedSparse, self.X).S.indptr
        sweep_cost = cost_of_sweep(int((ends[working + 1] - ends[working]).sum()), k, N)
        sweeps = max(min(N, k) ** 2 * k // (DENSE_SPEEDUP * sweep_cost), 2 * ANDERSON_MEMORY)
        return min(sweeps, self.max_iter // 4)

    def _solve_densely(
        self, point: _Point, working: Indices, lam: float, max_sweeps: int
    ) -> tuple[int, Vector]:
        """Give the working set to the dense kernel, whose exact solves do not mind collinearity."""
        X, coef = self.X[:, working], point.coef[working]
        # Compressing with the residual for y keeps the gradient exact, so repeating it refines β.
        small, residual, triangular = rows_from_gram(X, point.residual)
        small = dense_columns(small, np.arange(len(working)))
        y = residual + small @ coef
        problem = np.ascontiguousarray(small.T), y, self.curvature[working], self.weights[working]
        data = Data(*problem, triangular, self.positive)
        state = new_state(data, y @ small / len(y), coef)
        *_, batch = self._run_kernel(data, state, np.array([lam]), lam, max_sweeps)
        point.coef[working] = coef
        return int(batch.n_iter[0]), self.y - X @ coef

    def _working_set(self, point: _Point, threshold: float) -> Indices:
        selected = usable_sizes(point.correlation, self.positive) > threshold * self.weights
        selected &= self.curvature > 0
        selected |= point.coef != 0
        return np.flatnonzero(selected)

    def _sweep(
        self, coef: Vector, working: Indices, lam: float, tol: float, max_sweeps: int
    ) -> tuple[int, Vector]:
        """Improve coef on the working set. Return the sweeps made, and the new residual."""
        # Columns of equal length go together, so that the processor predicts where each loop ends.
        ends = cast(ShiftedSparse, self.X).S.indptr
        lengths = np.minimum(ends[working + 1] - ends[working], 255).astype(np.uint8)
        working = working[np.argsort(lengths, kind="stable")]
        X = cast(ShiftedSparse, self.X[:, working])
        (N, q), k = X.Q.shape, len(working)
        # Unsigned positions spare the compiled loops a test for negative indices.
        starts, rows = X.S.indptr.astype(np.uint64), X.S.indices.astype(np.uint32)
        M = np.ascontiguousarray(X.M)
        data = SparseData(
            starts,
            rows,
            X.S.data,
            M,
            self.y,
            self.curvature[working],
            self.weights[working],
            self.positive,
        )
        iterate, trial = (Iterate(coef[working], np.empty(N), np.empty(q)) for _ in range(2))
        memory = np.empty((ANDERSON_MEMORY, k)), np.empty((3, ANDERSON_MEMORY**2)), np.arange(k)
        l1, l2 = lam * self.alpha, lam * (1 - self.alpha)
        sweeps = descend_sparse(
            data, iterate, trial, *memory, l1, l2, tol * self.null_loss, max_sweeps
        )
        coef[working] = iterate.coef
        return sweeps, self.y - X @ iterate.coef


def _extrapolate(
    coef: Vector,
    working: Indices,
    previous: tuple[Indices, Vector, float],
    lam: float,
    target: float,
) -> tuple[Indices, Vector, float]:
    """The path is piecewise linear, so extrapolate along the line through its last two points."""
    columns, values, previous_lam = previous
    current = coef[working]
    if len(columns) and len(working) and lam - target <= 2 * (previous_lam - lam):
        change = current.copy()
        positions = np.searchsorted(working, columns).clip(max=len(working) - 1)
        shared = working[positions] == columns
        change[positions[shared]] -= values[shared]
        guess = current + change * (lam - target) / (previous_lam - lam)
        coef[working] = np.where(guess * current > 0, guess, 0.0)
    return working, current, lam
