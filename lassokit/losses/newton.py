"""Proximal Newton at one lam: replace the loss by a quadratic, and solve that weighted lasso."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lassokit.core.problem import Problem
from lassokit.core.types import Indices, Mask, Vector
from lassokit.losses.loss_functions import Loss
from lassokit.losses.weighted import weighted_lasso

MAX_STALLED_STEPS = 4  # after so many steps that improve nothing, only rounding error is left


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

    def value(self, coef: Vector, eta: Vector) -> float:
        penalty = self.w @ (self.alpha * abs(coef) + (1 - self.alpha) / 2 * coef**2)
        return self.loss.mean(self.loss.value(self.loss.y, eta)) + self.lam * float(penalty)

    def minimize(self, point: Point, threshold: float, tol: float, max_iter: int) -> Point:
        """Step until the gap is under tol, starting on the columns correlated above threshold."""
        point = point._replace(objective=self.value(point.coef, point.eta), gap=np.inf)
        selected = (abs(point.correlation) >= threshold * self.w) | (point.coef != 0)
        damping, n_stalled, best_gap = 1e-4, 0, np.inf
        for n_iter in range(1, max_iter + 1):
            before, working = point, np.flatnonzero(selected & self.allowed)
            target = self.newton_step(before, working, damping, tol / 3)
            if self.lam == 0:
                require_overlap(self.loss, target.eta - self.loss.offset, target.eta - before.eta)
            point, length = self.line_search(before, target)
            point = self.with_gap(point._replace(n_iter=n_iter))
            damping = max(damping / 10, 1e-8) if length == 1 else min(damping * 10, 1.0)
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
        # Where the loss is linear, its quadratic model has no minimum. Add a little curvature.
        h = np.maximum(h, damping * abs(r) / self.loss.eta_scale + 1e-100)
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
        return Point(coef, intercept, eta, dual, (self.loss.weights * dual / N) @ problem.X)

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
        loss, penalized = self.loss, self.allowed & (self.lam * self.w > 0)
        low, high = loss.bounds()
        inside = np.clip(point.dual, low, high)
        outside = (abs(inside - point.dual) > 1e-13 * abs(point.dual).max()) & (loss.weights > 0)
        in_range = float(np.min(inside[outside] / point.dual[outside], initial=1.0))
        strengths = self.lam * self.w[penalized]
        ratios = abs(point.correlation[penalized]) / strengths

        def lower_bound(shrink: float) -> float:
            tangents = loss.tangent(np.clip(shrink * point.dual, low, high), point.eta)
            return loss.mean(tangents) + shrink * float(point.correlation @ point.coef)

        largest = ratios.max(initial=0.0)
        bound = lower_bound(min(in_range, self.alpha / largest if largest > self.alpha else 1))
        if self.alpha < 1:  # with a ridge term, a correlation over its bound only lowers the dual
            excess = np.maximum(in_range * ratios - self.alpha, 0)
            conjugate = strengths @ excess**2 / (2 - 2 * self.alpha)
            bound = max(bound, lower_bound(in_range) - conjugate)
        return point._replace(gap=max(point.objective - max(bound, 0.0), 0.0))


def require_overlap(loss: Loss, *directions: Vector) -> None:
    """Refuse if η can grow without limit in an unpenalized direction that raises no loss."""
    low, high = loss.bounds()
    for direction in directions:
        harmless = np.where(direction > 0, low == 0, high == 0)
        moves = abs(direction) * (loss.weights > 0)
        if moves.max() > 0.1 and moves.max(where=~harmless, initial=0.0) <= 1e-6 * moves.max():
            what = "counts of 0 in y" if loss.name == "Poisson" else "two classes"
            raise ValueError(
                f"The {what} are separable without any penalty, so the coefficients can grow "
                "for ever. Use a lam above 0, and no penalty_weights of 0 on columns that separate."
            )
