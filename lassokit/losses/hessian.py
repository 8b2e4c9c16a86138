"""The Hessian of the loss on the working set, kept while η moves on."""

import math
from typing import Any

import numpy as np

from lassokit.core.problem import Problem
from lassokit.core.types import Indices, Vector
from lassokit.kernels.glm_model import DAMPING, SupportFactor
from lassokit.kernels.glm_newton import extend_hessian, newton_step
from lassokit.losses.newton import Point

# A Hessian of more than 2N columns costs more than sweeps over the rows do. So does one of more
# than the second number, and one of fewer than the first is always cheap.
MIN_COLUMNS, MAX_COLUMNS = 150, 1000
MIN_PRODUCT_SIZE = 12  # a matrix product copies its factors first, which fewer columns do not repay
MIN_LAPACK_SIZE = 40  # a smaller factor is computed as quickly by the kernel


class Hessian:
    """H = X'diag(weights h)X / N for some columns of X, and for the curvatures h at some past η.

    Place 0 of each array belongs to the intercept, and place k + 1 to the column ``members[k]``.
    """

    def __init__(self, problem: Problem, weights: Vector) -> None:
        N = problem.n_samples
        self.max_columns = min(problem.n_features, MAX_COLUMNS, max(2 * N, MIN_COLUMNS))
        capacity = self.max_columns + 1
        self.X, self.row_weights = problem.X, weights / N
        self.h = self.curvatures = np.empty(0)  # the second is the first times the row weights
        self.members: Indices = np.empty(0, np.intp)
        self.is_member = np.zeros(problem.n_features, bool)
        self.columns, self.matrix = np.empty((capacity, N)), np.empty((capacity, capacity))
        self.columns[0] = problem.fit_intercept
        self.factor = SupportFactor(
            L=np.empty(capacity * (capacity + 1) // 2),
            members=np.empty(capacity, np.intp),
            is_member=np.zeros(capacity, bool),
            size=np.zeros(1, np.intp),
            scratch=np.empty((9, capacity)),
        )
        self.factored_l2: float | None = None

    def renew(self, h: Vector, wanted: Indices) -> None:
        """Start again, with the curvatures h and the wanted columns."""
        size = len(wanted) + 1
        if not np.array_equal(wanted, self.members):
            self.is_member[self.members], self.is_member[wanted] = False, True
            self.members = wanted
            np.take(self.X.T, wanted, axis=0, out=self.columns[1:size], mode="clip")
        self.h, self.curvatures, self.factored_l2 = h, self.row_weights * h, None
        scaled = self.columns[:size] * np.sqrt(self.curvatures)
        self.matrix[:size, :size] = scaled @ scaled.T

    def extend(self, wanted: Indices) -> bool:
        """Add the columns that are missing, with the same curvatures, if there is room."""
        new = wanted[~self.is_member[wanted]]
        old, size = len(self.members) + 1, len(self.members) + 1 + len(new)
        if size == old or size > len(self.columns):
            return size == old
        self.members, self.is_member[new] = np.concatenate([self.members, new]), True
        self.columns[old:size] = self.X.T[new]
        weighted = self.columns[old:size] * self.curvatures
        if len(new) < MIN_PRODUCT_SIZE:
            extend_hessian(self.columns, weighted, self.matrix, old)
        else:
            products = weighted @ self.columns[:size].T
            self.matrix[old:size, :size], self.matrix[:old, old:size] = products, products.T[:old]
        return True

    def newton_step(
        self, point: Point, r: Vector, offset: Any, l1: float, l2: float, w: Vector
    ) -> Point | None:
        """The minimum of the quadratic model with residuals r at the point, if it is found."""
        if l2 != self.factored_l2:
            self._factorize(point, l2, w)
        coef, eta = point.coef.copy(), np.zeros(len(r)) + offset
        state = self.columns, self.members, self.matrix, self.factor
        intercept = newton_step(*state, self.row_weights * r, l1, l2, w, coef, point.intercept, eta)
        if math.isnan(intercept):
            return None
        # The model's own residual meets the conditions for a dual point, whatever h is.
        return Point(coef, intercept, eta, r - self.h * (eta - point.eta), point.correlation)

    def _factorize(self, point: Point, l2: float, w: Vector) -> None:
        """Factor the whole support at once. Whatever is left out, the kernel adds row by row."""
        factor, self.factored_l2 = self.factor, l2
        support = np.flatnonzero(np.append(point.intercept, point.coef[self.members]))
        factor.size[0], factor.is_member[:], k = 0, False, len(support)
        if k < MIN_LAPACK_SIZE:
            return
        block = self.matrix[support, : len(self.members) + 1].take(support, axis=1)
        ridge = l2 * np.append(0.0, w[self.members])[support]
        block.flat[:: k + 1] += DAMPING * block.diagonal() + ridge
        try:
            factor.L[: k * (k + 1) // 2] = np.linalg.cholesky(block)[np.tri(k, dtype=bool)]
        except np.linalg.LinAlgError:
            return
        factor.size[0], factor.members[:k], factor.is_member[support] = k, support, True
