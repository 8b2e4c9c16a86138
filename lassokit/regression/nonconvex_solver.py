"""Coordinate descent over a threshold rule: the one solver of SCAD, MCP and the bridge."""

import math
from typing import Any

import numpy as np

from lassokit.core import checks
from lassokit.core.driver import Solution
from lassokit.core.problem import Problem
from lassokit.core.rounding import SUM_ERROR
from lassokit.core.threads import one_blas_thread
from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.kernels.nonconvex_descent import BRIDGE, SCAD, sweep
from lassokit.regression.squared_loss import SquaredLossSolver

SWEEPS_PER_ROUND = 10  # if so many sweeps do not converge, a Newton step is worth its cost
MAX_NEWTON_SIZE = 2000  # a larger linear system would keep Ctrl-C waiting
STEP_SIZES = 0.5 ** np.arange(12)  # the line search tries them all in one matrix product
STAGE_TOL = 1e-4  # an intermediate lam only supplies a warm start, so a rough solution is enough
MAX_STAGES = 100  # from λmax down to lam, as many as a default path has


class ThresholdingSolver(SquaredLossSolver):
    """Descends on ‖y − β₀ − Xβ‖² / (2N) + Σ w_j P(|β_j|) until no one coefficient can improve it.

    A subclass names its ``rule`` and its ``shape``, and describes P.
    """

    rule: int
    shape: float
    convex = False

    def __init__(
        self, problem: Problem, penalty_weights: ArrayLike, tol: float, max_iter: int
    ) -> None:
        super().__init__(problem, penalty_weights, tol, max_iter, compress=True)
        self.columns = np.ascontiguousarray(self.X.T)
        self.usable = np.flatnonzero(self.curvature)

    def penalty(self, size: Matrix, lam: float) -> Matrix:
        raise NotImplementedError

    def derivatives(self, size: Vector, lam: float) -> tuple[Vector, Vector]:
        """P′ and P″ at sizes above 0."""
        raise NotImplementedError

    def scalar_problems(self) -> tuple[Vector, Vector]:
        """z and v for each column alone, whose problem is v (|β| − z)² / 2 + P(|β|)."""
        v = self.curvature[self.usable]
        return abs(self.correlation[self.usable]) / v, v / self.weights[self.usable]

    def solve(self, lam: float, start: Vector | None) -> Solution:
        coef = np.zeros(self.problem.n_features)
        if start is not None:
            coef[self.usable] = start[self.usable]
        elif not self.convex and 0 < lam < (lam_max := self.lam_max()):
            # The minimum that we reach depends on the start. Follow the path down from λmax.
            stages = min(math.ceil(10 * (math.log(lam_max) - math.log(lam))), MAX_STAGES)
            for stage in np.geomspace(lam_max, lam, stages + 1)[1:-1]:
                self._descend(coef, float(stage), max(self.tol, STAGE_TOL))
        objective, gap, n_iter = self._descend(coef, lam, self.tol)
        return Solution(self.part.restore(coef[None])[0], self.y_mean, objective, gap, n_iter)

    def _descend(self, coef: Vector, lam: float, tol: float) -> tuple[float, float, int]:
        """Improve coef in place. A round sweeps all the columns, then only the nonzero ones."""
        data, penalty = (self.columns, self.curvature, self.weights), (lam, self.rule, self.shape)
        y_sd, n_iter = math.sqrt(2 * self.null_loss), 0
        while True:
            residual = self.y - self.X @ coef
            change = sweep(*data, residual, coef, self.usable, penalty, update=False)
            gap = change / y_sd
            objective = float(residual @ residual) / (2 * len(residual))
            objective += float(self.weights @ self.penalty(abs(coef), lam))
            if self.convex and lam > 0:
                gap = max(
                    gap, min(self.duality_gap(coef, residual, lam), objective) / self.null_loss
                )
            if gap <= tol or n_iter >= self.max_iter:
                return objective, gap, n_iter
            working = self.usable
            for _ in range(min(SWEEPS_PER_ROUND, self.max_iter - n_iter)):
                n_iter += 1
                change = sweep(*data, residual, coef, working, penalty, update=True)
                if change < tol * y_sd / 10:
                    break
                working = np.flatnonzero(coef)
            else:
                self._newton(coef, residual, lam)

    def duality_gap(self, coef: Vector, residual: Vector, lam: float) -> float:
        """Only for a convex penalty."""
        raise NotImplementedError

    def _newton(self, coef: Vector, residual: Vector, lam: float) -> None:
        """A Newton step on the nonzero coefficients, as sweeps are slow on correlated columns."""
        S = np.flatnonzero(abs(coef) * np.sqrt(self.curvature / self.null_loss) > 1e-30)
        if not 0 < min(len(S), len(residual)) <= MAX_NEWTON_SIZE:
            return
        root = math.sqrt(len(residual))
        A, r, b, w = self.columns[S] / root, residual / root, coef[S], self.weights[S]
        slope, penalty_curvature = self.derivatives(abs(b), lam)
        negative_gradient = A @ r - w * slope * np.sign(b)
        direction = newton_direction(
            A, w * penalty_curvature + 1e-13 * self.curvature[S], negative_gradient
        )
        # Try the full step, shorter ones, and the one at which a coefficient first reaches zero.
        crossing = b * direction < 0
        to_zero = np.min(-b[crossing] / direction[crossing], initial=1e6)
        trials = b + np.r_[STEP_SIZES, to_zero, 0.0][:, None] * direction
        trials[abs(trials) < 1e-14 * abs(b)] = 0.0
        with np.errstate(over="ignore"):  # a step that overflows is simply not chosen
            costs = np.sum((r - (trials - b) @ A) ** 2, axis=1) / 2
            costs += self.penalty(abs(trials), lam) @ w
        costs[0] *= 1 - 1e-14  # near the answer, rounding hides the full step's gain
        coef[S] = trials[np.argmin(costs)]


def newton_direction(A: Matrix, penalty_curvature: Vector, negative_gradient: Vector) -> Vector:
    """Solve (AA' + diag(curvature)) d = −gradient. At a saddle, drop the negative curvatures."""
    from scipy.linalg import cho_factor, cho_solve

    positive_curvature = np.maximum(penalty_curvature, 1e-12 * np.sum(A**2, axis=1))
    if len(A) > 2 * A.shape[1]:  # Woodbury's identity gives a system with one row per observation
        scaled = A / positive_curvature[:, None]
        inner = np.linalg.solve(np.eye(A.shape[1]) + A.T @ scaled, negative_gradient @ scaled)
        return negative_gradient / positive_curvature - scaled @ inner
    gram = A @ A.T
    try:
        with one_blas_thread():
            return cho_solve(cho_factor(gram + np.diag(penalty_curvature)), negative_gradient)
    except np.linalg.LinAlgError:
        return np.linalg.solve(gram + np.diag(positive_curvature), negative_gradient)


class ScadMcpSolver(ThresholdingSolver):
    """P has slope lam up to ``start`` × lam, falling linearly to 0 at gamma × lam."""

    def __init__(self, problem: Problem, rule: int, gamma: float, **options: Any) -> None:
        self.rule, self.start = rule, 1.0 if rule == SCAD else 0.0
        self.shape = checks.as_number("gamma", gamma, 1 + self.start, strict=True)
        self.method = f"{'SCAD' if rule == SCAD else 'MCP'} (local minimum)"
        super().__init__(problem, **options)

    def penalty(self, size: Matrix, lam: float) -> Matrix:
        size = np.minimum(size, self.shape * lam)
        beyond = np.maximum(size - self.start * lam, 0)
        return lam * size - beyond**2 / (2 * (self.shape - self.start))

    def derivatives(self, size: Vector, lam: float) -> tuple[Vector, Vector]:
        concavity = 1 / (self.shape - self.start)
        slope = np.clip((self.shape * lam - size) * concavity, 0, lam)
        return slope, np.where((slope > 0) & (slope < lam), -concavity, 0.0)

    def lam_max(self) -> float:
        """Zero must be better than the points next to it, and than z, where P is constant."""
        z, v = self.scalar_problems()
        lams = z * np.maximum(v, np.sqrt(v / (self.shape + self.start)))
        return float(lams.max(initial=0.0)) * (1 + 1e-12)


class BridgeSolver(ThresholdingSolver):
    """P(b) = lam b^q, for q other than 1."""

    rule = BRIDGE

    def __init__(self, problem: Problem, q: float, **options: Any) -> None:
        self.shape, self.convex = q, q > 1
        self.method = f"bridge (q = {q:g}{'' if self.convex else ', local minimum'})"
        super().__init__(problem, **options)

    def penalty(self, size: Matrix, lam: float) -> Matrix:
        return lam * size**self.shape if lam else 0 * size

    def derivatives(self, size: Vector, lam: float) -> tuple[Vector, Vector]:
        slope = self.shape * self.penalty(size, lam) / size
        return slope, (self.shape - 1) * slope / size

    def duality_gap(self, coef: Vector, residual: Vector, lam: float) -> float:
        """Σ P(β_j) + P*(c_j) − c_j β_j, where c = X'r / N and P* is the convex conjugate."""
        q, strengths, c = self.shape, lam * self.weights, self.columns @ residual / len(residual)
        # A huge column's correlation has a rounding error far above its penalty. Allow for that.
        noise = SUM_ERROR * np.sqrt(2 * self.null_loss * self.curvature)
        c = np.clip(q * strengths * np.sign(coef) * abs(coef) ** (q - 1), c - noise, c + noise)
        with np.errstate(over="ignore"):  # far from the answer, the bound may well be infinite
            conjugates = (q - 1) * strengths * (abs(c) / (q * strengths)) ** (q / (q - 1))
            return float(np.sum(strengths * abs(coef) ** q + conjugates - c * coef))

    def lam_max(self) -> float:
        """For q > 1 nothing reaches zero, so start where the penalty overwhelms the loss."""
        (z, v), q = self.scalar_problems(), self.shape
        if not z.any():
            return 0.0
        if q < 1:
            lams = v * (z * (2 - 2 * q) / (2 - q)) ** (2 - q) / (2 - 2 * q)
            return float(lams.max()) * (1 + 1e-12)
        j = np.argmax(z * v)
        log_lam = math.log(v[j] / q * 100 ** min(q - 1, 1)) + (2 - q) * math.log(z[j])
        if abs(log_lam) > 600:
            raise ValueError(f"q is {q:g}, too large for the units of y. Rescale y, or lower q.")
        return math.exp(log_lam)

    def default_eps(self) -> float:
        eps, q = super().default_eps(), self.shape
        return eps ** (2 - q) if q < 1 else eps / 100 ** min(q - 1, 1)
