"""The generalized lasso's solver for columns of very different sizes, in X or in D."""

import itertools
from functools import cached_property

import numpy as np

from lassokit.core.driver import Solution
from lassokit.core.problem import Problem
from lassokit.core.reduce import EPSILON, column_norms, nonzero_column_norms, thin_svd
from lassokit.core.scales import graded_qr, least_squares_loss, null_basis, rank_tolerance
from lassokit.core.types import Indices, Mask, Matrix, Vector
from lassokit.regression.fused.base_solver import FusedSolver, components
from lassokit.regression.fused.interior_point import interior_points

MAX_WEIGHT = 1e12  # in a Newton step; it must be large, as a tiny lam makes Qξ tiny
MAX_STEPS_WITHOUT_PROOF = 15  # once the interior point has converged, more steps only add rounding


class GradedSolver(FusedSolver):
    """Minimizes the mean loss + lam ‖Dβ‖₁, with the arguments of `MatrixSolver`.

    That solver changes variables once for every lam, which mixes the columns and loses the small
    ones. This one stacks A on lam D, gives each column of the stack length 1, and factors it anew
    for each lam. Nothing is dropped as rounding: all of Dβ counts in the objective.
    """

    method = "generalized lasso"

    def __init__(
        self, problem: Problem, D: Matrix, edges: Indices, tol: float, max_iter: int
    ) -> None:
        super().__init__(problem, tol, max_iter)
        self.weights = abs(D).max(axis=1)
        self.D, self.edges = D / self.weights[:, None], edges
        self.norms, self.y_size = column_norms(self.A), float(np.linalg.norm(self.b)) or 1.0
        self.units = np.where(self.norms > 0, self.norms, nonzero_column_norms(self.A).min())
        self.min_loss = least_squares_loss(self.A, self.b)

    def lam_max(self) -> float:
        """The size of a u that certifies Dβ = 0. If D's rows are dependent, a smaller one may."""
        correlation = (self.b - self.A @ self._flat) @ self.A
        if (abs(correlation) <= self.correlation_errors()).all():
            return 0.0
        # D'u = A'r. The largest columns' equations are the least accurate, and the flat fit's free
        # directions make as many of them redundant.
        Q, R, order = graded_qr(self.D / self.units)
        u = Q @ np.linalg.solve(R[:, : len(R)].T, (correlation / self.units)[order[: len(R)]])
        return float(np.max(abs(u) / self.weights))

    def solve(self, lam: float, start: Vector | None) -> Solution:
        zeros = np.zeros(len(self.D))
        flat = self._solution(self._flat, lam, self.min_loss, 0)
        unpenalized = self._solve_on_signs(0 * self._flat, zeros == 1, zeros)
        best = min(flat, self._solution(unpenalized, lam, self.min_loss, 0), key=lambda s: s.gap)
        if lam == 0 or best.gap <= 1e-6 * self.tol:
            return best
        # The minimum grows with lam, so a bound for a smaller lam holds too. That keeps the loss
        # from vanishing in the stack.
        stack = Stack(self.A, self.b / self.y_size, self.D, self._capacities(lam) / self.y_size)
        bound, n_iter, n_unproved = self.min_loss, 0, 0
        points = interior_points(stack.sigma, stack.c, stack.Q, np.ones(len(self.D)), MAX_WEIGHT)
        for point in itertools.islice(points, self.max_iter if stack.sigma.any() else 0):
            n_iter += 1
            if stack.rank >= self._rank:  # or else it has lost a direction, and proves nothing
                bound = max(bound, self.y_size**2 * stack.dual_bound(point.xi, point.u))
            coef = self.y_size * stack.to_coef @ point.xi
            best = min(best, self._solution(coef, lam, bound, n_iter), key=lambda s: s.objective)
            if point.complementarity * self.y_size**2 <= 1e-2 * self.tol * self.null_loss:
                slopes = self._capacities(lam) * point.sign
                exact = self._solve_on_signs(coef, point.sign == 0, slopes)
                found = self._solution(exact, lam, bound, n_iter)
                margin = 1e-4 * self.tol * self.null_loss
                if found.gap <= self.tol and found.objective <= best.objective + margin:
                    return found
                best, n_unproved = min(best, found, key=lambda s: s.objective), n_unproved + 1
                if n_unproved == MAX_STEPS_WITHOUT_PROOF:
                    break
        return self._solution(best.coef, lam, bound, n_iter)

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        """The rank of X on the β with the same zeros in Dβ (Tibshirani and Taylor, 2012)."""
        ranks = []
        for lam, coef in zip(lams, coefs):
            zero = (abs(self.D @ coef) <= 1e-10 * abs(self.D) @ abs(coef)) & (lam > 0)
            ranks.append(len(self._effects(self._basis(zero))[1]))
        return np.array(ranks, dtype=float)

    def _capacities(self, lam: float) -> Vector:
        return min(lam, self._flat_lam) * self.weights

    @cached_property
    def _rank(self) -> int:
        """The rank of A stacked on D: that of D, plus that of A where Dβ = 0."""
        Z = self._basis(np.ones(len(self.D), bool))
        return len(Z) - Z.shape[1] + len(self._effects(Z)[1])

    @cached_property
    def _flat_lam(self) -> float:
        return 2 * self.lam_max() or np.inf

    @cached_property
    def _flat(self) -> Vector:
        """The best β with Dβ = 0."""
        zeros = np.zeros(len(self.D))
        return self._solve_on_signs(np.zeros(len(self.units)), zeros == 0, zeros)

    def _solve_on_signs(self, coef: Vector, zero: Mask, slopes: Vector) -> Vector:
        """The minimum near coef, if these rows of Dβ are 0 and the penalty is slopes'Dβ."""
        Z = self._basis(zero)
        U, d, V = self._effects(Z)
        levels = np.linalg.lstsq(Z * self.units[:, None], coef * self.units, rcond=None)[0]
        levels += V @ (((self.b - self.A @ (Z @ levels)) @ U - slopes @ self.D @ Z @ V / d) / d)
        # Copy each group's value from its first node, so that its members agree to the last bit.
        group = components(self.edges[zero], len(coef) + 1)
        return np.append(0.0, Z @ levels)[np.unique(group, return_index=True)[1][group]][1:]

    def _basis(self, zero: Mask) -> Matrix:
        """Columns that span the β with (Dβ)[zero] = 0, and have length 1 in the columns' units."""
        Z = null_basis(self.D[zero] / self.units)
        return Z / column_norms(Z) / self.units[:, None]

    def _effects(self, Z: Matrix) -> tuple[Matrix, Vector, Matrix]:
        """The SVD of AZ, without the directions in which the columns cancel."""
        U, d, V = thin_svd(self.A @ Z)
        kept = d > 4 * rank_tolerance(self.A)
        return U[:, kept], d[kept], V[:, kept]

    def _solution(self, coef: Vector, lam: float, bound: float, n_iter: int) -> Solution:
        # The rounding of Dβ may hide some of the penalty, though not across an edge.
        hidden = EPSILON * (abs(self.D) @ abs(coef)) * ~self.edges.any(axis=1)
        penalty = lam * (self.weights @ abs(self.D @ coef))
        found = self.solution_with_gap(coef, penalty, bound, n_iter)
        return found._replace(gap=found.gap + lam * (self.weights @ hidden) / self.null_loss)


class Stack:
    """‖b − Aβ‖² / 2 + Σ w_i |(Dβ)_i| as ‖c − σξ‖² / 2 + ‖Qξ‖₁ + a constant, with σ² + Q'Q = I."""

    def __init__(self, A: Matrix, b: Vector, D: Matrix, w: Vector) -> None:
        stacked = np.vstack([A, w[:, None] * D])
        units = nonzero_column_norms(stacked)
        U, d, V = thin_svd(stacked / units)
        left, sigma, rotation = np.linalg.svd(U[: len(A)], full_matrices=len(A) < len(d))
        padding = (0, len(d) - len(sigma))
        self.sigma, self.c = np.pad(sigma, padding), np.pad(b @ left, padding)
        self.Q, self.to_coef = U[len(A) :] @ rotation.T, V / d @ rotation.T / units[:, None]
        self.constant = float(np.sum((b - left @ (b @ left)) ** 2)) / 2
        # The factors are exact for columns that differ by rounding. That can move the minimum by
        # the error times the size of the scaled coefficients.
        self._to_scaled = V / d @ rotation.T
        self.rank = len(d)

    def dual_bound(self, xi: Vector, u: Vector) -> float:
        """c'θ − ‖θ‖² / 2 at the nearest θ and u with σθ = Q'u, shrunk until |u| ≤ 1."""
        theta = self.c - self.sigma * xi
        error = self.sigma * theta - u @ self.Q
        theta = (theta - self.sigma * error) / np.max(abs(u + self.Q @ error), initial=1.0)
        rounding = 4 * EPSILON * abs(self._to_scaled @ xi).sum()
        return float(self.constant + self.c @ theta - theta @ theta / 2 - rounding)
