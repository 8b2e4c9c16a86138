"""From a pilot estimate to penalty weights for the lasso's solver."""

import dataclasses
import math

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.driver import Solution, Solver
from lassokit.core.problem import Problem, make_problem
from lassokit.core.reduce import column_norms, scaled_svd
from lassokit.core.types import ArrayLike, Indices, Matrix, Vector
from lassokit.regression.lasso.dense_solver import DescentSolver
from lassokit.regression.squared_loss import SquaredLossSolver


def pilot_estimate(
    problem: Problem, pilot: ArrayLike, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike
) -> Vector:
    """The pilot's coefficients, for the standardized columns."""
    if callable(pilot):
        pilot = pilot(X, y) if sample_weight is None else pilot(X, y, sample_weight=sample_weight)
    if pilot is not None:
        return problem.standardized_coef("pilot", labels.named_coef(pilot))
    Z, centred, _ = problem.without_intercept()
    U, d, W = scaled_svd(Z)
    b = W @ (centred @ U / d)
    rounding = 1e-13 * np.linalg.norm(centred)
    return np.where(abs(b) * column_norms(Z) > rounding, b, 0.0)


def reweighted(
    problem: Problem, b: Vector, gamma: float, penalty_weights: ArrayLike
) -> tuple[Problem, Vector]:
    """The weights w / |b|^gamma. A column whose weight would be infinite is zeroed instead."""
    weights = problem.as_penalty_weights(penalty_weights)
    kept = (b != 0) & problem.X.any(axis=0)
    if np.any(abs(gamma * np.log10(abs(b[kept]))) > 200):
        raise ValueError(f"gamma is {gamma:g}, and the weights overflow. Lower it, or rescale y.")
    weights[kept] /= abs(b[kept]) ** gamma
    X = np.multiply(problem.X, kept | (weights == 0), order="F")
    return dataclasses.replace(problem, X=X), weights


class AdaptiveSolver(DescentSolver):
    """The lasso's solver, with weights from the pilot b."""

    def __init__(
        self,
        problem: Problem,
        b: Vector,
        gamma: float,
        penalty_weights: ArrayLike,
        tol: float,
        max_iter: int,
    ) -> None:
        self.gamma = checks.as_number("gamma", gamma, strict=True)
        problem, weights = reweighted(problem, b, self.gamma, penalty_weights)
        super().__init__(problem, penalty_weights=weights, tol=tol, max_iter=max_iter)
        self.method = "adaptive lasso"

    def default_eps(self) -> float:
        return max(super().default_eps() ** (1 + self.gamma), 1e-12)

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        """The lasso's count of nonzeros would ignore that the weights were fitted too."""
        return Solver.degrees_of_freedom(self, lams, coefs)


class GarroteSolver(SquaredLossSolver):
    """The adaptive lasso, on a working set that is pruned until no sign opposes the pilot's."""

    method = "garrote"

    def __init__(
        self, problem: Problem, b: Vector, penalty_weights: ArrayLike, tol: float, max_iter: int
    ) -> None:
        super().__init__(*reweighted(problem, b, 1.0, penalty_weights), tol, max_iter)
        norms = column_norms(self.X)
        self.signs = np.sign(b) * (norms > 0)
        self.rounding = 1e-13 * norms * math.sqrt(2 * self.null_loss / len(self.y))

    def lam_max(self) -> float:
        return float(np.max(self.signs * self.correlation / self.weights, initial=0.0))

    def default_eps(self) -> float:
        return super().default_eps() ** 2  # lam is a squared threshold

    def solve(self, lam: float, start: Vector | None) -> Solution:
        coef = np.zeros(len(self.signs))
        if start is not None:
            coef = np.where(start * self.signs > 0, start, 0.0)
        bounds, n_iter = lam * self.weights, 0
        while True:
            residual = self.y - self.X @ coef
            loss = float(residual @ residual) / (2 * len(residual))
            # x_j'r / N, in the direction in which β_j is allowed to move.
            correlation = self.signs * (residual @ self.X) / len(residual)
            violating = correlation > bounds + self.rounding
            # The lasso's duality gap, except that a negative correlation breaks no constraint.
            shrink = np.min(bounds[violating] / correlation[violating], initial=1.0)
            gap = float((1 - shrink) ** 2 * loss + (bounds - shrink * correlation) @ abs(coef))
            gap = max(gap, 0.0) / self.null_loss
            converged = n_iter > 0 and not np.any(violating & (coef == 0))
            working = np.flatnonzero(violating | (coef != 0))
            if converged or n_iter >= self.max_iter or len(working) == 0:
                objective = loss + float(bounds @ abs(coef))
                return Solution(
                    self.part.restore(coef[None])[0], self.y_mean, objective, gap, n_iter
                )
            n_iter += self._descend(coef, working, lam, self.max_iter - n_iter)

    def _descend(self, coef: Vector, working: Indices, lam: float, max_iter: int) -> int:
        """Move towards the lasso's answer, dropping each column that would change its sign."""
        n_iter = 0
        while len(working) and n_iter < max_iter:
            part = make_problem(self.X[:, working], self.y, False, False, None)
            lasso = DescentSolver(
                part,
                penalty_weights=self.weights[working],
                tol=self.tol,
                max_iter=max_iter - n_iter,
            )
            *_, batch = lasso.solve_down(np.array([lam]), coef[working])
            n_iter += max(int(batch.n_iter[0]), 1)
            current, target = coef[working], batch.nonzeros.dense(1, len(working))[0]
            wrong = target * self.signs[working] < 0
            if not wrong.any():
                coef[working] = target
                break
            steps_to_zero = np.full(len(working), np.inf)
            steps_to_zero[wrong] = current[wrong] / (current - target)[wrong]
            stays = steps_to_zero > steps_to_zero.min()
            coef[working] = (current + steps_to_zero.min() * (target - current)) * stays
            working = working[stays]
        return n_iter
