"""Proximal Newton at one lam: replace the loss by a quadratic, and solve that weighted lasso."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lassokit.core.problem import Problem
from lassokit.core.reduce import EPSILON
from lassokit.core.rounding import SUM_ERROR
from lassokit.core.types import Indices, Mask, Vector
from lassokit.kernels.glm_columns import largest_ratio
from lassokit.losses.loss_functions import Loss
from lassokit.losses.weighted import weighted_lasso

MAX_STALLED_STEPS = 4  # after so many steps that improve nothing, only rounding error is left
FIRST_DAMPING = 1e-4  # see `Objective.damped`


class Point(NamedTuple):
    """Coefficients, and what is known about them."""

    coef: Vector
    intercept: float
    eta: Vector  # with the offset, if there is one
    dual: Vector  # residuals that are orthogonal to all that is unpenalized
    correlation: Vector  # x_j'dual / N, with the sample weights
    objective: float = np.inf
    gap: float = np.inf  # absolute
    n_iter: int = 0


@dataclass(frozen=True)
class Objective:
    """mean loss + lam Σ w_j (alpha |β_j| + (1 − alpha) β_j² / 2), over the allowed columns."""

    problem: Problem
    loss: Loss
    lam: float
    alpha: float
    w: Vector
    allowed: Mask
    spreads: Vector  # each column's root mean square

    def value(self, coef: Vector, eta: Vector) -> float:
        penalty = self.alpha * (self.w @ abs(coef))
        if self.alpha < 1:
            penalty += (1 - self.alpha) / 2 * (self.w @ coef**2)
        return self.loss.mean(self.loss.value(self.loss.y, eta)) + self.lam * float(penalty)

    def minimize(self, point: Point, threshold: float, tol: float, max_iter: int) -> Point:
        """Step until the gap is under tol, starting on the columns correlated above threshold."""
        point = point._replace(objective=self.value(point.coef, point.eta), gap=np.inf)
        selected = (abs(point.correlation) >= threshold * self.w) | (point.coef != 0)
        damping, n_stalled, best_gap = FIRST_DAMPING, 0, np.inf
        for n_iter in range(1, max_iter + 1):
            before, working = point, np.flatnonzero(selected & self.allowed)
            target = self.newton_step(before, working, damping, tol / 3)
            if self.lam == 0:
                require_overlap(self.loss, target.eta - self.loss.offset, target.eta - before.eta)
            point, length = self.line_search(before, target)
            point = self.with_gap(point._replace(n_iter=n_iter))
            damping = next_damping(damping, length)
            improved = point.objective < before.objective * (1 - 1e-14) or point.gap < best_gap / 2
            n_stalled, best_gap = 0 if improved else n_stalled + 1, min(point.gap, best_gap)
            # Only a full step has exact zeros.
            if (point.gap <= tol and length == 1) or n_stalled == MAX_STALLED_STEPS:
                break
            selected |= abs(point.correlation) > self.lam * self.alpha * self.w
        return point

    def newton_step(self, point: Point, working: Indices, damping: float, tol: float) -> Point:
        """Minimize mean h (z − η)² / 2 + penalty, where z = η + r / h is the working response."""
        problem, N = self.problem, len(point.eta)
        r, h = self.loss.derivatives(point.eta)
        h = self.damped(r, h, damping)
        z, size = point.eta - self.loss.offset + r / h, self.loss.mean(h)
        weights, coef, eta = self.loss.weights * h / size, np.zeros(len(point.coef)), np.zeros(N)
        if len(working):
            X, penalty = problem.X[:, working], (self.lam / size, self.alpha, self.w[working])
            coef[working] = weighted_lasso(
                X, z, weights, problem.fit_intercept, *penalty, point.coef[working], tol / size
            )
            eta = X @ coef[working]
        intercept = float(weights @ (z - eta)) / N if problem.fit_intercept else 0.0
        eta += intercept + self.loss.offset
        # The weighted lasso's own residual meets the conditions for a dual point on these columns.
        dual = r - h * (eta - point.eta)
        return Point(coef, intercept, eta, dual, self.correlation(dual))

    def damped(self, r: Vector, h: Vector, damping: float) -> Vector:
        """Where the loss is linear, its quadratic model has no minimum. Add a little curvature."""
        return np.maximum(h, damping / self.loss.eta_scale * abs(r) + 1e-100)

    def correlation(self, r: Vector) -> Vector:
        """x_j'r / N for every column, with the sample weights."""
        return (self.loss.weights * r / len(r)) @ self.problem.X

    def line_search(self, point: Point, target: Point) -> tuple[Point, float]:
        """Take the full step if it is no worse, and otherwise minimize along it."""
        value = self.value(target.coef, target.eta)
        if value <= point.objective * (1 + 1e-14):
            return target._replace(objective=value), 1.0
        from scipy.optimize import brentq

        moving = np.flatnonzero(target.coef != point.coef)
        start, step = point.coef[moving], (target.coef - point.coef)[moving]
        eta_step = target.eta - point.eta

        def slope(t: float) -> float:
            b = start + t * step
            subgradient = self.alpha * np.sign(np.where(b == 0, step * (0.5 - t), b))
            subgradient += (1 - self.alpha) * b
            r = self.loss.derivatives(point.eta + t * eta_step)[0]
            penalty_slope = self.lam * float(self.w[moving] * subgradient @ step)
            return penalty_slope - self.loss.mean(r * eta_step)

        if slope(1) <= 0:  # the increase in value was rounding error
            return target._replace(objective=value), 1.0
        t = brentq(slope, 0, 1, xtol=1e-15, rtol=1e-6, disp=False) if slope(0) < 0 else 0.0
        coef, eta = point.coef + t * (target.coef - point.coef), point.eta + t * eta_step
        intercept = point.intercept + t * (target.intercept - point.intercept)
        return Point(coef, intercept, eta, *target[3:5], self.value(coef, eta)), t

    def with_gap(self, point: Point) -> Point:
        """Add the duality gap. The dual point is shrunk towards 0 until it is feasible."""
        loss, dual = self.loss, point.dual
        inside = np.minimum(np.maximum(dual, loss.bounds[0]), loss.bounds[1])
        in_range = 1.0
        if (inside != dual).any():
            outside = (abs(inside - dual) > 1e-13 * abs(dual).max()) & (loss.weights > 0)
            in_range = float(np.min(inside[outside] / dual[outside], initial=1.0))

        def lower_bound(shrink: float) -> float:
            r = inside if shrink == 1 else np.clip(shrink * dual, *loss.bounds)
            tangents = loss.tangent(r, point.eta)
            return loss.mean(tangents) + shrink * float(point.correlation @ point.coef)

        # On a column of huge numbers, a correlation's rounding error alone can exceed its bound.
        dual_size, l1 = math.sqrt(loss.mean(dual**2)), self.lam * self.alpha
        error = SUM_ERROR * dual_size
        largest = largest_ratio(point.correlation, error, self.spreads, self.w, self.allowed)
        bound = lower_bound(min(in_range, l1 / largest if self.lam and largest > l1 else 1))
        if self.lam > l1:  # with a ridge term, a correlation over its bound only lowers the dual
            sizes = in_range * (abs(point.correlation) - error * self.spreads)
            over = np.flatnonzero((sizes > l1 * self.w) & (self.w > 0) & self.allowed)
            w = self.w[over]
            conjugate = np.sum((sizes[over] - l1 * w) ** 2 / w) / (2 * (self.lam - l1))
            bound = max(bound, lower_bound(in_range) - conjugate)
        # Huge coefficients that cancel leave η, and so both sides of the gap, with few digits.
        rounding = EPSILON / 2 * dual_size * float(self.spreads @ abs(point.coef))
        return point._replace(gap=max(point.objective - max(bound, 0.0), rounding))


def next_damping(damping: float, step_length: float) -> float:
    """Less after a full step, and more after one that had to be shortened."""
    return max(damping / 10, 1e-8) if step_length == 1 else min(damping * 10, 1.0)


def require_overlap(loss: Loss, *directions: Vector) -> None:
    """Refuse if η can grow without limit in an unpenalized direction that raises no loss."""
    low, high = loss.bounds
    for direction in directions:
        harmless = np.where(direction > 0, low == 0, high == 0)
        moves = abs(direction) * (loss.weights > 0)
        if moves.max() > 0.1 and moves.max(where=~harmless, initial=0.0) <= 1e-6 * moves.max():
            what = "counts of 0 in y" if loss.name == "Poisson" else "two classes"
            raise ValueError(
                f"The {what} are separable without any penalty, so the coefficients can grow "
                "for ever. Use a lam above 0, and no penalty_weights of 0 on columns that separate."
            )
