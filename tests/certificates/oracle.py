"""A convex objective in the caller's units: its value, and its minimizer according to cvxpy.

Nothing here shares code with the package. cvxpy's answer is measured just as ours is, so an
inaccurate answer can make a test weaker, and can never make it fail.
"""

import contextlib
import warnings
from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import xlogy

EPSILON = np.finfo(float).eps

# Each loss of y and η, in NumPy and in cvxpy. Classes are ±1, and Huber's delta is the unit of y.
LOSSES = {
    "square": (lambda y, e: (y - e) ** 2 / 2, lambda y, e: cp.square(y - e) / 2),
    "huber": (
        lambda y, e: np.where(abs(y - e) < 1, (y - e) ** 2 / 2, abs(y - e) - 0.5),
        lambda y, e: cp.huber(y - e) / 2,
    ),
    "logistic": (
        lambda y, e: np.logaddexp(0, -y * e),
        lambda y, e: cp.logistic(-cp.multiply(y, e)),
    ),
    "exponential": (lambda y, e: np.exp(-y * e), lambda y, e: cp.exp(-cp.multiply(y, e))),
    "hinge": (lambda y, e: np.maximum(1 - y * e, 0), lambda y, e: cp.pos(1 - cp.multiply(y, e))),
    "poisson": (
        lambda y, e: np.exp(e) - y * e + (xlogy(y, y) - y),
        lambda y, e: cp.exp(e) - cp.multiply(y, e),
    ),
}


@dataclass
class Objective:
    """Σ w_i unit² loss(y_i / unit, η_i / unit) + the penalties, with η = offset + β₀ + Xβ.

    A penalty (M, q) is Σ |(Mβ)_i|^q, or the Euclidean norm of Mβ if q is "norm".
    """

    X: np.ndarray
    y: np.ndarray
    w: np.ndarray
    fit_intercept: bool
    loss: str = "square"
    unit: float = 1.0
    penalties: list = field(default_factory=list)
    offset: np.ndarray | float = 0.0
    signs: np.ndarray | None = None  # signs * β ≥ 0
    budget: tuple | None = None  # (v, t), for v'|β| ≤ t

    def value(self, coef, intercept):
        coef = coef.astype(np.longdouble)
        total = self._loss(self.offset + intercept + self.X @ coef)
        for M, q in self.penalties:
            total += np.sqrt(np.sum((M @ coef) ** 2)) if q == "norm" else np.sum(abs(M @ coef) ** q)
        return float(total)

    def is_feasible(self, coef):
        within = self.budget is None or self.budget[0] @ abs(coef) <= self.budget[1] * (1 + 1e-12)
        return within and (self.signs is None or (self.signs * coef >= 0).all())

    def at_zero(self):
        """The objective at β = 0, with the best intercept."""
        if not self.fit_intercept:
            return float(self._loss(self.offset + 0 * self.y))

        def loss(shift):
            return float(self._loss(self.offset + self._centre() + shift * self.unit + 0 * self.y))

        return minimize_scalar(loss, bounds=(-50, 50), options={"xatol": 1e-9}).fun

    def rounding(self, coef, intercept):
        """How far the objective may move when the data and an answer change in their last bits."""
        eta = self.offset + intercept + self.X @ coef.astype(np.longdouble)
        error = 16 * EPSILON * (abs(intercept) + abs(self.X) @ abs(coef) + abs(self.y))
        rows = [self._row_losses(eta + side * error) for side in (-1, 0, 1)]
        total = self.w @ np.maximum(abs(rows[0] - rows[1]), abs(rows[2] - rows[1]))
        for M, q in self.penalties:
            size, error = abs(M @ coef), 32 * EPSILON * abs(M) @ abs(coef)
            total += error.sum() if q in (1, "norm") else np.sum((size + error) ** q - size**q)
        return float(total)

    def minimizer(self):
        """cvxpy's coefficients and intercept, found in units in which every column counts."""
        share, total = self.w / self.w.sum(), self.w.sum() * self.unit**2
        means = share @ self.X * self.fit_intercept
        sizes = np.sqrt(share @ (self.X - means) ** 2)
        sizes[sizes <= 1e-14 * abs(means)] = 0.0
        Z = (self.X - means) * (sizes > 0)
        for M, q in self.penalties:
            root = 1 if q == "norm" else 1 / q
            sizes = np.maximum(sizes, abs(M).max(axis=0, initial=0) * self.unit / total**root / 1e3)
        if self.budget is not None and self.budget[1] > 0:
            sizes = np.maximum(sizes, self.budget[0] * self.unit / self.budget[1])
        to_coef = self.unit / np.where(sizes > 0, sizes, 1.0)

        g, g0 = cp.Variable(len(sizes)), cp.Variable()
        eta = Z * to_coef / self.unit @ g + g0 * float(self.fit_intercept) + self.offset
        cost = share @ LOSSES[self.loss][1]((self.y - self._centre()) / self.unit, eta)
        for M, q in self.penalties:
            if M.any():
                v = M * to_coef / total ** (1 if q == "norm" else 1 / q) @ g
                cost += cp.norm2(v) if q == "norm" else cp.sum(cp.abs(v) ** q)
        limits = [] if self.signs is None else [cp.multiply(self.signs, g) >= 0]
        if self.budget is not None:
            v, t = self.budget
            limits.append(v * to_coef / (t or 1.0) @ cp.abs(g) <= float(t > 0))
        with warnings.catch_warnings(), contextlib.suppress(cp.SolverError):
            warnings.simplefilter("ignore")  # that the answer may be inaccurate
            problem = cp.Problem(cp.Minimize(cost), limits)
            problem.solve(solver=cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
        if g.value is None:
            return np.zeros(len(sizes)), self._centre()
        coef = self._feasible(g.value * to_coef)
        intercept = self._centre() + self.unit * float(g0.value) - means @ coef
        return coef, intercept * self.fit_intercept

    def _feasible(self, coef):
        if self.signs is not None:
            coef = coef * (self.signs * coef >= 0)
        if self.budget is not None and (used := self.budget[0] @ abs(coef)) > self.budget[1]:
            coef = np.where(self.budget[0] > 0, coef * self.budget[1] / used, coef)
        return coef

    def _centre(self):
        shifts = self.fit_intercept and self.loss in ("square", "huber")
        return np.average(self.y, weights=self.w) if shifts else 0.0

    def _row_losses(self, eta):
        if self.loss in ("square", "huber"):
            return self.unit**2 * LOSSES[self.loss][0](0, (eta - self.y) / self.unit)
        with np.errstate(over="ignore"):
            return LOSSES[self.loss][0](self.y, np.where(self.w > 0, eta, 0))

    def _loss(self, eta):
        return self.w @ self._row_losses(eta)
