"""Proximal Newton along a path, and the method of multipliers around it for the hinge."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from lassokit.core import checks
from lassokit.core.driver import Batch, Solver
from lassokit.core.problem import Problem
from lassokit.core.reduce import EPSILON
from lassokit.core.results import Nonzeros
from lassokit.core.rounding import TIE, column_mean_squares, without_rounding_errors
from lassokit.core.types import ArrayLike, Mask, Matrix, Vector
from lassokit.kernels.glm_columns import extrapolate_coef
from lassokit.kernels.standardize import DATA_ERROR
from lassokit.losses.lagged import LaggedNewton
from lassokit.losses.loss_functions import Loss, SmoothedHinge, median
from lassokit.losses.newton import Objective, Point
from lassokit.losses.outliers import Method, minimize_with_outliers_near
from lassokit.losses.results import ClassifierPath, LossPath
from lassokit.regression.lasso.dense_solver import duplicate_columns
from lassokit.regression.lasso.sparse_solver import MIN_GRID_ALPHA

MIN_LAM_RATIO = 0.4  # a lam below this fraction of the previous one is approached in stages
STAGE_TOL = 1e-3  # a stage only supplies a warm start, so a rough solution is enough
# The strong rule allows a correlation to change as much as lam does. Once it has been extrapolated,
# this fraction of that margin is enough.
EXTRAPOLATED_MARGIN = 0.5
SINGLE_FIT_AIM = 1e-4  # of tol: for one fit, two more digits in β cost only a few cheap steps
MAX_STALLED_ROUNDS = 30  # the hinge's gap does not fall in every round, so wait this long for it


class NewtonSolver(Solver):
    """Minimizes mean loss + lam Σ w_j (alpha |β_j| + (1 − alpha) β_j² / 2)."""

    def __init__(
        self,
        problem: Problem,
        loss: Loss,
        alpha: float,
        penalty_weights: ArrayLike,
        tol: float,
        max_iter: int,
    ) -> None:
        super().__init__(problem, tol, max_iter)
        self.loss, self.alpha = loss, checks.as_number("alpha", alpha, high=1)
        self.w = problem.as_penalty_weights(penalty_weights)
        self.method = f"{loss.name} {'lasso' if self.alpha == 1 else 'elastic net'}"
        self.path_type = LossPath if loss.classes is None else ClassifierPath

        self.centred, self.shift = loss.centred() if problem.fit_intercept else (loss, 0.0)
        self.spreads = np.sqrt(column_mean_squares(problem.without_intercept()[0]))

        self.null = self._fit_unpenalized()  # the answer from λmax up, and the unit of the gap
        penalized = self.w > 0
        entry_lams = abs(self._null_correlation()[penalized]) / self.w[penalized]
        self.l1_max, self.unit = float(entry_lams.max(initial=0.0)), self.null.objective
        self.absolute_tol = self.tol * self._typical_loss(self.null.eta)
        if self.unit == 0 or self._only_rounding_is_left():
            self.l1_max, self.unit = 0.0, float(abs(loss.y)[loss.weights > 0].max()) or 1.0

    def _only_rounding_is_left(self) -> bool:
        """Whether the unpenalized fit already reproduces every response."""
        loss = self.centred
        if loss.classes is not None:
            return False
        errors = abs(loss.y - loss.predict(np.minimum(self.null.eta, loss.max_eta)))
        rounding = 1e-13 * (abs(loss.y) + median(abs(loss.y), loss.weights))
        return bool((errors <= rounding + DATA_ERROR * abs(self.loss.y))[loss.weights > 0].all())

    def _fit_unpenalized(self) -> Point:
        problem, loss, zeros = self.problem, self.centred, np.zeros(self.problem.n_features)
        intercept = loss.guess() if problem.fit_intercept else 0.0
        eta = np.full(problem.n_samples, intercept) + loss.offset
        if eta[loss.weights > 0].max() >= loss.max_eta:
            raise ValueError(
                f"offset reaches {loss.offset.max():g}, and its exponential is too large. "
                "Pass the logarithm of the exposure."
            )
        unpenalized = Objective(problem, loss, 0.0, 1.0, self.w, self.w == 0, self.spreads)
        start = Point(zeros, intercept, eta, np.zeros(len(eta)), zeros)
        tol = 1e-14 * self._typical_loss(eta)
        null = self.new_method(unpenalized)(unpenalized, start, 0.0, tol, 500)
        if loss.classes is not None and abs(null.eta).max() <= TIE:
            # The classes are balanced, and the sign of a rounding error must not choose the label.
            return null._replace(coef=zeros, intercept=0.0, eta=np.zeros(len(eta)))
        return null

    def _null_correlation(self) -> Vector:
        """x_j'r / N at the unpenalized fit, or 0 where that is only rounding error."""
        spread, y_mean = math.sqrt(self.loss.mean(self.null.dual**2)), self.loss.mean(self.loss.y)
        return without_rounding_errors(
            self.null.correlation, self.problem, self.spreads**2, spread, y_mean
        )

    def _typical_loss(self, eta: Vector) -> float:
        loss = self.centred
        return loss.mean(np.minimum(loss.value(loss.y, eta), loss.cap))

    def lam_max(self) -> float:
        return self.l1_max / (self.alpha or MIN_GRID_ALPHA)

    def new_method(self, f: Objective, aim: float = 1.0) -> Method:
        """The function that minimizes at each lam of one path."""
        lagged = f.lam > 0 and LaggedNewton.suits(f)
        method = LaggedNewton(f, aim).minimize if lagged else Objective.minimize
        return partial(minimize_with_outliers_near, method)

    def solve_down(self, lams: Vector, start: Vector | None) -> Iterator[Batch]:
        usable = self._usable_columns()
        f = Objective(self.problem, self.centred, lams[0], self.alpha, self.w, usable, self.spreads)
        point, solved_lam = self._start(f, start)
        minimize, earlier = self.new_method(f), None
        finish = self.new_method(f, SINGLE_FIT_AIM) if len(lams) == 1 else minimize
        for lam in map(float, lams):
            found = self.null
            if lam * self.alpha < self.l1_max:
                while 0 < lam < MIN_LAM_RATIO * solved_lam and solved_lam > 1e-8 * self.l1_max:
                    solved_lam *= MIN_LAM_RATIO
                    stage = replace(f, lam=solved_lam)
                    tol = self.absolute_tol / self.tol * STAGE_TOL
                    point = minimize(stage, point, self.alpha * solved_lam, tol, self.max_iter)
                    earlier = None
                guess = _extrapolated(f, *earlier, point, solved_lam, lam) if earlier else point
                margin = (solved_lam - lam) * (1 if guess is point else EXTRAPOLATED_MARGIN)
                threshold = self.alpha * max(lam - margin, 0.8 * lam)  # the strong rule
                found = finish(
                    replace(f, lam=lam), guess, threshold, self.absolute_tol, self.max_iter
                )
                earlier, point, solved_lam = (point, solved_lam), found, lam
            yield self._as_batch(found)

    def _usable_columns(self) -> Mask:
        """Keep copies of a column out of a lasso, where they would only enlarge the support.

        A copy meets its optimality condition whenever the original does, so the gap still holds.
        """
        usable, w = np.ones(len(self.w), bool), self.w
        if self.alpha == 1 and not self.problem.is_sparse:
            copies, originals = duplicate_columns(self.problem.X, self.null.correlation)
            usable[copies[(w[copies] >= w[originals]) & (w[copies] > 0)]] = False
        return usable

    def _as_batch(self, point: Point) -> Batch:
        (support,) = (point.coef != 0).nonzero()
        nonzeros = Nonzeros(np.zeros(len(support), np.intp), support, point.coef[support])
        numbers = np.array([[point.intercept + self.shift], [point.objective], [point.gap]])
        return Batch(
            nonzeros, numbers[0], numbers[1], numbers[2] / self.unit, np.array([point.n_iter])
        )

    def _start(self, f: Objective, coef: Vector | None) -> tuple[Point, float]:
        """Where to start, and the lam whose solution that stands for."""
        if coef is not None:
            eta = self.null.intercept + self.problem.X @ coef + f.loss.offset
            if f.value(coef, eta) < self.null.objective:
                r = f.loss.derivatives(eta)[0]
                return Point(coef, self.null.intercept, eta, r, f.correlation(r)), f.lam
        return self.null, self.lam_max()

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        raise TypeError(
            "Degrees of freedom, Cp, AIC and BIC need a squared loss, and this is the "
            f"{self.method}. Choose lam with cross_validate."
        )


def _extrapolated(
    f: Objective, old: Point, old_lam: float, point: Point, lam: float, new_lam: float
) -> Point:
    """Extrapolate in log lam through the last two answers. No coefficient crosses zero."""
    if not 0 < new_lam < lam < old_lam or lam / new_lam > (old_lam / lam) ** 2:
        return point
    t = math.log(lam / new_lam) / math.log(old_lam / lam)
    coef, crossed = np.empty(len(f.w)), np.empty(len(f.w), np.intp)
    crossed = crossed[: extrapolate_coef(t, old.coef, point.coef, coef, crossed)]
    eta = point.eta + t * (point.eta - old.eta)
    if len(crossed):
        eta -= f.problem.X[:, crossed] @ coef[crossed]
        coef[crossed] = 0.0
    intercept = point.intercept + t * (point.intercept - old.intercept)
    correlation = point.correlation + t * (point.correlation - old.correlation)
    return Point(coef, intercept, eta, point.dual, correlation)


class HingeSolver(NewtonSolver):
    """The method of multipliers: smooth the hinge around the dual point, solve, and repeat.

    It reaches the hinge's own minimum while the smoothing is still wide, and the gap is that of
    the hinge itself.
    """

    def new_method(self, f: Objective, aim: float = 1.0) -> Method:
        return self.minimize

    def minimize(
        self, f: Objective, point: Point, threshold: float, tol: float, max_iter: int
    ) -> Point:
        best, width, n_iter, n_stalled = point._replace(gap=np.inf), 0.3, 0, 0
        while n_iter < max_iter and best.gap > tol and n_stalled < MAX_STALLED_ROUNDS:
            smoothed = SmoothedHinge(self.loss, (self.loss.y * point.dual).clip(0, 1), width)
            inner_tol = max(min(best.gap, 0.01) ** 2 / 10, 1e-13)
            point = replace(f, loss=smoothed).minimize(
                point, threshold, inner_tol, max_iter - n_iter
            )
            point = f.with_gap(point._replace(objective=f.value(point.coef, point.eta)))
            best, n_stalled = (point, 0) if point.gap < best.gap else (best, n_stalled + 1)
            # The dual point has errors near EPSILON / width. When they limit the gap, widen again.
            is_rounding = point.gap < 100 * EPSILON / width
            width = min(3 * width, 0.3) if is_rounding else max(width / 3, 1e-4)
            n_iter += point.n_iter
        return best._replace(n_iter=n_iter)
