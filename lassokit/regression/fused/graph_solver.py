"""The solvers of the fused lasso, and of the generalized lasso when D describes a graph."""

import numpy as np

from lassokit.core.driver import Solution
from lassokit.core.problem import Problem
from lassokit.core.scales import capped_sum
from lassokit.core.types import Indices, Mask, Matrix, Vector
from lassokit.denoise.signal import fused
from lassokit.regression.fused.base_solver import (
    FreePart,
    FusedSolver,
    components,
    safe_cholesky,
)
from lassokit.regression.fused.cut_pursuit import CutPursuit

ADMM_STEPS = 15  # enough to guess the groups; cut pursuit then finds the exact solution
RELAXATION = 1.6  # over-relaxation speeds ADMM up, and any factor under 2 converges


class GraphSolver(FusedSolver):
    """Minimizes the mean loss + Σ (lam unit_e + fixed_e) |β_i − β_j| over the edges e = (i, j).

    Column j is node j + 1, and node 0 is a ground whose coefficient is 0.
    """

    def __init__(
        self,
        method: str,
        problem: Problem,
        edges: Indices,
        unit: Vector,
        fixed: Vector,
        tol: float,
        max_iter: int,
    ) -> None:
        self.method = method
        super().__init__(problem, tol, max_iter)
        self.edges, self.unit, self.fixed = edges, unit, fixed
        self._cut_pursuits: dict[bytes, CutPursuit] = {}

    def lam_max(self) -> float:
        used = self.unit + self.fixed > 0
        lam = self._cut_pursuit(used).lam_max(self.unit[used], self.fixed[used])
        # The flow on an edge is a sum of correlations, and may be nothing but their errors.
        errors = self.correlation_errors()
        return lam if lam * self.unit.max(initial=0.0) > capped_sum(errors, errors) else 0.0

    def solve(self, lam: float, start: Vector | None) -> Solution:
        with np.errstate(over="ignore"):
            capacity = lam * self.unit + self.fixed
        used = capacity > 0
        cut_pursuit, tol = self._cut_pursuit(used), self.tol * self.null_loss / 2
        if start is None and self.A.shape[1] >= len(self.A):
            start = cut_pursuit.continuation_start(capacity[used], tol)
        coef, bound, n_iter = cut_pursuit.minimize(capacity[used], start, tol, self.max_iter)
        jumps = self._jumps(coef)
        penalty = float(capacity[jumps > 0] @ jumps[jumps > 0])
        return self.solution_with_gap(coef, penalty, bound, n_iter)

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        """The number of nonzero fused groups, or their rank (Tibshirani and Taylor, 2012)."""
        ranks = []
        for lam, coef in zip(lams, coefs):
            equal = self._jumps(coef) <= 1e-14 * abs(np.append(0.0, coef))[self.edges[:, 0]]
            fused = equal & ((self.fixed > 0) | (lam > 0))
            group = components(self.edges[fused], len(coef) + 1)
            ranks.append(FreePart.of_groups(self.A, self.b, group[1:]).rank)
        return np.array(ranks, dtype=float)

    def _jumps(self, coef: Vector) -> Vector:
        beta = np.append(0.0, coef)
        return abs(beta[self.edges[:, 0]] - beta[self.edges[:, 1]])

    def _cut_pursuit(self, used: Mask) -> CutPursuit:
        """The graph of the edges with a positive penalty, which at lam = 0 are fewer."""
        if (key := used.tobytes()) not in self._cut_pursuits:
            self._cut_pursuits[key] = CutPursuit(self.A, self.b, self.edges[used])
        return self._cut_pursuits[key]


class ChainSolver(GraphSolver):
    """On a chain the proximal operator is cheap, so ADMM can guess the groups for a cold start."""

    def solve(self, lam: float, start: Vector | None) -> Solution:
        if start is None and self.A.shape[1] + 1 < self.problem.n_samples:  # so A is triangular
            start = self._admm_start(lam, float(self.fixed[-1]))
        return super().solve(lam, start)

    def _admm_start(self, lam: float, lam_l1: float) -> Vector | None:
        from scipy.linalg.lapack import dpotrs

        A, b = self.A, self.b
        size_A, size_b = float(np.linalg.norm(A)), float(np.linalg.norm(b))
        if not 0 < lam + lam_l1 < size_A * size_b:
            return None
        # ρ is a typical curvature of the loss, plus the penalty's slope over a typical β.
        rho = np.median(A.diagonal() ** 2) + (8 * lam + 3 * lam_l1) * (size_A / size_b)
        rho += 1e-12 * size_A**2
        gram = A.T @ A
        gram.flat[:: len(gram) + 1] += rho
        R, correlation = safe_cholesky(gram, gram.diagonal(), min_pivot=0.0), b @ A
        if R is None:
            return None
        z = u = np.zeros(len(R))
        for _ in range(ADMM_STEPS):
            beta = dpotrs(R, correlation + rho * (z - u))[0]
            point = u + z + RELAXATION * (beta - z)
            z = fused(point, None, lam / rho)
            z -= z.clip(-lam_l1 / rho, lam_l1 / rho)
            u = point - z
        return z
